// Package notify tells the owner that a request is waiting.
//
// Notifier.Alerts returns what the desktop app should be showing, and Notifier.Run pushes the
// same to subscribed browsers. AlertOf decides whether an alert may offer Approve and Deny.
// The owner decides when they are told, with DoNotDisturb and PhoneDelay.
package notify

import (
	"log/slog"

	"github.com/assent/assent/approver/internal/phones"
	"github.com/assent/assent/approver/internal/push"
	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/event"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/owner/halt"
)

// Only the oldest few prompts have a notification, so that a burst does not fill the screen.
const maxAlerts = 3

// Notifier makes alerts, and pushes them.
type Notifier struct {
	DB      *store.DB
	Clock   *clock.Clock
	Logger  *slog.Logger
	Consent *consent.Service
	Sender  *push.Sender
	Phones  *phones.Server
	// Announce tells the UI and the desktop app to look again.
	Announce func()
	Halts    *halt.Board
	// Halted gets each notification of halts that the desktop app is to show.
	Halted event.Hub[Alert]

	timingChanged event.Hub[struct{}]
}

// Alerts returns the notifications that should be showing. There are none during do not disturb.
func (n *Notifier) Alerts(tx *store.Tx) (alerts []Alert, err error) {
	if quiet, err := n.DoNotDisturb(tx); quiet.On || err != nil {
		return nil, err
	}
	pending, _, err := n.Consent.Inbox(tx, maxAlerts)
	for i := 0; i < len(pending) && err == nil; i++ {
		var alert Alert
		alert, err = AlertOf(tx, pending[i])
		alerts = append(alerts, alert)
	}
	return alerts, err
}

var discreet = store.NewSingle[bool]("discreet_alerts")

// IsDiscreet reports whether the owner wants alerts to say nothing of their requests.
func IsDiscreet(tx *store.Tx) (bool, error) {
	on, _, err := discreet.Get(tx)
	return on, err
}

// SetDiscreet stores that choice.
func SetDiscreet(tx *store.Tx, on bool) error { return discreet.Put(tx, on) }
