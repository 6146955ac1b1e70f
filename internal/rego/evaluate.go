package rego

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"
	"github.com/open-policy-agent/opa/v1/types"

	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/visible"
)

// The only built-ins that a guarded module calls.
const (
	stepBuiltin = "step"
	eachBuiltin = "each"
)

// deadline is a backstop. The budget should end an evaluation long before.
const deadline = 30 * time.Second

const notAllowed = "the policy does not allow this request"

// Verdict is a policy's answer to one request.
type Verdict struct {
	Allowed bool   `json:"allowed"`
	Reason  string `json:"reason,omitempty"` // why not, as a plain sentence
}

// Evaluate decides a request, given as a JSON object, at the time now. Input that is not
// such an object is refused. An error means that a bound was exceeded or the engine failed.
func (p *Policy) Evaluate(ctx context.Context, input []byte, now time.Time) (verdict Verdict, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			verdict, err = Verdict{}, fmt.Errorf("the policy engine failed: %v", cause)
		}
	}()
	if len(input) > MaxInputBytes {
		return Verdict{}, fmt.Errorf("the request is longer than %d bytes", MaxInputBytes)
	}
	request, unreadable := strictjson.Parse(input)
	switch {
	case unreadable != nil:
		return refusalOf(unreadable), nil
	case request.Kind != strictjson.Object:
		return Verdict{Reason: "the request must be a JSON object"}, nil
	}
	ctx, cancel := context.WithTimeout(ctx, deadline)
	defer cancel()
	r := newRun(ctx, now)
	r.input = r.admit(request, origin{}, p.promised)
	decision, err := r.query(p.guarded, p.entryPoint)
	switch {
	case err != nil:
		return Verdict{}, err
	case decision.Value == ast.Boolean(true):
		return Verdict{Allowed: true}, nil
	}
	return Verdict{Reason: cmp.Or(r.reason(decision), notAllowed)}, nil
}

func refusalOf(unreadable error) Verdict {
	const maxCause = 200
	return Verdict{Reason: "the request cannot be read: " + visible.Text(visible.Excerpt(unreadable.Error(), maxCause))}
}

func (r *run) query(guarded *ast.Compiler, entryPoint string) (*ast.Term, error) {
	const decision = "decision"
	results, err := topdown.NewQuery(ast.NewBody(ast.Equality.Expr(ast.VarTerm(decision), guardedRule(entryPoint)))).
		WithCompiler(guarded).
		WithVirtualCache(ruleCache{}).
		WithStrictBuiltinErrors(true).
		WithBuiltins(map[string]*topdown.Builtin{
			stepBuiltin: declare(stepBuiltin, r.callStep, types.S, types.A),
			eachBuiltin: declare(eachBuiltin, r.callEach, types.A),
		}).
		Run(r.ctx)
	switch {
	case r.err != nil:
		return nil, r.err
	case err != nil:
		return nil, fmt.Errorf("the policy engine failed: %w", err)
	case len(results) != 1:
		return nil, fmt.Errorf("the policy engine gave %d results", len(results))
	}
	return results[0][decision], nil
}

func declare(name string, call topdown.BuiltinFunc, args ...types.Type) *topdown.Builtin {
	return &topdown.Builtin{
		Decl: &ast.Builtin{Name: name, Decl: types.NewFunction(args, types.A), CanSkipBctx: true}, Func: call,
	}
}

func (r *run) callStep(_ topdown.BuiltinContext, operands []*ast.Term, yield func(*ast.Term) error) error {
	result := r.step(string(operands[0].Value.(ast.String)), itemsOf(operands[1].Value))
	switch {
	case r.err != nil:
		return topdown.Halt{Err: r.err}
	case result == nil:
		return nil
	}
	return halt(yield(result))
}

func (r *run) callEach(_ topdown.BuiltinContext, operands []*ast.Term, yield func(*ast.Term) error) error {
	for key, value := range r.members(operands[0]) {
		if !r.spend(stepCost + textCost(key) + textCost(value)) {
			return topdown.Halt{Err: r.err}
		}
		if err := yield(ast.ArrayTerm(key, value)); err != nil {
			return halt(err)
		}
	}
	return nil
}

// halt passes an error up through a built-in. OPA takes any other error for undefined, and goes on.
func halt(err error) error {
	if err == nil {
		return nil
	}
	return topdown.Halt{Err: err}
}
