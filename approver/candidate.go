package approver

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/internal/secret"
)

const confirmationTimeout = 4 * time.Minute

// candidate is a new passkey that waits for the owner to compare codes. The link that
// it came by is not enough: a QR code can be seen, and a browser's command line can be read.
type candidate struct {
	ID        string `json:"id"`
	Name      string `json:"name"`
	MatchCode string `json:"match_code"`
	Phone     bool   `json:"phone,omitempty"`
	enrolment passkey.Enrolment
	confirmed chan passkey.Enrolment // closed without a value if it is rejected
}

type candidates struct {
	mu      sync.Mutex
	waiting []candidate
}

func (c *candidates) add(waiting candidate) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.waiting = append(c.waiting, waiting)
}

func (c *candidates) remove(id string) (found bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	before := len(c.waiting)
	c.waiting = slices.DeleteFunc(c.waiting, func(waiting candidate) bool { return waiting.ID == id })
	return len(c.waiting) < before
}

func (c *candidates) list() []candidate {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.waiting)
}

// AwaitsConfirmation reports whether a new passkey is waiting for the owner.
func (a *Approver) AwaitsConfirmation() bool { return len(a.candidates.list()) > 0 }

// awaitConfirmation returns the enrolment with whatever the owner's confirmation has added to it.
func (a *Approver) awaitConfirmation(ctx context.Context, enrolment passkey.Enrolment) (passkey.Enrolment, error) {
	waiting := candidate{
		ID: secret.New(), Name: enrolment.Passkey.Name, MatchCode: enrolment.Warrant.MatchCode, Phone: enrolment.Passkey.Origin != "",
		enrolment: enrolment, confirmed: make(chan passkey.Enrolment, 1),
	}
	a.candidates.add(waiting)
	a.announce()
	defer a.announce()
	defer a.candidates.remove(waiting.ID)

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
