package notify

import (
	"time"

	"github.com/assent/assent/backend/base/store"
)

// DoNotDisturb holds back every notification and push. Requests still wait on their cards.
type DoNotDisturb struct {
	On    bool      `json:"on"`
	Until time.Time `json:"until,omitzero"` // zero if it lasts until the owner ends it
}

var doNotDisturb = store.NewSingle[DoNotDisturb]("do_not_disturb")

// DoNotDisturb returns the setting as it stands, so one whose time is over is off.
func (n *Notifier) DoNotDisturb(tx *store.Tx) (DoNotDisturb, error) {
	stored, _, err := doNotDisturb.Get(tx)
	if isOver := !stored.Until.IsZero() && !n.Clock.Now().Before(stored.Until); isOver {
		return DoNotDisturb{}, err
	}
	return stored, err
}

// SetDoNotDisturb stores the setting.
func (n *Notifier) SetDoNotDisturb(tx *store.Tx, setting DoNotDisturb) error {
	tx.OnCommit(n.announceTiming)
	return doNotDisturb.Put(tx, setting)
}

// announceTiming has the pusher, the desktop app and the UI look again at who is to be told.
func (n *Notifier) announceTiming() {
	n.timingChanged.Publish(struct{}{})
	n.Announce()
}
