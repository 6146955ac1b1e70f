package approver

import (
	"cmp"
	"errors"
	"net/http"
	"slices"
	"time"

	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/approver/internal/push"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/internal/secret"
)

const testPushLifetime = 10 * time.Second

// device is a phone, which is a passkey of the public origin, or a browser on this computer that gets notifications.
type device struct {
	ID         string         `json:"id"`
	Name       string         `json:"name"`
	Origin     string         `json:"origin,omitempty"`   // only of a phone
	Stranded   bool           `json:"stranded,omitempty"` // its origin is no longer served
	CreatedAt  time.Time      `json:"created_at"`
	Deliveries []push.Outcome `json:"deliveries"` // the last of each of its subscriptions
}

func deviceOf(subscription push.Subscription) string {
	if subscription.Origin != "" {
		return subscription.PasskeyID
	}
	return subscription.ID
}

type deviceList struct {
	Devices  []device `json:"devices"`
	PushKey  string   `json:"push_key"`
	Discreet bool     `json:"discreet"`
	// Subscribed holds a hash of each endpoint, by which a browser finds its own.
	Subscribed []string `json:"subscribed"`
}

func (a *Approver) serves(origin string) bool {
	party := a.public.get().party
	return origin == "" || party != nil && party.Origin == origin
}

// reachable returns the subscriptions whose notifications would lead somewhere.
func (a *Approver) reachable(tx *store.Tx) ([]push.Subscription, error) {
	all, err := push.List(tx)
	return slices.DeleteFunc(all, func(each push.Subscription) bool { return !a.serves(each.Origin) }), err
}

func (a *Approver) listDevices(tx *store.Tx) (deviceList, error) {
	enrolled, passkeysErr := passkey.List(tx)
	subscriptions, subscriptionsErr := push.List(tx)
	hidden, _, discreetErr := discreet.Get(tx)
	list := deviceList{Devices: []device{}, PushKey: a.pushes.Keys.Public, Discreet: hidden, Subscribed: []string{}}
	for _, each := range enrolled {
		if each.Origin != "" {
			list.Devices = append(list.Devices, device{each.ID, each.Name, each.Origin, !a.serves(each.Origin), each.CreatedAt, []push.Outcome{}})
		}
	}
	for _, each := range subscriptions {
		list.Subscribed = append(list.Subscribed, each.ID)
		if index := slices.IndexFunc(list.Devices, func(d device) bool { return d.ID == deviceOf(each) }); index >= 0 {
			list.Devices[index].Deliveries = append(list.Devices[index].Deliveries, each.Last)
		} else {
			list.Devices = append(list.Devices, device{each.ID, each.Name, "", false, each.CreatedAt, []push.Outcome{each.Last}})
		}
	}
	return list, errors.Join(passkeysErr, subscriptionsErr, discreetErr)
}

func (a *Approver) serveDevices(w http.ResponseWriter, _ *call) error {
	return answerRead(w, a.server.DB, a.listDevices)
}

// subscribe widens access, since a subscription can answer requests long after its session.
func (a *Approver) subscribe(tx *store.Tx, c *call, body struct {
	Name   string      `json:"name"`
	Target push.Target `json:"subscription"`
}) error {
	if err := cmp.Or(client.CheckLabel(body.Name), push.Check(body.Target)); err != nil {
		return httpapi.Invalid("the subscription: %v", err)
	}
	if err := a.requireToWiden(tx, c); err != nil {
		return err
	}
	name := cmp.Or(body.Name, "Browser")
	return errors.Join(push.Add(tx, push.Subscription{
		Name: name, Target: body.Target, Origin: c.party.Origin, PasskeyID: c.session.PasskeyID, Session: c.session.ID, CreatedAt: a.server.Clock.Now(),
	}), a.server.Log.Append(tx, audit.Entry{Kind: audit.PushEnabled, Text: name}))
}

// removeDevice takes one click, so that a lost phone is cut off at once, unless that would leave no passkey.
func (a *Approver) removeDevice(tx *store.Tx, c *call, _ struct{}) error {
	id := c.PathValue("id")
	if browser, found, err := push.Find(tx, id); found || err != nil {
		if browser.PasskeyID != "" { // its browser may have signed in again since
			err = owner.CloseSessionsOf(tx, browser.PasskeyID)
		}
		return errors.Join(err, owner.CloseSession(tx, browser.Session),
			push.Remove(tx, func(each push.Subscription) bool { return each.ID == id }),
			a.server.Log.Append(tx, audit.Entry{Kind: audit.PushDisabled, Text: browser.Name}))
	}
	enrolled, err := passkey.List(tx)
	index := slices.IndexFunc(enrolled, func(each passkey.Passkey) bool { return each.ID == id && each.Origin != "" })
	switch {
	case err != nil:
		return err
	case index < 0:
		return httpapi.NotFound("there is no such device")
	case len(enrolled) == 1:
		return a.removePasskey(tx, c, struct{}{})
	}
	return a.dropPasskey(tx, enrolled[index])
}

func (a *Approver) sendTestPush(w http.ResponseWriter, c *call) error {
	subscriptions, err := store.Read(a.server.DB, push.List)
	if err != nil {
		return err
	}
	subscriptions = slices.DeleteFunc(subscriptions, func(each push.Subscription) bool { return deviceOf(each) != c.PathValue("id") })
	if len(subscriptions) == 0 {
		return httpapi.NotFound("this device has not turned notifications on")
	}
	test := pushPayload{Alert: Alert{Title: "Assent", Body: "Notifications reach this device."}}
	for _, to := range subscriptions {
		err = errors.Join(err, a.send(c.Context(), to.ID, test, a.server.Clock.Now().Add(testPushLifetime)))
	}
	if err != nil {
		return httpapi.Conflict("not_delivered", "%v", err)
	}
	return httpapi.NoContent(w, nil)
}

// answerPush is a pushed notification's button. A service worker has no session, so its token is the credential.
func (a *Approver) answerPush(tx *store.Tx, c *call, body struct {
	SubscriptionID string `json:"subscription_id"`
	RequestID      string `json:"request_id"`
	Digest         string `json:"digest"`
	ActionToken    string `json:"action_token"`
	Approve        bool   `json:"approve"`
}) error {
	from, found, err := push.Find(tx, body.SubscriptionID)
	if err != nil {
		return err
	}
	if !found || from.Origin != c.party.Origin || !secret.Equal(body.ActionToken, from.ActionToken(body.Digest)) {
		return httpapi.Forbidden("this notification cannot answer that request, or its device was removed")
	}
	return a.AnswerAlert(tx, body.RequestID, body.Digest, body.Approve)
}
