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
	return e.start(trade{Call: call}, subject)
}

// opening is a new grant on its way.
type opening struct {
	trade
	subject  inbound
	chain    actor.Chain
	proposal *consent.Proposal
	draft    consent.Draft
}

// start opens a grant for a subject that is in no family of this server's.
func (e *Exchanger) start(deal trade, subject inbound) (*token.Minted, error) {
	if subject.kind == wire.TokenTypeTransaction {
		if err := deal.output.continueTransaction(subject.Transaction, subject.Audience); err != nil {
			return nil, err
		}
	}
	next, standing := opening{trade: deal, subject: subject}, false
	err := e.DB.View(func(tx *store.Tx) (err error) {
		next.chain, standing, err = e.chainOf(tx, deal, subject)
		return err
	})
	if err != nil {
		return nil, err
	}
	if next.proposal, err = e.propose(next); err != nil {
		return nil, err
	}
	ask, err := e.askOf(deal, subject)
	if err != nil {
		return nil, err
	}
	ask.Actors, ask.Standing = next.chain.Shown(), standing
	return e.open(next, ask)
}

// propose reads the opening's proposal, if it has one. The details of a subject replace the request's.
func (e *Exchanger) propose(next opening) (*consent.Proposal, error) {
	subject, form := next.subject, next.Form
	if subject.Details != nil {
		if proposal.IsIn(httpapi.Form{"authorization_details": form["authorization_details"]}) {
			return nil, httpapi.Invalid("the token has authorization_details of its own; send the policy as policy_proposal")
		}
		form["authorization_details"] = string(subject.Details)
	}
	if proposal.IsIn(form) && !subject.isGrant() && subject.kind != wire.TokenTypeIDToken {
		return nil, proposal.RefuseDoor()
	}
	given := &proposal.Given{Origin: subject.origin, User: subject.Subject, Chain: next.chain, IsProven: e.provesActor(next.trade, subject, next.chain)}
	if subject.kind == wire.TokenTypeIDToken {
		given.IDToken = subject.text
	}
	return e.Proposals.Read(next.Call, form, given)
}

// provesActor reports whether the caller stands for a chain's last actor: it has that actor's own token, or
// one that is the caller's and from the actor's own issuer, or the settings tie the actor to this client.
func (e *Exchanger) provesActor(deal trade, subject inbound, chain actor.Chain) bool {
	last, found := chain.Last()
	isCallers := subject.isGrant() || subject.key() != "" || subject.ClientID == deal.Client.ID
	isFirstHand := cmp.Or(subject.origin.Issuer, e.Tokens.URL) == last.Actor.Issuer
	return found && (deal.actor != nil || isCallers && isFirstHand || e.Actors.IsAssigned(last, deal.Client.ID))
}

// delegate hands a part of an operation to another agent. The owner is asked only about one that they have never let in.
func (e *Exchanger) delegate(deal trade, subject inbound) (_ *token.Minted, err error) {
	next := opening{trade: deal, subject: subject}
	if next.proposal, err = e.Proposals.Read(deal.Call, deal.Form, nil); err != nil {
		return nil, err
	}
	return e.open(next, consent.Ask{
		Client: deal.Client, Scope: deal.Form["scope"], Resource: deal.Form["resource"], Details: deal.Form["authorization_details"],
		Lifetime: subject.remaining(e.Tokens.Clock.Wall()), Once: true,
	})
}

func (e *Exchanger) open(next opening, ask consent.Ask) (_ *token.Minted, err error) {
	if proposed := next.proposal; proposed != nil {
		if next.output.use != "" {
			return nil, httpapi.Invalid("only an access token can carry a policy")
		}
		proposed.Lifetime = min(proposed.Lifetime, maxLifetime)
		ask.Proposal, ask.BindingMessage, ask.ACRValues = proposed, next.Form["binding_message"], next.Form["acr_values"]
	}
	if next.draft, err = e.Consent.Prepare(ask); err != nil {
		return nil, err
	}
	var waiting error // which is an answer, and not a refusal that undoes the transaction
	minted, err := store.Write(e.DB, func(tx *store.Tx) (minted *token.Minted, err error) {
		if err := next.Spend(tx); err != nil {
			return nil, err
		}
		minted, waiting, err = e.interact(tx, next)
		return minted, err
	})
	return minted, cmp.Or(err, waiting)
}

// chainOf returns the new grant's chain, and whether a standing delegation covers its last actor.
func (e *Exchanger) chainOf(tx *store.Tx, deal trade, subject inbound) (chain actor.Chain, standing bool, err error) {
	if deal.addsActor(subject.chain) {
		chain, err = e.extend(tx, deal, subject.chain, subject.key() != "", subject.mayAct())
		return chain, true, err
	}
	if subject.isGrant() && len(subject.chain) > 0 && deal.Key != "" && subject.key() == "" {
		return nil, false, httpapi.Invalid("a delegated grant that comes with a DPoP proof needs cnf.jkt")
	}
	chain = slices.Clone(subject.chain)
	last, _ := chain.Last()
	if standing = e.provesActor(deal, subject, chain) && e.Actors.HasStanding(last, deal.Client.ID); standing {
		chain[len(chain)-1].Standing, chain[len(chain)-1].Presenter = true, deal.Client.ID
	}
	return chain, standing, cmp.Or(requireSameKey(deal, subject.key(), subject.refuse), e.Actors.RefuseBarred(tx, chain...))
}

func (e *Exchanger) askOf(deal trade, subject inbound) (ask consent.Ask, err error) {
	form := deal.Form
	ask = consent.Ask{
		Client: deal.Client, Resource: cmp.Or(form["resource"], form["audience"]), Details: form["authorization_details"],
		Lifetime: subject.remaining(e.Tokens.Clock.Wall()), Once: true,
	}
	if ask.Scope, err = subject.scopes(form["scope"]); err != nil {
		return ask, err
	}
	if ask.Resource, err = resourceWithin(subject, deal.output, ask.Resource); err != nil {
		return ask, err
	}
	switch {
	case deal.output.use != "":
		if ask.Details != "" {
			return ask, httpapi.Refuse(wire.InvalidAuthorizationDetails, "only an access token can carry authorization_details")
		}
		ask.Resource, ask.Peer = "", &deal.output.peer
	case ask.Resource == deal.Client.ID:
		ask.Resource = ""
	}
	if address := form["redirect_uri"]; address != "" {
		if _, err := deal.Client.Redirect(address); err != nil {
			return ask, httpapi.Invalid("redirect_uri %v", err)
		}
		ask.Redirect = authorize.Describe(address)
	}
	return ask, nil
}

// resourceWithin holds a new token to the resources that a grant names.
func resourceWithin(subject inbound, wanted output, asked string) (string, error) {
	named := subject.Resource
	if !subject.isGrant() || len(named) == 0 || wanted.use == token.UseTransaction {
		return asked, nil
	}
	if asked = cmp.Or(asked, named[0]); !slices.ContainsFunc(named, func(resource string) bool { return wire.SameResource(resource, asked) }) {
		return "", httpapi.Refuse(wire.InvalidTarget, "the grant is for another resource")
	}
	return asked, nil
}

// mint makes the opening's token from an order for all of its grant.
func (e *Exchanger) mint(tx *store.Tx, next opening, order token.Order) (*token.Minted, error) {
	order.Key, order.Lifetime = next.key(), min(order.Lifetime, next.subject.lifetime(e.Tokens.Clock.Wall()))
	order.Exchanged, order.Alone = next.Form["grant_type"] == wire.GrantTokenExchange, true
	next.shape(&order)
	if err := replay.Spend(tx, next.subject.once...); err != nil {
		return nil, err
	}
	return e.Tokens.Mint(tx, order)
}
