package approver

import (
	"context"
	"net/http"
	"regexp"
	"slices"
	"sync"
	"time"

	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/backend/httpapi"
	"github.com/assent/assent/internal/secret"
)

const confirmationTimeout = 4 * time.Minute

var pagePath = regexp.MustCompile(`^(/[A-Za-z0-9_-]+)*/?$`)

func (a *Approver) openInBrowser(w http.ResponseWriter, c *call) error {
	var body struct {
		Path string `json:"path"`
	}
	if err := c.decode(&body); err != nil {
		return err
	}
	if !pagePath.MatchString(body.Path) {
		return httpapi.Invalid("path must be that of one of Assent's pages")
	}
	return a.open(w, a.server.Issuer+body.Path)
}

// open also returns the link, for an owner whose system opens no browser.
func (a *Approver) open(w http.ResponseWriter, link string) error {
	a.config.Desktop.OpenBrowser(link)
	return httpapi.OK(w, map[string]string{"link": link})
}

// candidate is a first passkey that waits for the window's confirmation. The
// set-up link passed through the browser's command line, where any local
// program could read it, so the link alone is not enough.
type candidate struct {
	ID        string `json:"id"`
	Name      string `json:"name"`
	MatchCode string `json:"match_code"`
	verdict   chan bool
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

func (c *candidates) remove(id string) (removed candidate, found bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	index := slices.IndexFunc(c.waiting, func(waiting candidate) bool { return waiting.ID == id })
	if index < 0 {
		return candidate{}, false
	}
	removed = c.waiting[index]
	c.waiting = slices.Delete(c.waiting, index, index+1)
	return removed, true
}

func (c *candidates) list() []candidate {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.waiting)
}

// AwaitsConfirmation reports whether a first passkey is waiting for the window.
func (a *Approver) AwaitsConfirmation() bool { return len(a.candidates.list()) > 0 }

func (a *Approver) awaitWindow(ctx context.Context, enrolment passkey.Enrolment) error {
	waiting := candidate{ID: secret.New(), Name: enrolment.Passkey.Name, MatchCode: enrolment.Warrant.MatchCode, verdict: make(chan bool, 1)}
	a.candidates.add(waiting)
	a.Changed.Publish(struct{}{})
	defer a.Changed.Publish(struct{}{})
	defer a.candidates.remove(waiting.ID)

	select {
	case confirmed := <-waiting.verdict:
		if confirmed {
			return nil
		}
		return httpapi.Forbidden("the passkey was rejected in Assent's window; start again there")
	case <-time.After(confirmationTimeout):
	case <-ctx.Done():
	}
	return httpapi.Forbidden("the passkey was not confirmed in Assent's window in time")
}

func (a *Approver) judgeCandidate(w http.ResponseWriter, c *call) error {
	var body struct {
		Confirm bool `json:"confirm"`
	}
	if err := c.decode(&body); err != nil {
		return err
	}
	waiting, found := a.candidates.remove(c.PathValue("id"))
	if !found {
		return httpapi.NotFound("that passkey is no longer waiting")
	}
	if !body.Confirm {
		a.setupLink.spend() // someone else may have it
	}
	waiting.verdict <- body.Confirm
	return httpapi.NoContent(w, nil)
}
