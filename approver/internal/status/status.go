// Package status tells the UI which screen to show, and when to look again.
//
// A browser reads Show when it starts, and again after each event of StreamEvents.
package status

import (
	"cmp"
	"errors"
	"io"
	"net/http"
	"time"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/approver/internal/enrol"
	"github.com/assent/assent/approver/internal/notify"
	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/approver/internal/phones"
	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/event"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/agent"
)

const heartbeat = 20 * time.Second

// Handlers answers the calls about the server's state.
type Handlers struct {
	Issuer   string
	DB       *store.DB
	Clock    *clock.Clock
	Guard    *call.Guard
	Phones   *phones.Server
	Notifier *notify.Notifier
	Changed  *event.Hub[struct{}]
	Desktop  interface { // nil without a window
		NotificationProblem() string
		StartsAtLogin() bool
	}
	// Candidates returns the new passkeys that a call may confirm.
	Candidates func(*call.Call, owner.Account) []enrol.Candidate

	checks pacer
}

// status is what the UI needs to choose a screen.
type status struct {
	Issuer              string            `json:"issuer"`
	Now                 time.Time         `json:"now"` // countdowns follow the server's clock
	Mode                owner.Mode        `json:"mode"`
	HasPasskey          bool              `json:"has_passkey"`
	PasskeyHere         bool              `json:"passkey_here"` // one is enrolled at this origin
	Pushes              bool              `json:"pushes"`       // some browser gets notifications
	Phones              bool              `json:"phones"`       // there is a public URL
	SignedIn            bool              `json:"signed_in"`
	Surface             call.Surface      `json:"surface"`
	Desktop             bool              `json:"desktop"`
	Dev                 bool              `json:"dev"`
	Paused              bool              `json:"paused"`
	ClockWas            time.Time         `json:"clock_was,omitzero"` // set while the clock is behind that
	AtLogin             *bool             `json:"at_login,omitempty"` // only for the window
	NotificationProblem string            `json:"notification_problem,omitempty"`
	PushProblem         string            `json:"push_problem,omitempty"` // why some device's last push failed
	Candidates          []enrol.Candidate `json:"candidates,omitempty"`   // only for whoever may confirm them

	// Only for the owner, since it tells whether they are there.
	DoNotDisturb notify.DoNotDisturb `json:"do_not_disturb,omitzero"`
}

// Show answers with the status. Anyone may read it.
func (h *Handlers) Show(w http.ResponseWriter, c *call.Call) error {
	return call.Read(w, h.DB, func(tx *store.Tx) (status, error) {
		account, accountErr := owner.Load(tx)
		paused, pausedErr := agent.IsPaused(tx)
		subscriptions, pushErr := h.Phones.Reachable(tx)
		enrolled, err := passkey.List(tx)
		answer := status{
			Issuer:      h.Issuer,
			Now:         h.Clock.Now(),
			Mode:        account.Mode,
			HasPasskey:  len(enrolled) > 0,
			PasskeyHere: c.Party.HasAny(enrolled),
			Pushes:      len(subscriptions) > 0,
			Phones:      h.Phones.Party() != nil,
			SignedIn:    c.IsOwner,
			Surface:     c.From,
			Desktop:     h.Desktop != nil,
			Dev:         h.DB.Kind() == store.Dev,
			Paused:      paused,
			Candidates:  h.Candidates(c, account),
		}
		if h.Clock.Check() != nil {
			answer.ClockWas = h.Clock.Latest()
		}
		if h.Desktop != nil {
			answer.NotificationProblem = h.Desktop.NotificationProblem()
		}
		if c.From != call.Phone { // assent doctor reads it, and a stranger at the public URL should not
			for _, each := range subscriptions {
				answer.PushProblem = cmp.Or(answer.PushProblem, each.Last.Problem)
			}
		}
		if c.From == call.Window {
			answer.AtLogin = new(h.Desktop.StartsAtLogin())
		}
		quiet, quietErr := h.Notifier.DoNotDisturb(tx)
		if c.IsOwner {
			answer.DoNotDisturb = quiet
		}
		return answer, errors.Join(accountErr, pausedErr, pushErr, quietErr, err)
	})
}

// StreamEvents tells a browser when to look again, for as long as it is signed in. The events carry no content.
func (h *Handlers) StreamEvents(w http.ResponseWriter, c *call.Call) error {
	changed := event.NewSignal()
	defer h.Changed.Listen(func(struct{}) { changed.Raise() })()
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("Cache-Control", "no-store")
	send := func(line string) bool {
		_, err := io.WriteString(w, line+"\n\n")
		return err == nil && http.NewResponseController(w).Flush() == nil
	}
	line := "data: changed"
	for send(line) && h.Guard.IsStillOwner(c) {
		select {
		case <-c.Context().Done():
			return nil
		case <-changed:
			line = "data: changed"
		case <-time.After(heartbeat):
			line = ": still here"
		}
	}
	return nil
}
