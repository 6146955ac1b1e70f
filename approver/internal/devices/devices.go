// Package devices lets the owner list and remove passkeys, phones and browsers, and set up their notifications.
//
// The route table calls its Handlers. Passkeys are added by package enrol.
package devices

import (
	"errors"
	"net/http"
	"slices"
	"time"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/approver/internal/notify"
	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/approver/internal/phones"
	"github.com/assent/assent/approver/internal/push"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
)

// Handlers answers the calls about devices and passkeys.
type Handlers struct {
	Issuer   string
	DB       *store.DB
	Clock    *clock.Clock
	Log      *audit.Log
	Phones   *phones.Server
	Notifier *notify.Notifier
	// Announce tells the UI to look again.
	Announce func()
}

// device is a phone, which is a passkey of the public origin, or a browser on this computer that gets notifications.
type device struct {
	ID         string         `json:"id"`
	Name       string         `json:"name"`
	Origin     string         `json:"origin,omitempty"`   // only of a phone
	Stranded   bool           `json:"stranded,omitempty"` // its origin is no longer served
	CreatedAt  time.Time      `json:"created_at"`
	Deliveries []push.Outcome `json:"deliveries"` // the last of each of its subscriptions
}

func deviceOf(subscription push.Subscription) (id string) {
	if subscription.Origin != "" {
		return subscription.PasskeyID
	}
	return subscription.ID
}

type deviceList struct {
	Devices  []device `json:"devices"`
	PushKey  string   `json:"push_key"`
	Discreet bool     `json:"discreet"`
	// PhoneDelaySec is how long the desk has to answer before phones are told.
	PhoneDelaySec int `json:"phone_delay_sec"`
	// Subscribed holds a hash of each endpoint, by which a browser finds its own.
	Subscribed []string `json:"subscribed"`
}

// List answers with the phones, and then the browsers.
func (h *Handlers) List(w http.ResponseWriter, _ *call.Call) error { return call.Read(w, h.DB, h.list) }

func (h *Handlers) list(tx *store.Tx) (deviceList, error) {
	enrolled, passkeysErr := passkey.List(tx)
	subscriptions, subscriptionsErr := push.List(tx)
	discreet, discreetErr := notify.IsDiscreet(tx)
	delay, delayErr := notify.PhoneDelay(tx)
	list := deviceList{
		Devices: []device{}, PushKey: h.Notifier.Sender.Keys.Public, Discreet: discreet, Subscribed: []string{},
		PhoneDelaySec: int(delay.Seconds()),
	}
	for _, each := range enrolled {
		if each.Origin != "" {
			list.Devices = append(list.Devices, device{
				ID: each.ID, Name: each.Name, Origin: each.Origin, Stranded: !h.Phones.Serves(each.Origin),
				CreatedAt: each.CreatedAt, Deliveries: []push.Outcome{},
			})
		}
	}
	for _, each := range subscriptions {
		list.Subscribed = append(list.Subscribed, each.ID)
		if index := slices.IndexFunc(list.Devices, func(d device) bool { return d.ID == deviceOf(each) }); index >= 0 {
			list.Devices[index].Deliveries = append(list.Devices[index].Deliveries, each.Last)
		} else {
			list.Devices = append(list.Devices, device{
				ID: each.ID, Name: each.Name, CreatedAt: each.CreatedAt, Deliveries: []push.Outcome{each.Last},
			})
		}
	}
	return list, errors.Join(passkeysErr, subscriptionsErr, discreetErr, delayErr)
}

// Remove takes one click, so that a lost phone is cut off at once, unless that would leave no passkey.
func (h *Handlers) Remove(tx *store.Tx, c *call.Call, _ struct{}) error {
	browser, found, err := push.Find(tx, c.PathValue("id"))
	if err != nil {
		return err
	}
	if found {
		return h.removeBrowser(tx, browser)
	}
	return h.removePhone(tx, c)
}

func (h *Handlers) removeBrowser(tx *store.Tx, browser push.Subscription) error {
	if browser.PasskeyID != "" { // it may have signed in again since it subscribed
		if err := owner.CloseSessionsOf(tx, browser.PasskeyID); err != nil {
			return err
		}
	}
	return errors.Join(
		owner.CloseSession(tx, browser.Session),
		push.Remove(tx, func(each push.Subscription) bool { return each.ID == browser.ID }),
		h.Log.Append(tx, audit.Entry{Kind: audit.PushDisabled, Text: browser.Name}),
	)
}

func (h *Handlers) removePhone(tx *store.Tx, c *call.Call) error {
	enrolled, err := passkey.List(tx)
	if err != nil {
		return err
	}
	isThePhone := func(each passkey.Passkey) bool { return each.ID == c.PathValue("id") && each.Origin != "" }
	index := slices.IndexFunc(enrolled, isThePhone)
	if index < 0 {
		return httpapi.NotFound("there is no such device")
	}
	isLastPasskey := len(enrolled) == 1 // without it, only the recovery code lets the owner in
	if isLastPasskey {
		if _, err := c.RequirePasskey(tx, c.Digest()); err != nil {
			return err
		}
	}
	return h.deletePasskey(tx, enrolled[index])
}
