// Package policy enforces the Rego policies that bind Assent's tokens. It is apart
// from resource, so that only a server that imports it links OPA.
//
//	mux.Handle("POST /cart/{item}", policy.Protect(guard, addToCart, policy.Route{
//		Scopes: []string{"cart:write"},
//		Input: func(r *http.Request) (map[string]any, error) {
//			return map[string]any{"transaction": map[string]any{"amount": priceOf(r)}}, nil
//		},
//		Fields: map[string]wire.InputField{"transaction.amount": {Type: "number", Required: true}},
//	}))
//
// A request passes only if the owner's policy, and each that a delegation added,
// allows it. Any other is answered 403, with guidance on what to propose.
package policy

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"net/http"
	"strings"
	"time"

	"github.com/assent/assent/internal/evidence"
	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/internal/rego"
	"github.com/assent/assent/sdk/internal/enforcement"
	"github.com/assent/assent/sdk/resource"
	"github.com/assent/assent/sdk/wire"
)

// Route says what policies judge about the requests to one handler.
type Route struct {
	Scopes []string
	// Input returns the facts of a request, as this server knows them: a price from its own
	// catalogue, and not the caller's. Give exact amounts as json.Number. Unless it sets them,
	// user.id and agent.id come from the token. An error is answered 400, with its text.
	Input func(*http.Request) (map[string]any, error)
	// Fields describes those facts to a refused agent, by dotted path.
	Fields map[string]wire.InputField
	// MinIdentity is the least identity level that every agent of the chain must have.
	MinIdentity int
	// AllowPreconfigured also takes a token that the owner issued without a policy.
	AllowPreconfigured bool
}

// Consent is the verified evidence behind a request that Protect has let through.
type Consent struct {
	ID        string
	Displayed string // what the owner read
	Action    string // how they confirmed it
	At        time.Time
	Policies  []wire.PolicyRef // the owner's first
}

type consentKey struct{}

// From returns a request's Consent. It is nil for a preconfigured token.
func From(ctx context.Context) *Consent {
	consent, _ := ctx.Value(consentKey{}).(*Consent)
	return consent
}

type enforcer struct {
	Route
	next     http.Handler
	compiled memo.Table[*rego.Terms]
}

// Protect is guard.Protect for a route whose requests policies judge.
func Protect(guard *resource.Guard, next http.Handler, route Route) http.Handler {
	guarded := guard.Protect(&enforcer{Route: route, next: next, compiled: memo.Table[*rego.Terms]{Size: maxCompiled}})
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { guarded.ServeHTTP(w, enforcement.Require(r)) })
}

func (e *enforcer) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	access := resource.From(r.Context())
	answer := refusalWriter{w: w, r: r, route: e.Route, verification: enforcement.VerificationOf(r)}
	var err error
	if answer.facts, err = e.factsOf(r, access); err != nil {
		answer.writeError(http.StatusBadRequest, wire.InvalidRequest, err.Error())
		return
	}
	claims := access.Claims
	ownerApprovedIt := claims.Deployment != nil // only a proposed or an owner-issued token has this claim
	suitsThisRoute := claims.IsPolicyBound() || e.AllowPreconfigured
	switch {
	case !ownerApprovedIt || !suitsThisRoute:
		answer.writeGuidance(wire.InsufficientAuthorization, "this takes a token with a policy that the owner has approved")
	case !enforcement.HasScopes(access.Scopes, e.Scopes):
		answer.writeGuidance(wire.InsufficientScope, "the token must have the scopes "+strings.Join(e.Scopes, " "))
	case claims.Deployment.Identity < e.MinIdentity:
		answer.writeChallenge(
			http.StatusForbidden,
			wire.Error{Code: wire.ActorUnauthorized, Description: "an agent of its chain is not verified well enough"}, "", nil,
		)
	case !claims.IsPolicyBound():
		e.next.ServeHTTP(w, r)
	default:
		if consent := e.enforce(answer, claims); consent != nil {
			e.next.ServeHTTP(w, r.WithContext(context.WithValue(r.Context(), consentKey{}, consent)))
		}
	}
}

func (e *enforcer) factsOf(r *http.Request, access *resource.Access) (json.RawMessage, error) {
	facts := map[string]any{"user": map[string]string{"id": access.User}, "agent": map[string]string{"id": access.Actor}}
	if e.Input == nil {
		return nil, errors.New("this route does not say what a policy is to judge")
	}
	observed, err := e.Input(r)
	if err != nil {
		return nil, err
	}
	maps.Copy(facts, observed)
	return json.Marshal(facts)
}

// enforce returns the Consent if every policy of the token allows the request.
// Otherwise it writes a refusal, and returns nil.
func (e *enforcer) enforce(answer refusalWriter, claims wire.AccessToken) *Consent {
	lineage, err := evidence.Verify(claims, answer.verification.Keys)
	if err != nil {
		answer.writeChallenge(http.StatusUnauthorized, wire.Error{Code: wire.InvalidToken, Description: err.Error()}, "", nil)
		return nil
	}
	ctx := answer.r.Context()
	for i, ref := range lineage.Policies() {
		terms, err := e.terms(ctx, answer.verification.Server, ref)
		if err != nil {
			answer.writeError(
				http.StatusServiceUnavailable, "temporarily_unavailable", "the token's policy cannot be had: "+err.Error(),
			)
			return nil
		}
		verdict, err := terms.Judge(ctx, answer.facts, time.Now())
		if err != nil {
			answer.writeError(
				http.StatusInternalServerError, "server_error", "the token's policy cannot be evaluated: "+err.Error(),
			)
			return nil
		}
		if !verdict.Allowed {
			answer.writeGuidance(wire.InsufficientAuthorization, whyRefused(i, verdict.Reason))
			return nil
		}
	}
	return &Consent{
		ID: lineage.ID, Displayed: lineage.Displayed, Action: lineage.Action, At: lineage.At.Time(),
		Policies: lineage.Policies(),
	}
}

func whyRefused(position int, reason string) string {
	whose := "the policy that the owner approved"
	if position > 0 {
		whose = "a policy that a delegation added"
	}
	return strings.TrimSuffix(whose+" does not allow this: "+reason, ": ")
}
