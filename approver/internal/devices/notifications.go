package devices

import (
	"cmp"
	"errors"
	"net/http"
	"slices"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/approver/internal/notify"
	"github.com/assent/assent/approver/internal/push"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/client"
)

// Subscribe widens access, since a subscription can answer requests long after its session.
func (h *Handlers) Subscribe(tx *store.Tx, c *call.Call, body struct {
	Name   string      `json:"name"`
	Target push.Target `json:"subscription"`
}) error {
	if err := cmp.Or(client.CheckLabel(body.Name), push.Check(body.Target)); err != nil {
		return httpapi.Invalid("the subscription: %v", err)
	}
	if err := c.RequireToWiden(tx); err != nil {
		return err
	}
	added := push.Subscription{
		Name: cmp.Or(body.Name, "Browser"), Target: body.Target, Origin: c.Party.Origin,
		PasskeyID: c.Session.PasskeyID, Session: c.Session.ID, CreatedAt: h.Clock.Now(),
	}
	return errors.Join(push.Add(tx, added), h.Log.Append(tx, audit.Entry{Kind: audit.PushEnabled, Text: added.Name}))
}

// SendTest pushes a notification to each subscription of one device.
func (h *Handlers) SendTest(w http.ResponseWriter, c *call.Call) error {
	subscriptions, err := store.Read(h.DB, push.List)
	if err != nil {
		return err
	}
	isAnothers := func(each push.Subscription) bool { return deviceOf(each) != c.PathValue("id") }
	subscriptions = slices.DeleteFunc(subscriptions, isAnothers)
	if len(subscriptions) == 0 {
		return httpapi.NotFound("this device has not turned notifications on")
	}
	for _, to := range subscriptions {
		err = errors.Join(err, h.Notifier.SendTest(c.Context(), to.ID))
	}
	if err != nil {
		return httpapi.Conflict("not_delivered", "%v", err)
	}
	return httpapi.NoContent(w, nil)
}

// SetDiscreet hides or shows requests in notifications. Showing them widens access, since it also brings the buttons.
func (h *Handlers) SetDiscreet(tx *store.Tx, c *call.Call, body struct {
	Discreet bool `json:"discreet"`
}) error {
	if !body.Discreet {
		if err := c.RequireToWiden(tx); err != nil {
			return err
		}
	}
	tx.OnCommit(h.Announce)
	return notify.SetDiscreet(tx, body.Discreet)
}
