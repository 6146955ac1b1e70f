// Package rego checks, evaluates and puts into words a Rego policy whose author is hostile.
//
// Call [Compile] on the source. [Policy.Read] then gives the sentences that the owner sees, and
// [Policy.Evaluate] judges one request. A resource server uses [NewTerms], which also checks that
// a policy is the one that a token names.
//
// OPA parses a policy and evaluates it, but never as it was written. Compile
// rewrites it into steps that each check their operands' types and pay from a
// budget, and refuses whatever it has no step for.
//
// A condition on a value that is missing, negative or of another type is neither true
// nor false but in doubt, and so is its negation. A request is allowed only if the policy
// would allow it whether each such condition were true or false. For example, a request
// with no amount passes neither "input.amount <= 50" nor "not input.amount > 50".
package rego

import (
	"cmp"
	"fmt"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/assent/assent/internal/visible"
)

// Bounds on what Compile and Evaluate take.
const (
	MaxSourceBytes = 8 << 10
	MaxInputBytes  = 64 << 10
)

// DefaultEntryPoint is the rule that decides when no other is named.
const DefaultEntryPoint = "allow"

// Fault says why a policy is refused.
type Fault struct {
	Line  int // 0 when the fault has no line
	Cause string
}

func (f *Fault) Error() string {
	if f.Line == 0 {
		return f.Cause
	}
	return fmt.Sprintf("line %d: %s", f.Line, f.Cause)
}

// faultAt keeps a cause short and on one line, since it may quote the author.
func faultAt(location *ast.Location, format string, args ...any) *Fault {
	const maxCause = 200
	return &Fault{Line: lineOf(location), Cause: visible.Text(visible.Excerpt(fmt.Sprintf(format, args...), maxCause))}
}

func lineOf(location *ast.Location) int {
	if location == nil {
		return 0
	}
	return location.Row
}

// Policy is a compiled policy. It is safe for concurrent use.
type Policy struct {
	guarded    *ast.Compiler
	entryPoint string
	reading    Reading
	promised   promises
}

// Compile checks a policy, in Rego v1 or else v0. An empty entryPoint
// means DefaultEntryPoint. A failure is a *Fault.
func Compile(source, entryPoint string) (policy *Policy, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			policy, err = nil, faultAt(nil, "the policy could not be compiled: %v", cause)
		}
	}()
	entryPoint = cmp.Or(entryPoint, DefaultEntryPoint)
	module, fault := parse(source)
	if fault != nil {
		return nil, fault
	}
	guarded, fault := guard(module)
	if fault != nil {
		return nil, fault
	}
	if fault := module.checkEntryPoint(entryPoint); fault != nil {
		return nil, fault
	}
	reading, promised := read(module, entryPoint)
	return &Policy{guarded: guarded, entryPoint: entryPoint, reading: reading, promised: promised}, nil
}
