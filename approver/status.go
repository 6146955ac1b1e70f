package approver

import (
	"errors"
	"io"
	"net/http"
	"time"

	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/backend/base/event"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/agent"
)

const heartbeat = 20 * time.Second

// status is what the UI needs to choose a screen. Anyone may read it.
type status struct {
	Issuer              string      `json:"issuer"`
	Now                 time.Time   `json:"now"` // countdowns follow the server's clock
	Mode                owner.Mode  `json:"mode"`
	HasPasskey          bool        `json:"has_passkey"`
	PasskeyHere         bool        `json:"passkey_here"` // one is enrolled at this origin
	Pushes              bool        `json:"pushes"`       // some browser gets notifications
	Phones              bool        `json:"phones"`       // there is a public URL
	SignedIn            bool        `json:"signed_in"`
	Surface             surface     `json:"surface"`
	Desktop             bool        `json:"desktop"`
	Dev                 bool        `json:"dev"`
	Paused              bool        `json:"paused"`
	ClockWas            time.Time   `json:"clock_was,omitzero"` // set while the clock is behind that
	AtLogin             *bool       `json:"at_login,omitempty"` // only for the window
	NotificationProblem string      `json:"notification_problem,omitempty"`
	Candidates          []candidate `json:"candidates,omitempty"` // only for whoever may judge them
}

func (a *Approver) serveStatus(w http.ResponseWriter, c *call) error {
	return answerRead(w, a.server.DB, func(tx *store.Tx) (status, error) {
		account, accountErr := owner.Load(tx)
		paused, pausedErr := agent.IsPaused(tx)
		subscriptions, pushErr := a.reachable(tx)
		enrolled, err := passkey.List(tx)
		answer := status{
			Issuer: a.server.Issuer, Now: a.server.Clock.Now(), Mode: account.Mode, HasPasskey: len(enrolled) > 0,
			SignedIn: c.isOwner, Surface: c.from, Desktop: a.hasWindow(), Dev: a.server.DB.Kind() == store.Dev, Paused: paused,
			PasskeyHere: hasPasskeyAt(enrolled, c.party), Phones: a.public.get().party != nil, Pushes: len(subscriptions) > 0,
		}
		if a.server.Clock.Check() != nil {
			answer.ClockWas = a.server.Clock.Latest()
		}
		if a.hasWindow() {
			answer.NotificationProblem = a.config.Desktop.NotificationProblem()
		}
		if c.from == window {
			answer.AtLogin = new(a.config.Desktop.StartsAtLogin())
		}
		if a.mayPair(c, account) {
			answer.Candidates = a.candidates.list()
		}
		return answer, errors.Join(accountErr, pausedErr, pushErr, err)
	})
}

// streamEvents tells a browser when to look again. The events carry no content.
func (a *Approver) streamEvents(w http.ResponseWriter, c *call) error {
	changed := event.NewSignal()
	defer a.Changed.Listen(func(struct{}) { changed.Raise() })()
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("Cache-Control", "no-store")
	send := func(line string) bool {
		_, err := io.WriteString(w, line+"\n\n")
		return err == nil && http.NewResponseController(w).Flush() == nil
	}
	for line := "data: changed"; send(line) && a.isStillOwner(c); {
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

func (a *Approver) isStillOwner(c *call) bool {
	isOwner, err := a.isOwner(c)
	return isOwner && err == nil
}
