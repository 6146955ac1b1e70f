// Package device serves the device authorization grant (RFC 8628).
//
// ServeAuthorization raises the usual card at once, with the user code on it for the owner to compare. The
// page at verification_uri is the UI's: it leads the owner, and nobody else, from a code to its card. So
// a user code is no credential, and there is nothing to gain by guessing one. Polls.Redeem is the grant type.
package device

import (
	"net/http"

	"github.com/assent/assent/backend/base/endpoint"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/protocol/polling"
	"github.com/assent/assent/backend/protocol/proposal"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/wire"
)

// Protocol describes the grant's polls. A device code has a secret, since the
// request's id appears in the card's address, and a public client has nothing else to prove.
var Protocol = polling.Protocol{
	Parameter: "device_code", HasSecret: true, States: store.NewQueue[polling.State]("device_codes"),
}

// Endpoint is the device authorization endpoint.
type Endpoint struct {
	Issuer  string
	DB      *store.DB
	Consent *consent.Service
	Tokens  *token.Issuer
	Polls   *polling.Requests
}

// ServeAuthorization answers a device authorization request (sections 3.1 and 3.2).
func (e *Endpoint) ServeAuthorization(w http.ResponseWriter, call *caller.Call) error {
	ask, err := e.readAsk(call)
	if err != nil {
		return err
	}
	draft, err := e.Consent.Prepare(ask)
	if err != nil {
		return err
	}
	draft, deviceCode := e.Polls.Track(call, draft)
	request, err := store.Write(e.DB, func(tx *store.Tx) (consent.Request, error) {
		if err := call.Spend(tx); err != nil {
			return consent.Request{}, err
		}
		return e.Consent.Submit(tx, draft, nil)
	})
	if err != nil {
		return err
	}
	if request.State == consent.Pending {
		e.Polls.ExpectPoll(call.HTTP, request.ID())
	}
	page := e.Issuer + endpoint.DeviceVerification
	return httpapi.OK(w, wire.DeviceAuthorization{
		DeviceCode: deviceCode, UserCode: ask.UserCode, VerificationURI: page,
		VerificationURIComplete: page + "?user_code=" + ask.UserCode,
		ExpiresIn:               polling.ExpiresIn(request), Interval: polling.IntervalSec,
	})
}

func (e *Endpoint) readAsk(call *caller.Call) (consent.Ask, error) {
	form := call.Form
	if err := call.Client.RequireGrant(wire.GrantDeviceCode); err != nil {
		return consent.Ask{}, err
	}
	// To ignore any of these would give out a token that it was meant to limit.
	switch {
	case proposal.IsIn(form):
		return consent.Ask{}, proposal.RefuseMisplaced()
	case form["request"] != "" || form["request_uri"] != "":
		return consent.Ask{}, httpapi.Invalid("the device grant takes no request object; send its parameters in the form")
	case form["requested_actor"] != "":
		return consent.Ask{}, httpapi.Invalid("requested_actor belongs to the authorization code flow")
	case call.HTTP.Header.Get(wire.AgentAssertionHeader) != "":
		return consent.Ask{}, httpapi.Invalid("an %s belongs to a CIBA request", wire.AgentAssertionHeader)
	case e.Tokens.IsMistypedHint(call.Client, form):
		return consent.Ask{}, httpapi.Invalid("login_hint names neither the owner nor one of test_users")
	}
	return consent.Ask{
		Client: call.Client, Scope: form["scope"], Resource: form["resource"], Details: form["authorization_details"],
		BindingMessage: form["binding_message"], ACRValues: form["acr_values"], UserCode: secret.Code(2),
		Lenient: !polling.Prefers(call.HTTP.Header, wire.PreferStrict), TestUser: e.Tokens.HintedTestUser(call.Client, form),
	}, nil
}
