package profile

import (
	"maps"
	"sync"
	"time"

	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/store"
)

const stagingLifetime = 10 * time.Minute

// Service hands personal data from the owner's side to the userinfo endpoint.
type Service struct {
	Clock *clock.Clock
	Dev   bool

	mu     sync.Mutex
	staged map[string]*staged // by request id
}

type staged struct {
	claims    map[string]Claim
	expiresAt time.Time
}

// Stage holds the part of a profile that scopes ask for, for one request, in
// memory, and for ten minutes at most. Call it before the approval is committed.
func (s *Service) Stage(requestID string, opened Profile, scopes []string) {
	held := &staged{claims: pick(opened.claims(), scopes), expiresAt: s.Clock.Now().Add(stagingLifetime)}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.staged == nil {
		s.staged = map[string]*staged{}
	}
	s.staged[requestID] = held
	time.AfterFunc(stagingLifetime, func() { s.take(requestID) })
}

// Clear drops all that is staged.
func (s *Service) Clear() {
	s.mu.Lock()
	defer s.mu.Unlock()
	clear(s.staged)
}

func (s *Service) take(requestID string) map[string]Claim {
	s.mu.Lock()
	defer s.mu.Unlock()
	held := s.staged[requestID]
	delete(s.staged, requestID)
	if held == nil || !s.Clock.Now().Before(held.expiresAt) {
		return nil
	}
	return held.claims
}

// Release returns the claims that a token's scopes allow. Facts can be read
// again; what was staged for the token's request is gone afterwards.
func (s *Service) Release(tx *store.Tx, requestID string, scopes []string) (map[string]Claim, error) {
	facts, _, err := storedFacts.Get(tx)
	if err != nil {
		return nil, err
	}
	if facts == nil && s.Dev {
		facts = StandIn.Facts(s.Clock.Now())
	} else if facts == nil {
		facts = Profile{}.Facts(s.Clock.Now())
	}
	released := pick(facts, scopes)
	if len(pick(StandIn.claims(), scopes)) > 0 {
		maps.Copy(released, pick(s.take(requestID), scopes))
	}
	return released, nil
}
