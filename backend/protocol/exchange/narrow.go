package exchange

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// narrowedSpec follows PACT sections 7.2 and 8. Mint makes the token end before
// its parent, so each exchange is a reduction even when it narrows nothing else.
func (e *Exchanger) narrowedSpec(tx *store.Tx, req tokenRequest, subject token.Active) (spec token.Spec, err error) {
	spec = token.Spec{
		Grant: subject.Grant, Client: req.Client, Chain: subject.Chain, Key: req.key(), Lifetime: maxLifetime,
		Exchanged: true,
	}
	spec.AddsActor = req.addsActor(subject.Chain)
	if spec.AddsActor {
		spec.Chain, err = e.extend(tx, req, subject.Chain, subject.Key != "", nil)
	} else {
		err = cmp.Or(requireHolder(req, subject), e.requireSamePresenter(req, subject.Chain, subject.Key, true))
	}
	switch {
	case err != nil:
		return spec, err
	case !slices.Contains([]string{"", token.UseTransaction, token.UseRefresh}, subject.Use):
		return spec, token.RefuseSubject("only a token that stands for the owner's approval can be exchanged")
	case subject.Grant.Agent != nil && spec.Key == "":
		return spec, caller.RefuseProof("one is required to exchange an agent's token")
	case subject.Use != token.UseRefresh:
		spec.Parent = &subject.Access
	}
	if err := e.narrow(&spec, req, subject); err != nil {
		return spec, err
	}
	if req.output.use == "" {
		spec.Audience, err = e.audience(tx, req.Call, subject)
	}
	req.shape(&spec)
	isOperation := subject.Grant.Provenance != nil // its evidence names one agent and one audience
	changesHands := spec.AddsActor || spec.Key != subject.Key
	changesTarget := spec.Use != "" || spec.Audience != subject.Audience
	if isOperation && (changesHands || changesTarget) {
		return spec, cmp.Or[error](err, httpapi.Refuse(
			wire.InvalidTarget,
			"an operation's token keeps its kind, its audience and its key, and gains an actor only by delegation",
		))
	}
	return spec, cmp.Or(err, e.confine(&spec))
}

func (e *Exchanger) narrow(spec *token.Spec, req tokenRequest, subject token.Active) (err error) {
	if spec.MaxDepth, err = e.maxDepth(subject, req.Form["max_depth"]); err != nil {
		return err
	}
	// A new holder gets no scope that the settings keep from it.
	held := slices.DeleteFunc(slices.Clone(subject.Scopes), func(scope string) bool {
		return !req.Client.MayAskFor(scope)
	})
	if spec.Scopes, err = token.NarrowScopes(held, req.Form["scope"]); err != nil {
		return err
	}
	if len(spec.Scopes) == 0 && len(subject.Scopes) > 0 {
		return httpapi.Refuse(wire.InvalidScope, "the owner's settings give this client none of the subject token's scopes")
	}
	spec.Details, err = narrowDetails(subject, req.Form["authorization_details"])
	return err
}

func (e *Exchanger) maxDepth(subject token.Active, parameter string) (int, error) {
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
func narrowDetails(subject token.Active, parameter string) (kept []int, err error) {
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
			return nil, httpapi.Refuse(
				wire.InvalidAuthorizationDetails, "authorization_details[%d] is not one that the subject token holds", i,
			)
		}
		kept = append(kept, held[at])
		held = slices.Delete(held, at, at+1)
	}
	return kept, nil
}

func (e *Exchanger) audience(tx *store.Tx, call *caller.Call, subject token.Active) (token.Audience, error) {
	name, resource := call.Form["audience"], call.Form["resource"]
	switch {
	case name == "" && resource == "":
		return subject.Audience, nil
	case name != "" && resource != "" && name != resource:
		return token.Audience{}, httpapi.Refuse(
			wire.InvalidTarget, "a token has one audience; send audience or resource, not both",
		)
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
		return token.Audience{}, httpapi.Refuse(
			wire.InvalidTarget, "%s is no client, and as a resource it %v", cmp.Or(name, resource), err,
		)
	}
	return e.Tokens.AudienceOf(call.Client, known.ID), nil
}

// confine keeps an approval where the owner meant it: at the resource that it
// named, and, where it moves money, at the first audience that was given the amount.
func (e *Exchanger) confine(spec *token.Spec) error {
	approved := spec.Grant.Document
	if spec.Use != "" {
		return e.confineToPeer(spec)
	}
	last, _ := spec.Chain.Last()
	mayLeave := last.Standing && !approved.IsOneOff() // a standing actor may call on other resources
	leaves := e.isTiedToResource(approved) && !spec.Audience.Is(approved.Resource.ID)
	if leaves && !mayLeave {
		return httpapi.Refuse(wire.InvalidTarget, "the owner approved this for %s only", approved.Resource.ID)
	}
	paysNobody := spec.Audience.ID == approved.Client.ID || spec.Audience.ID == e.Tokens.URL
	if paysNobody || !rule.HasAmount(spec.Grant.DetailsAt(spec.Details)) {
		return nil
	}
	if payee := spec.Grant.Payee; payee != "" && !spec.Audience.Is(payee) {
		return httpapi.Refuse(
			wire.InvalidTarget, "an approval with an amount goes to one audience, and this one has gone to %s", payee,
		)
	}
	spec.Grant.Payee = spec.Audience.ID
	return nil
}

// isTiedToResource reports whether an approval names a resource. One for this
// server itself is there to be exchanged for another.
func (e *Exchanger) isTiedToResource(approved display.Document) bool {
	return approved.Resource != nil && approved.Resource.ID != e.Tokens.URL
}

// confineToPeer judges a JWT grant or a transaction token, neither of which can be called back.
func (e *Exchanger) confineToPeer(spec *token.Spec) error {
	approved, isTransaction := spec.Grant.Document, spec.Use == token.UseTransaction
	last, _ := spec.Chain.Last()
	isNamed := approved.Resource != nil && spec.Audience.Is(approved.Resource.ID)
	switch {
	case approved.IsOneOff() && (!isTransaction || !last.Standing):
		return token.RefuseSubject("the approval of one action cannot become a grant, or a transaction that no standing actor has begun")
	case last.Standing: // a standing actor may call on other servers
		return nil
	case isNamed: // the owner approved this peer
		return nil
	case isTransaction && !e.isTiedToResource(approved):
		return nil
	case isTransaction && e.Settings.Get().IsTrustDomain(spec.Audience.ID): // the settings trust that domain
		return nil
	}
	return httpapi.Refuse(
		wire.InvalidTarget, "the owner has not approved %s; to ask, exchange an ID token", spec.Audience.ID,
	)
}
