package ciba

import (
	"errors"
	"net/url"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/outbound"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/decision/consent"
)

// pings holds the callback of each ping-mode request, until the request is settled (section 10.2).
var pings = store.NewBucket[outbound.Callback]("ciba_pings")

func (e *Endpoints) owePing(tx *store.Tx, request consent.Request, asker client.Client, token string) error {
	ping := outbound.Callback{
		ClientID: asker.ID, Endpoint: asker.Metadata.NotificationEndpoint, BearerToken: token,
		ContentType: httpapi.JSONType, Body: `{"auth_req_id":"` + request.ID() + `"}`, // an id needs no escaping
	}
	if request.State != consent.Pending {
		ping.Delay = 250 * time.Millisecond // so that the client has its auth_req_id first
		return e.sendPing(tx, request, ping)
	}
	return pings.Put(tx, request.ID(), ping, request.ExpiresAt().Add(pollStateRetention))
}

// OnSettled sends the ping that a request is owed, if any.
func (e *Endpoints) OnSettled(tx *store.Tx, request consent.Request) error {
	ping, owed, err := pings.Get(tx, request.ID())
	if err != nil || !owed {
		return err
	}
	return errors.Join(pings.Delete(tx, request.ID()), e.sendPing(tx, request, ping))
}

func (e *Endpoints) sendPing(tx *store.Tx, request consent.Request, ping outbound.Callback) error {
	if request.State == consent.Withdrawn || !mayCall(request, ping.Endpoint) {
		return nil
	}
	return e.Outbox.Queue(tx, ping)
}

// mayCall keeps a stranger from using Assent as its way to the internet: a ping
// leaves this machine only for a client that the owner has approved.
func mayCall(request consent.Request, endpoint string) bool {
	address, err := url.Parse(endpoint)
	return err == nil && (outbound.IsLoopback(address) || request.State == consent.Approved || !request.Document.Client.FirstContact)
}
