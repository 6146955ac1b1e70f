package rego

import (
	"cmp"

	"github.com/open-policy-agent/opa/v1/ast"
)

// doubt is why a value cannot be relied on. It travels through OPA as a string that
// is not valid UTF-8, which neither a policy nor a request can hold.
type doubt string

const (
	sure      doubt = ""
	unknown   doubt = "\xffunknown"   // computed from a value that is unfit
	missing   doubt = "\xffmissing"   // a field that the request lacks, or an item that an array lacks
	undefined doubt = "\xffundefined" // a rule without a value, or a key that the policy's own data lacks
	negative  doubt = "\xffnegative"  // a number of the request: it may be passed on, but not used
)

// What is demanded of a value that caused a doubt.
const (
	mustBeGiven      = "is missing"
	mustBeAmount     = "must be a number that is not negative"
	mustBeCollection = "must be a list"
	mustBeFit        = "is not of the kind that the policy expects"
)

// demand says which value caused a doubt, and what is wrong with it.
type demand struct {
	subject *ast.Term
	text    string
}

func doubtOf(term *ast.Term) doubt {
	if text, ok := term.Value.(ast.String); ok && len(text) > 0 && text[0] == 0xff {
		return doubt(text)
	}
	return sure
}

// spoils reports whether a value puts in doubt whatever merely holds it.
func spoils(term *ast.Term) bool { return doubtOf(term) != sure && doubtOf(term) != negative }

// term returns a term of its own, since origins and demands go by identity.
func (d doubt) term() *ast.Term { return &ast.Term{Value: ast.String(d)} }

// blame returns an unknown value for which subject is at fault. An earlier blame stands.
func (r *run) blame(subject *ast.Term, text string) *ast.Term {
	switch doubtOf(subject) {
	case unknown:
		return subject
	case negative:
		text = mustBeAmount
	}
	blamed := unknown.term()
	r.demands[blamed] = demand{subject: subject, text: text}
	return blamed
}

// reason explains an unknown value. It returns "" if no field of the request is at fault.
func (r *run) reason(value *ast.Term) string {
	demand, found := r.demands[value]
	if !found || !r.isFromInput(demand.subject) {
		return ""
	}
	return r.pathOf(demand.subject).inReason() + " " + demand.text
}

// mustBeLike demands the type of a model.
func mustBeLike(model *ast.Term) string {
	if doubtOf(model) != sure {
		return mustBeGiven
	}
	demands := map[string]string{
		"number": mustBeAmount, "string": "must be text", "boolean": "must be true or false", "array": mustBeCollection,
	}
	return cmp.Or(demands[ast.ValueName(model.Value)], mustBeFit)
}
