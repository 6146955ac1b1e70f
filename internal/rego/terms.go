package rego

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// Terms is a registered policy with what was approved beside it. The card's
// samples and a resource server's requests are both judged by it.
type Terms struct {
	policy  *Policy
	context strictjson.Node
	actions []string
}

// NewTerms compiles a policy, if it is the very one that ref pins.
func NewTerms(ref wire.PolicyRef, served wire.Policy) (_ *Terms, err error) {
	terms := &Terms{actions: ref.Actions, context: strictjson.Node{Kind: strictjson.Object}}
	if wire.PolicyHash(served.Content) != ref.Hash {
		return nil, errors.New("its source does not have the approved hash")
	}
	if ref.ContextHash != "" {
		canonical, err := strictjson.Canonical(served.Context)
		if err != nil || wire.PolicyHash(string(canonical)) != ref.ContextHash {
			return nil, errors.New("its context does not have the approved hash")
		}
		if terms.context, err = strictjson.Parse(canonical); err != nil {
			return nil, err
		}
	}
	terms.policy, err = Compile(served.Content, ref.EntryPoint)
	return terms, err
}

// Judge evaluates the facts of one request, which are a JSON object. The agent's
// own context is under input.context, and so stands in for no fact.
func (t *Terms) Judge(ctx context.Context, facts []byte, now time.Time) (Verdict, error) {
	if len(facts) > MaxInputBytes {
		return Verdict{}, errors.New("the input is too large")
	}
	input, err := strictjson.Parse(facts)
	if err != nil || input.Kind != strictjson.Object {
		return Verdict{}, errors.Join(errors.New("the input must be a JSON object"), err)
	}
	action, _ := input.Member("action")
	if t.actions != nil && (action.Kind != strictjson.String || !slices.Contains(t.actions, action.Text)) {
		return Verdict{Reason: "action must be one of " + strings.Join(t.actions, ", ")}, nil
	}
	return t.policy.Evaluate(ctx, input.Without("context").With("context", t.context).JSON(), now)
}
