package agent

import (
	"context"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/assent/assent/backend/base/event"
	"github.com/assent/assent/backend/base/store"
)

// CodingAgent is the type that a hook gives its sessions.
const CodingAgent = "coding-agent"

// Names and projects are the caller's own word, so both are bounded. The least recent give way.
const (
	maxSightings    = 64
	maxProjects     = 12
	maxProjectBytes = 1024
)

// sightingGrain is how far behind the store, and a page that shows sightings, may be.
const sightingGrain = time.Minute

// Sighting says when and where a coding agent on a host has been at work. It informs the owner, and decides nothing.
type Sighting struct {
	HostID     string    `json:"host_id"`
	Name       string    `json:"name"`
	LastSeenAt time.Time `json:"last_seen_at"`
	Projects   []string  `json:"projects,omitempty"` // the most recent first
}

var storedSightings = store.NewSingle[[]Sighting]("agent_sightings")

// Sightings keeps the latest Sighting of each coding agent. Noting one writes
// nothing, since every call of an agent does that: Run saves them now and then.
type Sightings struct {
	// Changed fires for news: an agent's first call in a minute, or its first in a project.
	Changed event.Hub[struct{}]

	db      *store.DB
	mu      sync.Mutex
	all     []Sighting // the most recent first
	unsaved bool
}

// LoadSightings returns the sightings that a store has.
func LoadSightings(db *store.DB) (*Sightings, error) {
	all, err := store.Read(db, func(tx *store.Tx) ([]Sighting, error) {
		all, _, err := storedSightings.Get(tx)
		return all, err
	})
	return &Sightings{db: db, all: all}, err
}

// Note records a call. The project may be empty.
func (s *Sightings) Note(hostID, name, project string, at time.Time) {
	if s.note(hostID, name, project, at) {
		s.Changed.Publish(struct{}{})
	}
}

func (s *Sightings) note(hostID, name, project string, at time.Time) (isNews bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	seen := Sighting{HostID: hostID, Name: name}
	isSame := func(other Sighting) bool { return other.HostID == hostID && other.Name == name }
	if index := slices.IndexFunc(s.all, isSame); index >= 0 {
		seen = s.all[index]
	}
	isNews = !at.Truncate(sightingGrain).Equal(seen.LastSeenAt.Truncate(sightingGrain))
	seen.LastSeenAt = at
	if project != "" && len(project) <= maxProjectBytes {
		isNews = isNews || !slices.Contains(seen.Projects, project)
		seen.Projects = putFirst(seen.Projects, project, func(other string) bool { return other == project }, maxProjects)
	}
	s.all, s.unsaved = putFirst(s.all, seen, isSame, maxSightings), true
	return isNews
}

// putFirst returns a new list, so that one that has been handed out never changes.
func putFirst[T any](list []T, first T, isSame func(T) bool, limit int) []T {
	result := append(make([]T, 0, len(list)+1), first)
	for _, other := range list {
		if !isSame(other) && len(result) < limit {
			result = append(result, other)
		}
	}
	return result
}

// All returns the sightings, the most recent first. The caller must not change them.
func (s *Sightings) All() []Sighting {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.all
}

// Run saves new sightings once a minute, and once more when ctx ends.
func (s *Sightings) Run(ctx context.Context, logger *slog.Logger) {
	for running := true; running; {
		select {
		case <-ctx.Done():
			running = false
		case <-time.After(sightingGrain):
		}
		if err := s.save(); err != nil { // the next call of an agent leads to another try
			logger.Error("cannot store when agents were last at work", "cause", err)
		}
	}
}

func (s *Sightings) save() error {
	s.mu.Lock()
	all, unsaved := s.all, s.unsaved
	s.unsaved = false
	s.mu.Unlock()
	if !unsaved {
		return nil
	}
	return s.db.Update(func(tx *store.Tx) error { return storedSightings.Put(tx, all) })
}
