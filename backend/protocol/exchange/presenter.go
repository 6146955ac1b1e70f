package exchange

import (
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/actor"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/protocol/actortoken"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/sdk/wire"
)

// addsActor reports whether the request has a presenter other than the chain's last.
func (t tokenRequest) addsActor(chain actor.Chain) bool {
	last, _ := chain.Last()
	return t.actor != nil && !t.actor.Actor.Is(last.Actor)
}

// requireHolder demands that a token of this server comes from its own client or its own actor, with its key.
func requireHolder(req tokenRequest, subject token.Active) error {
	switch {
	case subject.Client.ID != req.Client.ID && (req.actor == nil || req.addsActor(subject.Chain)):
		return token.RefuseSubject("it was issued to another client")
	case len(subject.Chain) == 0:
		return req.RequireKey(subject.Key, "the subject token")
	}
	return requireSameKey(req, subject.Key, token.RefuseSubject)
}

func requireSameKey(req tokenRequest, bound string, refuse func(any) error) error {
	if bound != "" && bound != req.key() {
		return refuse("it is bound to a key that this request does not prove")
	}
	return nil
}

// requireSamePresenter keeps a caller from passing for the last actor of a chain that it does not extend. A new key has
// to be that actor's, and so does the request for a transaction token (Actor Profile sections 3.10 and 7.4).
func (e *Exchanger) requireSamePresenter(
	req tokenRequest, chain actor.Chain, boundKey string, wasIssuedToCaller bool,
) error {
	last, isDelegated := chain.Last()
	isHolder := wasIssuedToCaller && !actortoken.IsAnotherWorkload(req.Call, last)
	switch {
	case !isDelegated:
		return nil
	case req.actor != nil, e.ActorTokens.IsCaller(req.Call, last): // the actor has proven itself
		return nil
	case boundKey != "": // whose proof requireSameKey demands
		return nil
	case req.key() != "":
		return token.RefuseSubject("it is a bearer token of the actor " + last.Actor.Subject +
			"; to bind a key, send the actor_token of that key's holder")
	case req.output.use == token.UseTransaction && !isHolder:
		return token.RefuseSubject(
			"its actor is " + last.Actor.Subject + "; to begin a transaction, send the caller's own actor_token",
		)
	}
	return nil
}

// extend adds the request's actor to a chain. It need not hold the last
// one's key, and a token that was bound stays bound.
func (e *Exchanger) extend(
	tx *store.Tx, req tokenRequest, chain actor.Chain, wasBound bool, mayAct *wire.Actor,
) (actor.Chain, error) {
	link := req.actor.Link
	link.Standing = e.Actors.HasStanding(link, req.Client.ID)
	extended := chain.With(link)
	if len(extended) > wire.MaxChainDepth {
		return nil, token.RefuseDepth()
	}
	if err := e.Actors.RefuseBarred(tx, extended...); err != nil {
		return nil, err
	}
	switch {
	case !link.Standing && (mayAct == nil || !mayAct.Is(link.Actor)):
		return nil, httpapi.Refuse(wire.ActorUnauthorized,
			"nothing lets %s act for the owner: it needs may_act_for_owner in the settings, or may_act in the subject token",
			link.Actor.Subject)
	case wasBound && req.key() == "":
		return nil, caller.RefuseProof("one is required, since the subject token is bound to a key")
	}
	return extended, nil
}
