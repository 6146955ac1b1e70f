package notify

import (
	"time"

	"github.com/assent/assent/approver/internal/push"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/decision/consent"
)

// MaxPhoneDelay is the longest delay that can have an effect: see dueAt.
const MaxPhoneDelay = consent.MaxLifetime / 2

var phoneDelay = store.NewSingle[time.Duration]("phone_delay")

// PhoneDelay returns how long the desk has to answer before phones are told. It is zero until the owner chooses.
func PhoneDelay(tx *store.Tx) (time.Duration, error) {
	delay, _, err := phoneDelay.Get(tx)
	return delay, err
}

// SetPhoneDelay stores that choice, which also holds for the requests that are waiting.
func (n *Notifier) SetPhoneDelay(tx *store.Tx, delay time.Duration) error {
	tx.OnCommit(n.announceTiming)
	return phoneDelay.Put(tx, delay)
}

// dueAt returns when a subscription is to be told of a request. It rests only on what is stored, so a restart keeps it.
func dueAt(request consent.Request, to push.Subscription, delay time.Duration) time.Time {
	if isAtDesk := to.Origin == ""; isAtDesk {
		return request.CreatedAt
	}
	lifetime := request.ExpiresAt().Sub(request.CreatedAt)
	return request.CreatedAt.Add(min(delay, lifetime/2)) // the phone always has half of the time
}
