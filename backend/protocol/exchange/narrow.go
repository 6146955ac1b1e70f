package exchange

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// narrowedOrder follows PACT sections 7.2 and 8. Mint makes the token end before
// its parent, so each exchange is a reduction even when it narrows nothing else.
func (e *Exchanger) narrowedOrder(tx *store.Tx, deal trade, subject token.Live) (order token.Order, err error) {
	order = token.Order{Grant: subject.Grant, Client: deal.Client, Chain: subject.Chain, Key: deal.key(), Lifetime: maxLifetime, Exchanged: true}
	if order.AddsActor = deal.addsActor(subject.Chain); order.AddsActor {
		order.Chain, err = e.extend(tx, deal, subject.Chain, subject.Key != "", nil)
	} else {
		err = requireHolder(deal, subject)
	}
	switch {
	case err != nil:
		return order, err
	case !slices.Contains([]string{"", token.UseTransaction, token.UseRefresh}, subject.Use):
		return order, refuseSubject("only a token that stands for the owner's approval can be exchanged")
	case subject.Grant.Agent != nil && order.Key == "":
		return order, caller.RefuseProof("one is required to exchange an agent's token")
	case subject.Use != token.UseRefresh:
		order.Parent = &subject.Access
	}
	if err := e.narrow(&order, deal, subject); err != nil {
		return order, err
	}
	if deal.output.use == "" {
		order.Audience, err = e.audience(tx, deal.Call, subject)
	}
	deal.shape(&order)
	if subject.Grant.Mandate != nil && (order.AddsActor || order.Use != "" || order.Audience != subject.Audience || order.Key != subject.Key) {
		return order, cmp.Or[error](err, httpapi.Refuse(wire.InvalidTarget, "an operation's token keeps its kind, its audience and its key, and gains an actor only by delegation"))
	}
	return order, cmp.Or(err, e.confine(&order))
}

func (e *Exchanger) narrow(order *token.Order, deal trade, subject token.Live) (err error) {
	if order.MaxDepth, err = e.maxDepth(subject, deal.Form["max_depth"]); err != nil {
		return err
	}
	// A new holder gets no scope that the settings keep from it.
	held := slices.DeleteFunc(slices.Clone(subject.Scopes), func(scope string) bool { return !deal.Client.MayAskFor(scope) })
	if order.Scopes, err = token.NarrowScopes(held, deal.Form["scope"]); err != nil {
		return err
	}
	if len(order.Scopes) == 0 && len(subject.Scopes) > 0 {
		return httpapi.Refuse(wire.InvalidScope, "the owner's settings give this client none of the subject token's scopes")
	}
	order.Details, err = narrowDetails(subject, deal.Form["authorization_details"])
	return err
}

func (e *Exchanger) maxDepth(subject token.Live, parameter string) (int, error) {
	limit, err := e.Tokens.DepthLimit(subject.Access)
	if err != nil || parameter == "" {
		return limit, err
	}
	lower, err := strconv.Atoi(parameter)
	if err != nil || lower <= subject.Depth || lower > limit {
		return 0, httpapi.Invalid("max_depth must be a number from %d to %d", subject.Depth+1, limit)
	}
	return lower, nil
}

// narrowDetails returns which of the approved details the new token keeps. Each
// that is asked for must equal one that the subject token holds, and uses that one up.
func narrowDetails(subject token.Live, parameter string) (kept []int, err error) {
	if parameter == "" {
		return subject.Details, nil
	}
	wanted, err := strictjson.Parse([]byte(parameter))
	if err != nil || wanted.Kind != strictjson.Array {
		return nil, httpapi.Refuse(wire.InvalidAuthorizationDetails, "authorization_details must be a JSON array")
	}
	held := slices.Clone(subject.Details)
	for i, detail := range wanted.Children {
		at := slices.IndexFunc(held, func(index int) bool { return subject.Grant.Document.Details[index].Equal(detail) })
		if at < 0 {
			return nil, httpapi.Refuse(wire.InvalidAuthorizationDetails, "authorization_details[%d] is not one that the subject token holds", i)
		}
		kept = append(kept, held[at])
		held = slices.Delete(held, at, at+1)
	}
	return kept, nil
}

func (e *Exchanger) audience(tx *store.Tx, call *caller.Call, subject token.Live) (token.Audience, error) {
	name, resource := call.Form["audience"], call.Form["resource"]
	switch {
	case name == "" && resource == "":
		return subject.Audience, nil
	case name != "" && resource != "" && name != resource:
		return token.Audience{}, httpapi.Refuse(wire.InvalidTarget, "a token has one audience; send audience or resource, not both")
	}
	if target, found, err := e.Clients.Find(tx, name); found || err != nil {
		audience := token.ClientAudience(target)
		if !target.IsKnown() { // no card has shown the owner that it opted out of pairwise ids
			audience.PublicSubject, audience.StableAgents = false, false
		}
		return audience, err
	}
	known, err := e.Settings.Get().FindResource(e.Tokens.URL, cmp.Or(name, resource))
	if err != nil {
		return token.Audience{}, httpapi.Refuse(wire.InvalidTarget, "%s is no client, and as a resource it %v", cmp.Or(name, resource), err)
	}
	return e.Tokens.AudienceOf(call.Client, known.ID), nil
}

// confine keeps an approval where the owner meant it: at the resource that it
// named, and, where it moves money, at the first audience that was given the amount.
func (e *Exchanger) confine(order *token.Order) error {
	approved := order.Grant.Document
	if order.Use != "" {
		return e.confineToPeer(order)
	}
	last, _ := order.Chain.Last()
	mayLeave := last.Standing && !approved.IsOneOff() // a standing actor may call on other resources
	if named := approved.Resource; named != nil && !mayLeave && (named.ID != e.Tokens.URL || approved.IsOneOff()) &&
		!wire.SameResource(named.ID, order.Audience.ID) {
		return httpapi.Refuse(wire.InvalidTarget, "the owner approved this for %s only", named.ID)
	}
	if !rule.HasAmount(order.Grant.DetailsAt(order.Details)) || order.Audience.ID == order.Client.ID {
		return nil
	}
	if payee := order.Grant.Payee; payee != "" && !order.Audience.Is(payee) {
		return httpapi.Refuse(wire.InvalidTarget, "an approval with an amount goes to one audience, and this one has gone to %s", payee)
	}
	order.Grant.Payee = order.Audience.ID
	return nil
}

// confineToPeer judges a JWT grant or a transaction token, neither of which can be called back.
func (e *Exchanger) confineToPeer(order *token.Order) error {
	approved, isTransaction := order.Grant.Document, order.Use == token.UseTransaction
	last, _ := order.Chain.Last()
	isNamed := approved.Resource != nil && order.Audience.Is(approved.Resource.ID)
	switch {
	case approved.IsOneOff() && (!isTransaction || !last.Standing):
		return refuseSubject("the approval of one action cannot become a grant, or a transaction that no standing actor has begun")
	case !isTransaction && len(order.Scopes) == 0: // the other server would read that as no limit
		return httpapi.Refuse(wire.InvalidScope, "a grant for another server needs a scope")
	case last.Standing || isNamed, isTransaction && (approved.Resource == nil || e.Settings.Get().IsTrustDomain(order.Audience.ID)):
		return nil
	}
	return httpapi.Refuse(wire.InvalidTarget, "the owner has not approved %s; to ask, exchange an ID token", order.Audience.ID)
}
