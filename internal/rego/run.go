package rego

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/open-policy-agent/opa/v1/ast"
)

// The budget bounds both time and memory: nothing is visited or built without
// being paid for. A value costs one unit, as do bytesPerUnit bytes of text.
const (
	budget       = 1_000_000
	stepCost     = 8
	bytesPerUnit = 16
)

var errOverBudget = errors.New("the policy takes too much work to evaluate")

// run is the state of one evaluation.
type run struct {
	ctx      context.Context
	now      time.Time
	input    *ast.Term
	spent    int
	err      error                // the first bound that was exceeded; results are void once it is set
	origins  map[*ast.Term]origin // of each value of the input, and each that was missing from it
	demands  map[*ast.Term]demand // behind each doubt
	patterns map[string]pattern
}

func newRun(ctx context.Context, now time.Time) *run {
	return &run{
		ctx: ctx, now: now,
		origins: map[*ast.Term]origin{}, demands: map[*ast.Term]demand{}, patterns: map[string]pattern{},
	}
}

// spend reports whether the evaluation may go on.
func (r *run) spend(units int) bool {
	r.spent += units
	if r.spent > budget {
		r.stop(errOverBudget)
	} else if err := r.ctx.Err(); err != nil {
		r.stop(fmt.Errorf("the evaluation was cut short: %w", err))
	}
	return r.err == nil
}

func (r *run) stop(err error) {
	if r.err == nil {
		r.err = err
	}
}

func textCost(term *ast.Term) int {
	switch text := term.Value.(type) {
	case ast.String:
		return len(text) / bytesPerUnit
	case ast.Number:
		return len(text) / bytesPerUnit
	}
	return 0
}

// weigh pays for a value as if none of its parts were shared, which is what stops
// a structure from doubling. It returns a part that is in doubt, if there is one.
func (r *run) weigh(term *ast.Term) (doubtful *ast.Term) {
	if !r.spend(1 + textCost(term)) {
		return nil
	}
	visit := func(part *ast.Term) { doubtful = cmp.Or(doubtful, r.weigh(part)) }
	switch value := term.Value.(type) {
	case *ast.Array:
		value.Foreach(visit)
	case ast.Set:
		value.Foreach(visit)
	case ast.Object:
		value.Foreach(func(key, member *ast.Term) {
			visit(key)
			visit(member)
		})
	default:
		if doubtOf(term) != sure {
			return term
		}
	}
	return doubtful
}

// weighHashing is weigh for values that go into a hash table. It pays for
// comparing each with all, because OPA's hashes are easily made to collide.
func (r *run) weighHashing(values []*ast.Term) (doubtful *ast.Term) {
	const comparisonsPerUnit = 16
	before := r.spent
	for _, value := range values {
		doubtful = cmp.Or(doubtful, r.weigh(value))
	}
	r.spend(min((r.spent-before)/comparisonsPerUnit, budget/(len(values)+1)+1) * (len(values) + 1))
	return doubtful
}
