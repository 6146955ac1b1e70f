package exchange

import (
	"cmp"
	"slices"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/replay"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/actor"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/protocol/authorize"
	"github.com/assent/assent/backend/protocol/proposal"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/sdk/wire"
)

// Bearer is the JWT bearer grant (RFC 7523), which also redeems an ID-JAG.
func (e *Exchanger) Bearer(call *caller.Call) (*token.Minted, error) {
	text, err := call.Form.Require("assertion")
	if err != nil {
		return nil, err
	}
	if call.Form["actor_token"] != "" {
		return nil, httpapi.Invalid("actor_token goes with token exchange")
	}
	subject, err := e.readInbound(call, text, wire.TokenTypeJWT, func(cause any) error {
		return httpapi.Refuse(wire.InvalidGrant, "assertion: %v", cause)
	})
	if err != nil {
		return nil, err
	}
	return e.start(tokenRequest{Call: call}, subject)
}

// pendingGrant is a new grant on its way.
type pendingGrant struct {
	tokenRequest
	subject  inbound
	chain    actor.Chain
	proposal *consent.Proposal
	draft    consent.Draft
}

// start opens a grant for a subject that is in no family of this server's.
func (e *Exchanger) start(req tokenRequest, subject inbound) (*token.Minted, error) {
	if subject.kind == wire.TokenTypeTransaction {
		if err := req.output.continueTransaction(subject.Transaction, subject.Audience); err != nil {
			return nil, err
		}
	}
	pending, standing := pendingGrant{tokenRequest: req, subject: subject}, false
	err := e.DB.View(func(tx *store.Tx) (err error) {
		pending.chain, standing, err = e.chainOf(tx, req, subject)
		return err
	})
	if err != nil {
		return nil, err
	}
	if pending.proposal, err = e.propose(pending); err != nil {
		return nil, err
	}
	ask, err := e.askOf(req, subject)
	if err != nil {
		return nil, err
	}
	isUngranted := subject.leavesScopeToOwner() && ask.Scope != "" // which no actor's standing makes up for
	ask.Actors, ask.Standing = pending.chain.Shown(), standing && !isUngranted
	return e.open(pending, ask)
}

// propose reads the pending grant's proposal, if it has one. The details of a subject replace the request's.
func (e *Exchanger) propose(pending pendingGrant) (*consent.Proposal, error) {
	subject, form := pending.subject, pending.Form
	if subject.Details != nil {
		if proposal.IsIn(httpapi.Form{"authorization_details": form["authorization_details"]}) {
			return nil, httpapi.Invalid("the token has authorization_details of its own; send the policy as policy_proposal")
		}
		form["authorization_details"] = string(subject.Details)
	}
	if proposal.IsIn(form) && !subject.isGrant() && subject.kind != wire.TokenTypeIDToken {
		return nil, proposal.RefuseMisplaced()
	}
	established := &proposal.Established{
		Origin: subject.origin, User: subject.Subject, Chain: pending.chain,
		IsProven: e.provesActor(pending.tokenRequest, subject, pending.chain),
	}
	if subject.kind == wire.TokenTypeIDToken {
		established.IDToken = subject.text
	}
	return e.Proposals.Read(pending.Call, form, established)
}

// provesActor reports whether the caller stands for a chain's last actor: it has that actor's own token, or
// one that is the caller's and from the actor's own issuer, or the settings tie the actor to this client.
func (e *Exchanger) provesActor(req tokenRequest, subject inbound, chain actor.Chain) bool {
	last, found := chain.Last()
	isCallers := subject.isGrant() || subject.key() != "" || subject.ClientID == req.Client.ID
	isFirstHand := cmp.Or(subject.origin.Issuer, e.Tokens.URL) == last.Actor.Issuer
	switch {
	case !found:
		return false
	case req.actor != nil: // it has the actor's own token
		return true
	case isCallers && isFirstHand: // the actor's own issuer gave the token to this caller
		return true
	}
	return e.Actors.IsAssigned(last, req.Client.ID)
}

// delegate hands a part of an operation to another agent. The owner is
// asked only about one that they have never let in.
func (e *Exchanger) delegate(req tokenRequest, subject inbound) (_ *token.Minted, err error) {
	pending := pendingGrant{tokenRequest: req, subject: subject}
	if pending.proposal, err = e.Proposals.Read(req.Call, req.Form, nil); err != nil {
		return nil, err
	}
	return e.open(pending, consent.Ask{
		Client: req.Client, Scope: req.Form["scope"], Resource: req.Form["resource"],
		Details:  req.Form["authorization_details"],
		Lifetime: subject.remaining(e.Tokens.Clock.Wall()), Once: true,
	})
}

func (e *Exchanger) open(pending pendingGrant, ask consent.Ask) (_ *token.Minted, err error) {
	if proposed := pending.proposal; proposed != nil {
		if pending.output.use != "" {
			return nil, httpapi.Invalid("only an access token can carry a policy")
		}
		proposed.Lifetime = min(proposed.Lifetime, maxLifetime)
		ask.Proposal, ask.BindingMessage, ask.ACRValues = proposed, pending.Form["binding_message"], pending.Form["acr_values"]
	}
	if pending.draft, err = e.Consent.Prepare(ask); err != nil {
		return nil, err
	}
	if err := pending.requireScope(); err != nil {
		return nil, err
	}
	var waiting error // which is an answer, and not a refusal that undoes the transaction
	minted, err := store.Write(e.DB, func(tx *store.Tx) (minted *token.Minted, err error) {
		if err := pending.Spend(tx); err != nil {
			return nil, err
		}
		minted, waiting, err = e.interact(tx, pending)
		return minted, err
	})
	return minted, cmp.Or(err, waiting)
}

// requireScope refuses an exchange that would leave no scope (Actor Profile
// section 6.3.2), before the owner is asked about it.
func (g pendingGrant) requireScope() error {
	shown := g.draft.Document()
	isKept := func(scope string) bool { return scope != wire.ScopeOfflineAccess } // since no refresh token comes of an exchange
	switch {
	case slices.ContainsFunc(shown.ScopeNames(), isKept):
		return nil
	case g.output.use != "":
		return token.RefuseScopeless()
	case g.subject.isGrant(), g.subject.kind == wire.TokenTypeIDToken: // it may be redeemed for a token that only says who acts
		return nil
	case g.proposal != nil, g.subject.Details != nil && len(shown.Details) > 0: // a policy or the details say what it allows
		return nil
	}
	return httpapi.Refuse(wire.InvalidScope, "the subject token has no scope to give")
}

// chainOf returns the new grant's chain, and whether a standing delegation covers its last actor.
func (e *Exchanger) chainOf(
	tx *store.Tx, req tokenRequest, subject inbound,
) (chain actor.Chain, standing bool, err error) {
	if req.addsActor(subject.chain) {
		chain, err = e.extend(tx, req, subject.chain, subject.key() != "", subject.mayAct())
		return chain, true, err
	}
	if subject.isGrant() && len(subject.chain) > 0 && req.Key != "" && subject.key() == "" {
		return nil, false, httpapi.Invalid("a delegated grant that comes with a DPoP proof needs cnf.jkt")
	}
	chain = slices.Clone(subject.chain)
	last, _ := chain.Last()
	isProven := e.provesActor(req, subject, chain)
	if err := e.requireSamePresenter(req, chain, subject.key(), isProven); err != nil {
		return nil, false, err
	}
	standing = isProven && e.Actors.HasStanding(last, req.Client.ID)
	if standing {
		chain[len(chain)-1].Standing, chain[len(chain)-1].Presenter = true, req.Client.ID
	}
	return chain, standing, cmp.Or(requireSameKey(req, subject.key(), subject.refuse), e.Actors.RefuseBarred(tx, chain...))
}

func (e *Exchanger) askOf(req tokenRequest, subject inbound) (ask consent.Ask, err error) {
	form := req.Form
	ask = consent.Ask{
		Client: req.Client, Resource: cmp.Or(form["resource"], form["audience"]), Details: form["authorization_details"],
		Lifetime: subject.remaining(e.Tokens.Clock.Wall()), Once: true,
	}
	if ask.Scope, err = subject.scopes(form["scope"]); err != nil {
		return ask, err
	}
	if ask.Resource, err = e.resourceWithin(subject, req.output, ask.Resource); err != nil {
		return ask, err
	}
	switch {
	case req.output.use != "":
		if ask.Details != "" {
			return ask, httpapi.Refuse(wire.InvalidAuthorizationDetails, "only an access token can carry authorization_details")
		}
		ask.Resource, ask.Peer = "", &req.output.peer
	case ask.Resource == req.Client.ID:
		ask.Resource = ""
	}
	if address := form["redirect_uri"]; address != "" {
		if _, err := req.Client.Redirect(address); err != nil {
			return ask, httpapi.Invalid("redirect_uri %v", err)
		}
		ask.Redirect = authorize.Describe(address)
	}
	return ask, nil
}

// resourceWithin holds a new token to the resources that a grant names.
func (e *Exchanger) resourceWithin(subject inbound, wanted output, asked string) (string, error) {
	named := subject.Resource
	if !subject.isGrant() || len(named) == 0 {
		return asked, nil
	}
	if wanted.use == token.UseTransaction {
		asked = wanted.peer.ID
		if e.Settings.Get().IsTrustDomain(asked) { // within which the resource does its work
			return asked, nil
		}
	}
	asked = cmp.Or(asked, named[0])
	if !slices.ContainsFunc(named, func(resource string) bool { return wire.SameResource(resource, asked) }) {
		return "", httpapi.Refuse(wire.InvalidTarget, "the grant is for another resource")
	}
	return asked, nil
}

// mint makes the pending grant's token from a spec for all of its grant.
func (e *Exchanger) mint(tx *store.Tx, pending pendingGrant, spec token.Spec) (*token.Minted, error) {
	spec.Key, spec.Lifetime = pending.key(), min(spec.Lifetime, pending.subject.lifetime(e.Tokens.Clock.Wall()))
	spec.Exchanged, spec.Alone = pending.Form["grant_type"] == wire.GrantTokenExchange, true
	pending.shape(&spec)
	if err := replay.Spend(tx, pending.subject.once...); err != nil {
		return nil, err
	}
	return e.Tokens.Mint(tx, spec)
}
