package rego

import (
	"context"
	"slices"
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
	r := &reader{run: newRun(context.Background(), time.Time{}), module: m, claims: map[*rule]claim{}, values: map[*rule]symbol{}}
	entry := m.named[entryPoint]
	referred := m.fieldsReadBy(entry)
	if allowing := r.allowing(entry); !allowing.lost && r.err == nil && countAtoms(allowing.ways) <= maxAtoms {
		promised := promisesOf(allowing.ways)
		ways := withSigns(allowing.ways, promised.signed)
		words := newWording(ways, referred)
		if conditions, fits := words.conditions(ways); fits {
			return Reading{Syntax: m.syntax, Ways: conditions, Everything: putsNoLimit(ways), Fields: words.form(ways, referred)}, promised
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
	if value := r.valueOf(entry); value.kind == constantKind {
		return certain(value.constant.Value == ast.Boolean(true)).yes
	}
	return lost()
}

// isTest reports whether a rule is true if any of its bodies holds, and otherwise false or undefined.
func isTest(r *rule) bool {
	return r.shape == singleShape && r.arity == 0 && !slices.ContainsFunc(r.branches(), func(branch *ast.Rule) bool {
		value := branch.Head.Value.Value
		return value != ast.Boolean(true) && (value != ast.Boolean(false) || branch != r.fallback)
	})
}

// claimOf claims that some body of a test or a set rule holds.
func (r *reader) claimOf(test *rule) claim {
	if known, found := r.claims[test]; found {
		return known
	}
	defer func(line int) { r.line = line }(r.line)
	noBody := certain(true)
	for _, branch := range test.branches() {
		if branch != test.fallback || branch.Head.Value.Value == ast.Boolean(true) {
			noBody = r.both(noBody, r.body(branch.Body).negation())
		}
	}
	r.claims[test] = noBody.negation()
	return r.claims[test]
}

// valueOf returns the symbol that a rule is another name for.
func (r *reader) valueOf(alias *rule) symbol {
	if known, found := r.values[alias]; found {
		return known
	}
	defer func(line int) { r.line = line }(r.line)
	var value symbol
	switch branches := alias.branches(); {
	case alias.shape == setShape && !slices.ContainsFunc(branches, mayLackKey):
		value = symbol{kind: setRuleKind, empty: r.claimOf(alias).no}
	case alias.shape == singleShape && alias.arity == 0 && len(branches) == 1:
		s := &scope{reader: r, bound: map[ast.Var]symbol{}}
		if value = s.derived(branches[0].Body, branches[0].Head.Value); s.list != nil {
			value = symbol{}
		}
		value.viaRule = true
	}
	r.values[alias] = value
	return value
}

func mayLackKey(branch *ast.Rule) bool {
	if branch.Head.Key == nil {
		return true
	}
	_, isVariable := branch.Head.Key.Value.(ast.Var)
	return !isVariable && !ast.IsScalar(branch.Head.Key.Value)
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
