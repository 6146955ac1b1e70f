package devices

import (
	"time"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/approver/internal/notify"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
)

const maxQuietMinutes = 7 * 24 * 60

// SetDoNotDisturb turns it on, for some minutes or without end, or off. No
// request fares better for it, so a click is enough.
func (h *Handlers) SetDoNotDisturb(tx *store.Tx, _ *call.Call, body struct {
	On      bool `json:"on"`
	Minutes int  `json:"minutes"`
}) error {
	if body.Minutes < 0 || body.Minutes > maxQuietMinutes {
		return httpapi.Invalid("minutes must be from 1 to %d, or left out for no end", maxQuietMinutes)
	}
	setting := notify.DoNotDisturb{On: body.On}
	if body.On && body.Minutes > 0 {
		setting.Until = h.Clock.Now().Add(time.Duration(body.Minutes) * time.Minute)
	}
	return h.Notifier.SetDoNotDisturb(tx, setting)
}

// SetPhoneDelay sets how long the desk has to answer before phones are told.
func (h *Handlers) SetPhoneDelay(tx *store.Tx, _ *call.Call, body struct {
	Seconds int `json:"seconds"`
}) error {
	if most := int(notify.MaxPhoneDelay.Seconds()); body.Seconds < 0 || body.Seconds > most {
		return httpapi.Invalid("seconds must be from 0, for at once, to %d", most)
	}
	return h.Notifier.SetPhoneDelay(tx, time.Duration(body.Seconds)*time.Second)
}
