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
func (d *Service) Stage(requestID string, opened Profile, scopes []string) {
	held := &staged{claims: pick(opened.claims(), scopes), expiresAt: d.Clock.Now().Add(stagingLifetime)}
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.staged == nil {
		d.staged = map[string]*staged{}
	}
	d.staged[requestID] = held
	time.AfterFunc(stagingLifetime, func() { d.take(requestID) })
}

// Clear drops all that is staged.
func (d *Service) Clear() {
	d.mu.Lock()
	defer d.mu.Unlock()
	clear(d.staged)
}

func (d *Service) take(requestID string) map[string]Claim {
	d.mu.Lock()
	defer d.mu.Unlock()
	held := d.staged[requestID]
	delete(d.staged, requestID)
	if held == nil || !d.Clock.Now().Before(held.expiresAt) {
		return nil
	}
	return held.claims
}

// Release returns the claims that a token's scopes allow. Facts can be read
// again; what was staged for the token's request is gone afterwards.
func (d *Service) Release(tx *store.Tx, requestID string, scopes []string) (map[string]Claim, error) {
	facts, _, err := storedFacts.Get(tx)
	if err != nil {
		return nil, err
	}
	if facts == nil && d.Dev {
		facts = StandIn.Facts(d.Clock.Now())
	} else if facts == nil {
		facts = Profile{}.Facts(d.Clock.Now())
	}
	released := pick(facts, scopes)
	if len(pick(StandIn.claims(), scopes)) > 0 {
		maps.Copy(released, pick(d.take(requestID), scopes))
	}
	return released, nil
}
