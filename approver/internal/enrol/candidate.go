package enrol

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/internal/secret"
)

const confirmationTimeout = 4 * time.Minute

// Candidate is a new passkey that waits for the owner to compare codes. The link that
// it came by is not enough: a QR code can be seen, and a browser's command line can be read.
type Candidate struct {
	ID        string `json:"id"`
	Name      string `json:"name"`
	MatchCode string `json:"match_code"`
	Phone     bool   `json:"phone,omitempty"`
	enrolment passkey.Enrolment
	confirmed chan passkey.Enrolment // closed without a value if it is rejected
}

type candidates struct {
	mu      sync.Mutex
	waiting []Candidate
}

func (c *candidates) add(waiting Candidate) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.waiting = append(c.waiting, waiting)
}

func (c *candidates) remove(id string) (found bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	before := len(c.waiting)
	c.waiting = slices.DeleteFunc(c.waiting, func(waiting Candidate) bool { return waiting.ID == id })
	return len(c.waiting) < before
}

func (c *candidates) list() []Candidate {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.waiting)
}

// AwaitsConfirmation reports whether a new passkey is waiting for the owner.
func (h *Handlers) AwaitsConfirmation() bool { return len(h.candidates.list()) > 0 }

// Candidates returns the passkeys that are waiting, but only to a call that may confirm them.
func (h *Handlers) Candidates(c *call.Call, account owner.Account) []Candidate {
	if !h.mayPair(c, account) {
		return nil
	}
	return h.candidates.list()
}

// awaitConfirmation returns the enrolment with whatever the owner's confirmation has added to it.
func (h *Handlers) awaitConfirmation(ctx context.Context, enrolment passkey.Enrolment) (passkey.Enrolment, error) {
	waiting := Candidate{
		ID: secret.New(), Name: enrolment.Passkey.Name, MatchCode: enrolment.Permission.MatchCode,
		Phone: enrolment.Passkey.Origin != "", enrolment: enrolment, confirmed: make(chan passkey.Enrolment, 1),
	}
	h.candidates.add(waiting)
	h.Announce()
	defer h.Announce()
	defer h.candidates.remove(waiting.ID)

	select {
	case confirmed, ok := <-waiting.confirmed:
		if ok {
			return confirmed, nil
		}
		return enrolment, httpapi.Forbidden("the passkey was rejected; start again")
	case <-time.After(confirmationTimeout):
	case <-ctx.Done():
	}
	return enrolment, httpapi.Forbidden("the passkey was not confirmed in time")
}
