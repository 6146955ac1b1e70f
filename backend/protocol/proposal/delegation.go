package proposal

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/actor"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/protocol/actortoken"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// readDelegation reads an agent's wish to hand on a part of its token. Nothing here compares
// policies: the new token carries them all, and each has to allow a request.
func (r *Reader) readDelegation(
	call *caller.Call, form httpapi.Form, parties binding, proposed *consent.Proposal,
) error {
	parent, err := r.delegatorsToken(call, form["subject_token"])
	if err != nil {
		return token.OnInactive(err, token.RefuseSubject)
	}
	delegatee, err := r.delegatee(call, form, parties)
	if err != nil {
		return httpapi.Invalid("the delegatee: %v", err)
	}
	if slices.ContainsFunc(parent.Chain, func(link actor.Link) bool { return link.Actor.Is(delegatee.Actor) }) {
		return httpapi.Invalid("the delegatee is in the chain already")
	}
	if err := confine(form, parent, delegatee); err != nil {
		return err
	}
	above := parent.Grant.Document.Operation
	proposed.Spelling, proposed.Origin, proposed.Account = parent.Grant.Provenance.Spelling, parent.Grant.Origin, above.Account
	proposed.ParentID, proposed.Key, proposed.Levels.Identity = parent.ID, delegatee.Key, min(delegatee.Level, above.Levels.Identity)
	proposed.AsksToDelegate = form["delegation_allowed"] != "false"
	if delegatee.Client != nil {
		proposed.Holder = delegatee.Client.ID
	}
	return r.admit(call, parent.Chain, delegatee, proposed)
}

// delegatorsToken returns a token that may be handed on, if the caller is its agent.
func (r *Reader) delegatorsToken(call *caller.Call, text string) (token.Active, error) {
	claims, err := r.Tokens.Verify(text)
	if err != nil {
		return token.Active{}, err
	}
	parent, err := store.Read(r.Tokens.DB, func(tx *store.Tx) (token.Active, error) {
		return r.Tokens.Find(tx, claims.ID)
	})
	agent, _ := parent.Chain.Last()
	isSameClient := parent.Client.ID == call.Client.ID && !call.Client.IsPublic() // anyone can call in a public client's name
	isCallers := isSameClient && !actortoken.IsAnotherWorkload(call, agent)
	switch _, tooDeep := r.Tokens.DepthLimit(parent.Access); {
	case err != nil:
		return parent, err
	case parent.Key == "" && !isCallers:
		return parent, token.RefuseSubject("it was issued to another client or workload")
	case !claims.IsPolicyBound():
		return parent, RefuseMisplaced()
	case len(parent.Chain) >= wire.MaxChainDepth:
		return parent, token.RefuseDepth()
	case !parent.Grant.Attested.DelegationAllowed:
		return parent, token.RefuseSubject("it does not have delegation_allowed")
	case tooDeep != nil:
		return parent, tooDeep
	}
	return parent, call.RequireKey(parent.Key, "the subject token")
}

// delegatee need not prove its key, since the new token is of no use without it.
func (r *Reader) delegatee(call *caller.Call, form httpapi.Form, parties binding) (agent actortoken.Party, err error) {
	credentials, id := slices.DeleteFunc([]string{
		parties.AgentToken, form["actor_token"],
	}, func(text string) bool { return text == "" }), form["delegatee_id"]
	if wit := form["delegatee_wit"]; strings.HasPrefix(wit, "ey") && strings.Count(wit, ".") == 2 {
		credentials = append(credentials, wit)
	} else {
		id = cmp.Or(id, wit)
	}
	if len(credentials) == 0 {
		return r.clientAsDelegatee(id)
	}
	agent, err = r.Agents.Agent(call, credentials[0])
	switch {
	case err != nil:
	case len(credentials) > 1 || cmp.Or(id, agent.Subject()) != agent.Subject():
		err = errors.New("the request names more than one")
	case agent.Key == "":
		err = errors.New("its token needs cnf, for the new token is bound to that key")
	}
	return agent, err
}

func (r *Reader) clientAsDelegatee(id string) (actortoken.Party, error) {
	return store.Read(r.Tokens.DB, func(tx *store.Tx) (actortoken.Party, error) {
		named, found, err := r.Tokens.Clients.Find(tx, id)
		if !found {
			return actortoken.Party{}, cmp.Or(err, errors.New("send its workload token as actor_token, or its client id as delegatee_id"))
		}
		return r.Agents.Client(named)
	})
}

// confine holds a delegation to its parent's audience and scopes, and to no action of its own.
func confine(form httpapi.Form, parent token.Active, delegatee actortoken.Party) error {
	for _, name := range []string{"resource", "audience"} {
		if asked := form[name]; asked != "" && !parent.Audience.Is(asked) {
			return httpapi.Refuse(wire.InvalidTarget, "the owner approved this for %s only", parent.Audience.ID)
		}
		delete(form, name)
	}
	if approved := parent.Grant.Document.Resource; approved != nil {
		form["resource"] = approved.ID
	}
	if details := form["authorization_details"]; details != "" {
		if all, err := strictjson.Parse([]byte(details)); err != nil || len(all.Children) != len(policyDetails(form)) {
			return httpapi.Refuse(wire.InvalidAuthorizationDetails, "a delegation takes no detail but its policy")
		}
	}
	// A scope that speaks of the owner stays with the agent that they gave it to.
	var held []string
	for _, scope := range parent.Grant.Document.Scopes {
		mayHave := delegatee.Client == nil || delegatee.Client.MayAskFor(scope.Name)
		speaksOfOwner := scope.Meaning != "" && scope.Name != wire.ScopeOpenID
		if slices.Contains(parent.Scopes, scope.Name) && mayHave && !speaksOfOwner {
			held = append(held, scope.Name)
		}
	}
	scopes, err := token.NarrowScopes(held, form["scope"])
	form["scope"] = strings.Join(scopes, " ")
	return err
}
