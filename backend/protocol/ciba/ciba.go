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

// A pollState outlives its request by this much, so that a late poll learns why it fails.
const pollStateRetention = 24 * time.Hour

// pollState is what this door knows of a request beyond what consent does. An
// auth_req_id without a pollState did not come through this door.
type pollState struct {
	Key      string    `json:"key,omitempty"` // the DPoP key that must redeem it
	LastPoll time.Time `json:"last_poll,omitzero"`
}

var pollStates = store.NewQueue[pollState]("ciba_tickets")

func (t pollState) save(tx *store.Tx, request consent.Request) error {
	return pollStates.Put(tx, request.ID(), t, request.ExpiresAt().Add(pollStateRetention))
}

// Endpoints serves CIBA's endpoints and its grant type.
type Endpoints struct {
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
func (e *Endpoints) ServeRequest(w http.ResponseWriter, call *caller.Call) error {
	if err := call.Client.RequireGrant(wire.GrantCIBA); err != nil {
		return err
	}
	parameters, err := e.parameters(call)
	if err != nil {
		return err
	}
	proposed, err := e.propose(call, parameters)
	if err != nil {
		return err
	}
	ask, err := e.readAsk(call.Client, parameters, proposed)
	if err != nil {
		return err
	}
	draft, err := e.Consent.Prepare(ask)
	if err != nil {
		return err
	}
	assertion, err := e.assertionOf(call)
	if err != nil {
		return err
	}
	request, err := store.Write(e.DB, func(tx *store.Tx) (consent.Request, error) {
		return e.open(tx, call, draft, assertion, parameters)
	})
	if err != nil {
		return err
	}
	if request.State == consent.Pending {
		e.expectPoll(call.HTTP, request.ID())
	}
	return httpapi.OK(w, wire.BackchannelResponse{
		AuthReqID: request.ID(), ExpiresIn: int(math.Ceil(request.ExpiresAt().Sub(request.CreatedAt).Seconds())), Interval: int(interval.Seconds()),
	})
}

// assertionOf returns the call's Agent-Assertion, or nil if it has none.
func (e *Endpoints) assertionOf(call *caller.Call) (*agent.Assertion, error) {
	switch texts := call.HTTP.Header.Values(wire.AgentAssertionHeader); len(texts) {
	case 0:
		return nil, nil
	case 1:
		return store.Read(e.DB, func(tx *store.Tx) (*agent.Assertion, error) {
			return e.Agents.VerifyAssertion(tx, texts[0], call.Client.ID)
		})
	}
	return nil, httpapi.Invalid("only one %s header is allowed", wire.AgentAssertionHeader)
}

func (e *Endpoints) open(tx *store.Tx, call *caller.Call, draft consent.Draft, assertion *agent.Assertion, parameters httpapi.Form) (consent.Request, error) {
	err := call.Spend(tx)
	if err != nil {
		return consent.Request{}, err
	}
	var signer *agent.Caller
	if assertion != nil {
		if signer, err = e.Agents.Assert(tx, assertion, parameters["binding_message"]); err != nil {
			return consent.Request{}, err
		}
	}
	request, err := e.Consent.Submit(tx, draft, signer)
	if err != nil {
		return consent.Request{}, err
	}
	if call.Client.Metadata.DeliveryMode == client.Ping {
		err = e.owePing(tx, request, call.Client, parameters["client_notification_token"])
	}
	return request, errors.Join(err, pollState{Key: call.Key}.save(tx, request))
}

func refuseID() error {
	return httpapi.Refuse(wire.InvalidGrant, "auth_req_id is unknown, or is another client's")
}

// own returns the request that a call names, if it is the caller's own, and whether it came through this door.
func (e *Endpoints) own(tx *store.Tx, call *caller.Call) (request consent.Request, held pollState, isCIBA bool, err error) {
	id, err := call.Form.Require("auth_req_id")
	if err != nil {
		return request, held, false, err
	}
	held, isCIBA, ticketErr := pollStates.Get(tx, id)
	request, found, err := e.Consent.Get(tx, id)
	if err := errors.Join(ticketErr, err); err != nil {
		return request, held, false, err
	}
	if !found || request.Document.Client.ID != call.Client.ID {
		return consent.Request{}, held, false, refuseID()
	}
	return request, held, isCIBA, call.RequireKey(held.Key, "the request")
}

// claim is own, for a request that has to be this door's.
func (e *Endpoints) claim(tx *store.Tx, call *caller.Call) (consent.Request, pollState, error) {
	request, held, isCIBA, err := e.own(tx, call)
	if err == nil && !isCIBA {
		err = refuseID()
	}
	return request, held, err
}

// ServeWithdrawal lets a client take back its request, so that the owner is not
// left with a prompt that nobody waits for. CIBA itself has no such endpoint.
func (e *Endpoints) ServeWithdrawal(w http.ResponseWriter, call *caller.Call) error {
	return httpapi.NoContent(w, e.DB.Update(func(tx *store.Tx) error {
		if err := call.Spend(tx); err != nil {
			return err
		}
		request, _, err := e.claim(tx, call)
		if err != nil {
			return err
		}
		return e.Consent.Withdraw(tx, request)
	}))
}
