// Package ciba serves OpenID Connect CIBA Core 1.0, in poll and ping mode.
//
// A client makes two calls. ServeRequest identifies the caller, parses the
// parameters, builds the request, and has it routed and decided. Polls.Redeem, which
// the token endpoint calls, finds that decision and mints the token.
package ciba

import (
	"net/http"

	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/outbound"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/agent"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/protocol/polling"
	"github.com/assent/assent/backend/protocol/proposal"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/sdk/receipt"
	"github.com/assent/assent/sdk/wire"
)

// Protocol describes CIBA's polls.
var Protocol = polling.Protocol{Parameter: "auth_req_id", States: store.NewQueue[polling.State]("ciba_tickets")}

// Endpoints serves CIBA's endpoints.
type Endpoints struct {
	Issuer    string
	DB        *store.DB
	Clock     *clock.Clock
	Settings  *settings.Current
	Callers   *caller.Identifier
	Agents    *agent.Directory
	Consent   *consent.Service
	Tokens    *token.Issuer
	Proposals *proposal.Reader
	Polls     *polling.Requests
	// OwnerKeys returns the keys with which a receipt is verified.
	OwnerKeys func(*store.Tx) (receipt.Keys, error)
}

// ServeRequest is the backchannel authentication endpoint (section 7).
func (e *Endpoints) ServeRequest(w http.ResponseWriter, r *http.Request) (err error) {
	call, err := e.Callers.Identify(r, httpapi.MaxFormBytes)
	if err != nil {
		return err
	}
	defer e.Callers.Finish(call, &err)

	parameters, err := e.parse(call)
	if err != nil {
		return err
	}
	built, err := e.build(call, parameters)
	if err != nil {
		return err
	}
	request, err := store.Write(e.DB, func(tx *store.Tx) (consent.Request, error) {
		return e.routeAndDecide(tx, call, built)
	})
	if err != nil {
		return err
	}
	if request.State == consent.Pending {
		e.Polls.ExpectPoll(r, request.ID())
	}
	return httpapi.OK(w, acknowledgement(request))
}

// submission is a request that has passed every check that needs no write to the store.
type submission struct {
	draft     consent.Draft
	assertion *agent.Assertion   // nil unless an agent's session signed it
	ping      *outbound.Callback // nil in poll mode
}

// build does the costly checks, before the transaction begins.
func (e *Endpoints) build(call *caller.Call, parameters httpapi.Form) (built submission, err error) {
	proposed, err := e.readProposal(call, parameters)
	if err != nil {
		return built, err
	}
	ask, err := e.readAsk(call.Client, parameters, proposed)
	if err != nil {
		return built, err
	}
	ask.Lenient = !polling.Prefers(call.HTTP.Header, wire.PreferStrict)
	if built.draft, err = e.Consent.Prepare(ask); err != nil {
		return built, err
	}
	built.draft, _ = e.Polls.Track(call, built.draft) // its handle is its id
	built.ping = pingOf(call.Client, parameters, built.draft.Document().RequestID)
	built.assertion, err = e.verifyAssertion(call)
	return built, err
}

// routeAndDecide is a request's one transaction. It leaves the request approved, denied, or pending for the owner.
func (e *Endpoints) routeAndDecide(tx *store.Tx, call *caller.Call, built submission) (consent.Request, error) {
	signer, err := e.spendProofs(tx, call, built)
	if err != nil {
		return consent.Request{}, err
	}
	routed, err := e.Consent.Route(tx, built.draft, signer)
	if err != nil {
		return consent.Request{}, err
	}
	request, err := e.Consent.Decide(tx, routed)
	if err == nil && polling.Prefers(call.HTTP.Header, wire.PreferAnswerable) {
		err = e.requireAnswerable(tx, request)
	}
	if err != nil {
		return consent.Request{}, err
	}
	if built.ping != nil {
		err = e.Consent.PingWhenSettled(tx, request, *built.ping)
	}
	return request, err
}

// requireAnswerable refuses a request that the owner has no means to approve.
func (e *Endpoints) requireAnswerable(tx *store.Tx, request consent.Request) error {
	awaitsPasskey := request.State == consent.Pending && request.Document.NeedsPasskey()
	if !awaitsPasskey || e.DB.Kind() == store.Dev { // a script meets any strength
		return nil
	}
	enrolled, err := e.OwnerKeys(tx)
	if err == nil && len(enrolled.Keys) == 0 {
		return httpapi.Refuse(
			wire.AccessDenied, "this needs a passkey, and there is no passkey; add one on Assent's Settings page",
		)
	}
	return err
}

// verifyAssertion returns the call's Agent-Assertion, or nil if it has none.
func (e *Endpoints) verifyAssertion(call *caller.Call) (*agent.Assertion, error) {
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

// spendProofs uses up the client's proofs and the agent's assertion. It returns the session that signed, or nil.
func (e *Endpoints) spendProofs(tx *store.Tx, call *caller.Call, built submission) (*agent.Caller, error) {
	if err := call.Spend(tx); err != nil {
		return nil, err
	}
	if built.assertion == nil {
		return nil, nil
	}
	return e.Agents.Assert(tx, built.assertion, built.draft.Document().BindingMessage)
}

func acknowledgement(request consent.Request) wire.BackchannelResponse {
	return wire.BackchannelResponse{
		AuthReqID: request.ID(), ExpiresIn: polling.ExpiresIn(request), Interval: polling.IntervalSec,
	}
}
