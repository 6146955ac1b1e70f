package rego

import (
	"context"
	"time"

	"github.com/open-policy-agent/opa/v1/ast"
)

// maxReadingBytes bounds the text of all conditions together.
const maxReadingBytes = 32 << 10

// reader finds what a module's statements claim. It folds constants with
// the steps of evaluation, and pays for its own work from the same budget.
type reader struct {
	*run
	module *module
	line   int // of the statement in hand
	claims map[*rule]claim
	values map[*rule]symbol
}

// read puts a guarded module into words, and returns what those promise.
func read(m *module, entryPoint string) (Reading, promises) {
	r := &reader{
		run: newRun(context.Background(), time.Time{}), module: m, claims: map[*rule]claim{}, values: map[*rule]symbol{},
	}
	entry := m.named[entryPoint]
	referred := m.fieldsReadBy(entry)
	if allowing := r.allowing(entry); !allowing.lost && r.err == nil && countAtoms(allowing.ways) <= maxAtoms {
		promised := promisesOf(allowing.ways)
		ways := withSigns(allowing.ways, promised.signed)
		words := newWording(ways, referred)
		if conditions, fits := words.conditions(ways); fits {
			return Reading{
				Syntax: m.syntax, Ways: conditions, Everything: putsNoLimit(ways), Fields: words.form(ways, referred),
			}, promised
		}
	}
	return Reading{
		Syntax:     m.syntax,
		Ways:       [][]Condition{{{Text: shown(m.code), Source: true, Line: lineOf(entry.location)}}},
		Everything: !observes(referred),
		Fields:     newWording(nil, referred).form(nil, referred),
	}, promises{}
}

func (r *reader) allowing(entry *rule) rail {
	if isTest(entry) {
		return r.claimOf(entry).yes
	}
	switch value := r.valueOf(entry); value.kind {
	case constantKind:
		return certain(value.constant.Value == ast.Boolean(true)).yes
	case truthKind:
		return value.truth.yes
	}
	return lost()
}

// body words each group of statements that share variables, or else shows the group as source.
func (r *reader) body(body ast.Body) claim {
	all := certain(true)
	for _, group := range independentGroups(body) {
		s := &scope{reader: r, bound: map[ast.Var]symbol{}}
		part := s.group(group)
		if (part.yes.lost || part.yes.has(atom.isLooseEnd)) && r.err == nil {
			r.line = lineOf(group[0].Location)
			part.yes = r.only(r.module.sourceOf(group))
		}
		all = r.both(all, part)
	}
	return all
}

// constants returns those that the subject is compared with.
func (a atom) constants() []*ast.Term {
	switch {
	case a.object.kind != constantKind:
		return nil
	case ast.IsScalar(a.object.constant.Value):
		return []*ast.Term{a.object.constant}
	}
	return itemsOf(a.object.constant.Value)
}
