// Package ciba is the front door of OpenID Connect CIBA Core 1.0, in poll and ping mode.
package ciba

import (
	"errors"
	"math"
	"net/http"
	"time"

	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/outbound"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/agent"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/protocol/proposal"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/sdk/wire"
)

const interval = time.Second

// A ticket outlives its request by this much, so that a late poll learns why it fails.
const ticketRetention = 24 * time.Hour

// ticket is what this door knows of a request beyond what consent does. An
// auth_req_id without a ticket did not come through this door.
type ticket struct {
	Key      string    `json:"key,omitempty"` // the DPoP key that must redeem it
	LastPoll time.Time `json:"last_poll,omitzero"`
}

var tickets = store.NewQueue[ticket]("ciba_tickets")

func (t ticket) save(tx *store.Tx, request consent.Request) error {
	return tickets.Put(tx, request.ID(), t, request.ExpiresAt().Add(ticketRetention))
}

// Door serves CIBA's endpoints and its grant type.
type Door struct {
	Issuer    string
	DB        *store.DB
	Clock     *clock.Clock
	Settings  *settings.Current
	Agents    *agent.Directory
	Consent   *consent.Service
	Tokens    *token.Issuer
	Outbox    *outbound.Outbox
	Proposals *proposal.Reader

	attendance attendance
}

// ServeRequest is the backchannel authentication endpoint (section 7).
func (d *Door) ServeRequest(w http.ResponseWriter, call *caller.Call) error {
	if err := call.Client.RequireGrant(wire.GrantCIBA); err != nil {
		return err
	}
	parameters, err := d.parameters(call)
	if err != nil {
		return err
	}
	proposed, err := d.propose(call, parameters)
	if err != nil {
		return err
	}
	ask, err := d.readAsk(call.Client, parameters, proposed)
	if err != nil {
		return err
	}
	draft, err := d.Consent.Prepare(ask)
	if err != nil {
		return err
	}
	assertion, err := d.assertionOf(call)
	if err != nil {
		return err
	}
	request, err := store.Write(d.DB, func(tx *store.Tx) (consent.Request, error) {
		return d.open(tx, call, draft, assertion, parameters)
	})
	if err != nil {
		return err
	}
	if request.State == consent.Pending {
		d.expectPoll(call.HTTP, request.ID())
	}
	return httpapi.OK(w, wire.BackchannelResponse{
		AuthReqID: request.ID(), ExpiresIn: int(math.Ceil(request.ExpiresAt().Sub(request.CreatedAt).Seconds())), Interval: int(interval.Seconds()),
	})
}

// assertionOf returns the call's Agent-Assertion, or nil if it has none.
func (d *Door) assertionOf(call *caller.Call) (*agent.Assertion, error) {
	switch texts := call.HTTP.Header.Values(wire.AgentAssertionHeader); len(texts) {
	case 0:
		return nil, nil
	case 1:
		return store.Read(d.DB, func(tx *store.Tx) (*agent.Assertion, error) {
			return d.Agents.VerifyAssertion(tx, texts[0], call.Client.ID)
		})
	}
	return nil, httpapi.Invalid("only one %s header is allowed", wire.AgentAssertionHeader)
}

func (d *Door) open(tx *store.Tx, call *caller.Call, draft consent.Draft, assertion *agent.Assertion, parameters httpapi.Form) (consent.Request, error) {
	err := call.Spend(tx)
	if err != nil {
		return consent.Request{}, err
	}
	var signer *agent.Caller
	if assertion != nil {
		if signer, err = d.Agents.Assert(tx, assertion, parameters["binding_message"]); err != nil {
			return consent.Request{}, err
		}
	}
	request, err := d.Consent.Submit(tx, draft, signer)
	if err != nil {
		return consent.Request{}, err
	}
	if call.Client.Metadata.DeliveryMode == client.Ping {
		err = d.owePing(tx, request, call.Client, parameters["client_notification_token"])
	}
	return request, errors.Join(err, ticket{Key: call.Key}.save(tx, request))
}

func refuseID() error {
	return httpapi.Refuse(wire.InvalidGrant, "auth_req_id is unknown, or is another client's")
}

// own returns the request that a call names, if it is the caller's own, and whether it came through this door.
func (d *Door) own(tx *store.Tx, call *caller.Call) (request consent.Request, held ticket, isCIBA bool, err error) {
	id, err := call.Form.Require("auth_req_id")
	if err != nil {
		return request, held, false, err
	}
	held, isCIBA, ticketErr := tickets.Get(tx, id)
	request, found, err := d.Consent.Get(tx, id)
	if err := errors.Join(ticketErr, err); err != nil {
		return request, held, false, err
	}
	if !found || request.Document.Client.ID != call.Client.ID {
		return consent.Request{}, held, false, refuseID()
	}
	return request, held, isCIBA, call.RequireKey(held.Key, "the request")
}

// claim is own, for a request that has to be this door's.
func (d *Door) claim(tx *store.Tx, call *caller.Call) (consent.Request, ticket, error) {
	request, held, isCIBA, err := d.own(tx, call)
	if err == nil && !isCIBA {
		err = refuseID()
	}
	return request, held, err
}

// ServeWithdrawal lets a client take back its request, so that the owner is not
// left with a prompt that nobody waits for. CIBA itself has no such endpoint.
func (d *Door) ServeWithdrawal(w http.ResponseWriter, call *caller.Call) error {
	return httpapi.NoContent(w, d.DB.Update(func(tx *store.Tx) error {
		if err := call.Spend(tx); err != nil {
			return err
		}
		request, _, err := d.claim(tx, call)
		if err != nil {
			return err
		}
		return d.Consent.Withdraw(tx, request)
	}))
}
