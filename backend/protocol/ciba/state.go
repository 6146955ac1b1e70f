package ciba

import (
	"errors"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/sdk/wire"
)

// A pollState outlives its request by this much, so that a late poll learns why it fails.
const pollStateRetention = 24 * time.Hour

// pollState is what CIBA keeps of a request, beyond what consent does. A request without one was not made by CIBA.
type pollState struct {
	Key      string    `json:"key,omitempty"` // the DPoP key that must redeem it
	LastPoll time.Time `json:"last_poll,omitzero"`
}

var pollStates = store.NewQueue[pollState]("ciba_tickets")

func (p pollState) save(tx *store.Tx, request consent.Request) error {
	return pollStates.Put(tx, request.ID(), p, request.ExpiresAt().Add(pollStateRetention))
}

func refuseID() error {
	return httpapi.Refuse(wire.InvalidGrant, "auth_req_id is unknown, or is another client's")
}

// findOwn returns the request that a call names, if it is the caller's own, and whether it was made by CIBA.
func (e *Endpoints) findOwn(tx *store.Tx, call *caller.Call) (request consent.Request, state pollState, isCIBA bool, err error) {
	id, err := call.Form.Require("auth_req_id")
	if err != nil {
		return request, state, false, err
	}
	state, isCIBA, stateErr := pollStates.Get(tx, id)
	request, found, err := e.Consent.Get(tx, id)
	if err := errors.Join(stateErr, err); err != nil {
		return request, state, false, err
	}
	if !found || request.Document.Client.ID != call.Client.ID {
		return consent.Request{}, state, false, refuseID()
	}
	return request, state, isCIBA, call.RequireKey(state.Key, "the request")
}

// findOwnCIBA is findOwn for a request that must have been made by CIBA, since any other has checks of its own, such as PKCE.
func (e *Endpoints) findOwnCIBA(tx *store.Tx, call *caller.Call) (consent.Request, pollState, error) {
	request, state, isCIBA, err := e.findOwn(tx, call)
	if err == nil && !isCIBA {
		err = refuseID()
	}
	return request, state, err
}
