package consent

import (
	"errors"

	"github.com/assent/assent/backend/agent"
	"github.com/assent/assent/backend/audit"
	"github.com/assent/assent/backend/capability"
	"github.com/assent/assent/backend/client"
	"github.com/assent/assent/backend/clock"
	"github.com/assent/assent/backend/event"
	"github.com/assent/assent/backend/httpapi"
	"github.com/assent/assent/backend/settings"
	"github.com/assent/assent/backend/store"
)

// Script answers, on a dev server, what would have prompted: with Approved or
// Denied, or with Pending to leave it to the owner.
type Script func(Request) State

// Service keeps requests and their decisions.
type Service struct {
	Issuer   string
	DB       *store.DB
	Clock    *clock.Clock
	Log      *audit.Log
	Settings *settings.Current
	Clients  *client.Directory
	Script   Script // nil on a real server
	// Changed announces a request each time that a new state of it is durable.
	Changed event.Hub[Request]
}

// Submit creates a request. The caller is nil when no agent signed it.
func (s *Service) Submit(tx *store.Tx, draft Draft, caller *agent.Caller) (Request, error) {
	request := draft.request(caller, s.Clock.Now())
	request.Document.Strength = capability.Max(request.Document.Strength, capability.Session)
	var err error
	if request.Digest, err = request.Document.Digest(); err != nil {
		return Request{}, err
	}
	if s.Script != nil {
		if verdict := s.Script(request); verdict != Pending {
			return s.decide(tx, request, verdict, Decision{Method: Scripted, Digest: request.Digest})
		}
	}
	return s.enqueue(tx, request)
}

func (s *Service) enqueue(tx *store.Tx, request Request) (_ Request, err error) {
	arrival := prompt{
		RequestID: request.ID(), ClientID: request.Document.Client.ID, SessionID: request.sessionID(),
		FirstContact: request.Document.Client.FirstContact, ExpiresAt: request.ExpiresAt(),
	}
	if err := s.checkRoom(tx, arrival); err != nil {
		return Request{}, err
	}
	if request.QueueKey, err = prompts.NextKey(tx); err != nil {
		return Request{}, err
	}
	return request, errors.Join(
		prompts.Put(tx, request.QueueKey, arrival, store.Forever),
		s.save(tx, request),
		s.Log.Append(tx, request.entry(audit.RequestOpened)),
	)
}

// checkRoom bounds the prompts of each client, and those of all strangers
// together, so that strangers cannot crowd out a client that the owner knows.
func (s *Service) checkRoom(tx *store.Tx, arrival prompt) error {
	waiting, err := s.waiting(tx)
	if err != nil {
		return err
	}
	var own, strangers int
	for _, other := range waiting {
		if other.ClientID == arrival.ClientID {
			own++
		}
		if other.FirstContact {
			strangers++
		}
	}
	switch current := s.Settings.Get(); {
	case own >= current.PendingPerClient:
		return httpapi.Busy("this client already has %d requests pending; wait for an answer, or withdraw one", own)
	case arrival.FirstContact && strangers >= current.PendingFirstContacts:
		return httpapi.Busy("%d requests from new clients are already pending", strangers)
	}
	return nil
}

func (s *Service) save(tx *store.Tx, request Request) error {
	tx.OnCommit(func() { s.Changed.Publish(request) })
	return requests.Put(tx, request.ID(), request, request.ExpiresAt().Add(s.Settings.Get().History))
}

// Get returns a request with its state as of now.
func (s *Service) Get(tx *store.Tx, id string) (Request, bool, error) {
	request, found, err := requests.Get(tx, id)
	if found && request.State == Pending && s.IsOverdue(request) {
		request.State = Expired
		tx.Regardless(s.expireOverdue)
	}
	return request, found, err
}

// IsOverdue reports whether the request's time has run out.
func (s *Service) IsOverdue(request Request) bool { return !s.Clock.Now().Before(request.ExpiresAt()) }

// waiting returns the prompts whose time has not run out, oldest first.
func (s *Service) waiting(tx *store.Tx) ([]prompt, error) {
	all, err := prompts.Records(tx, store.Range{})
	now := s.Clock.Now()
	var waiting []prompt
	for _, candidate := range all {
		if now.Before(candidate.ExpiresAt) {
			waiting = append(waiting, candidate)
		}
	}
	return waiting, err
}

// Inbox returns the oldest pending requests, at most limit of them, and how many there are in all.
func (s *Service) Inbox(tx *store.Tx, limit int) (page []Request, total int, err error) {
	waiting, err := s.waiting(tx)
	if err != nil {
		return nil, 0, err
	}
	for _, next := range waiting[:min(limit, len(waiting))] {
		request, _, err := requests.Get(tx, next.RequestID)
		if err != nil {
			return nil, 0, err
		}
		page = append(page, request)
	}
	return page, len(waiting), nil
}
