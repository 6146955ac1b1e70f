package rego

import (
	"maps"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// scope is what the reader knows within one body.
type scope struct {
	*reader
	bound   map[ast.Var]symbol
	list    path // the one list of the input whose items it goes through
	choices int  // how many it has made
	depth   int  // of not, every and comprehensions
}

func (s *scope) inner() *scope {
	return &scope{reader: s.reader, bound: maps.Clone(s.bound), list: s.list, depth: s.depth + 1}
}

// group reads statements of a rule. If they go through a list, some item must meet those that speak of it.
func (s *scope) group(statements ast.Body) claim {
	ofRequest, ofItem := certain(true), certain(true)
	for _, statement := range statements {
		if part := s.statement(statement); part.yes.has(atom.isOfItem) || part.no.has(atom.isOfItem) {
			ofItem = s.both(ofItem, part)
		} else {
			ofRequest = s.both(ofRequest, part)
		}
	}
	if s.list == nil {
		return ofRequest
	}
	s.line = lineOf(statements[0].Location)
	return s.both(ofRequest, claim{
		yes: s.quantified(someVerb, s.list, ofItem.yes), no: s.quantified(everyVerb, s.list, ofItem.no),
	})
}

func (s *scope) statements(body ast.Body) claim {
	all := certain(true)
	for _, statement := range body {
		all = s.both(all, s.statement(statement))
	}
	return all
}

// derived returns the symbol of a head whose body does no more than name its parts.
func (s *scope) derived(body ast.Body, head *ast.Term) symbol {
	names := s.statements(body).yes
	value := s.symbol(head)
	limits := names.has(func(a atom) bool { return a.verb != givenVerb || !value.needs(a.subject) })
	if names.lost || len(names.ways) != 1 || limits || s.choices > 0 {
		return symbol{}
	}
	return value
}

func (s *scope) statement(statement *ast.Expr) claim {
	s.line = lineOf(statement.Location)
	if statement.Negated {
		return s.not(ast.Body{statement.Complement()})
	}
	switch terms := statement.Terms.(type) {
	case *ast.Term:
		return s.bare(terms)
	case []*ast.Term:
		if statement.IsEquality() {
			return s.unify(terms[1], terms[2])
		}
		return s.test(terms)
	case *ast.Not:
		return s.not(terms.Body)
	case *ast.Every:
		return s.every(terms)
	}
	return noWords()
}

func (s *scope) not(body ast.Body) claim {
	inner := s.inner()
	denied := inner.statements(body)
	if inner.list.equals(s.list) {
		return denied.negation()
	}
	return noWords()
}

func (s *scope) every(every *ast.Every) claim {
	domain, line := s.symbol(every.Domain), s.line
	inner := s.inner()
	index, item := inner.loop(domain)
	if item.kind != fieldKind || every.Key != nil && !inner.name(every.Key, index) || !inner.name(every.Value, item) {
		return noWords()
	}
	demanded := inner.statements(every.Body)
	s.line = line
	return claim{
		yes: s.quantified(everyVerb, domain.path, demanded.yes), no: s.quantified(someVerb, domain.path, demanded.no),
	}
}

// bare reads a term that stands as a statement.
func (s *scope) bare(term *ast.Term) claim {
	switch value := term.Value.(type) {
	case ast.Call:
		return s.test(value)
	case ast.Ref:
		if test, keys := s.module.ruleAt(value); test != nil && len(keys) == 0 && isTest(test) {
			return s.claimOf(test)
		}
		if set, key, ok := s.setLookUp(value); ok {
			return s.membership(s.symbol(key), set)
		}
	}
	switch value := s.symbol(term); {
	case value.kind == constantKind:
		return certain(value.constant.Value != ast.Boolean(false))
	case value.kind == fieldKind && len(value.path) == 0:
		return certain(true)
	case value.isField():
		set := s.either(atom{verb: setVerb, subject: value})
		if value.passedOn.equals(value.path) {
			set.no = lost()
		} else if value.passedOn != nil {
			set.no = s.and(s.given(symbol{kind: fieldKind, path: value.passedOn}).yes, set.no)
		}
		return set
	case value.kind == truthKind:
		return *value.truth
	}
	return noWords()
}

// setLookUp recognizes allowed[input.kind], where allowed is a constant set.
func (s *scope) setLookUp(ref ast.Ref) (set symbol, key *ast.Term, ok bool) {
	alias, keys := s.module.ruleAt(ref)
	name, isVariable := ref[0].Value.(ast.Var)
	switch {
	case alias != nil && len(keys) == 1:
		set = s.valueOf(alias)
	case isVariable && len(ref) == 2:
		set = s.bound[name]
	}
	if set.kind != constantKind {
		return set, nil, false
	}
	_, isSet := set.constant.Value.(ast.Set)
	return set, ref[len(ref)-1], isSet && !slices.ContainsFunc(itemsOf(set.constant.Value), func(item *ast.Term) bool {
		return item.Value == ast.Boolean(false)
	})
}

func (s *scope) isPattern(term *ast.Term) bool {
	switch value := term.Value.(type) {
	case ast.Var:
		_, isBound := s.bound[value]
		return !isBound && !isRoot(value)
	case *ast.Array:
		return value.Until(s.isPattern)
	}
	return false
}

func (s *scope) unify(left, right *ast.Term) claim {
	if !s.isPattern(left) && s.isPattern(right) {
		left, right = right, left
	}
	if !s.isPattern(left) {
		return s.comparison("equal", s.symbol(left), s.symbol(right))
	}
	if value := s.symbol(right); s.name(left, value) {
		return s.given(value)
	}
	return noWords()
}

// given claims that a symbol has a value that is not in doubt.
func (s *scope) given(value symbol) claim {
	switch isItem := len(value.path) > 0 && value.path[len(value.path)-1] == anyItem; {
	case value.kind == unworded, value.kind == setRuleKind, value.kind == tallyKind, value.kind == truthKind:
		return noWords()
	case value.kind == messageKind:
		return claim{yes: lost(), no: never()}
	case value.kind == tupleKind:
		return s.given(value.instant())
	case isItem, len(value.fields()) == 0, value.kind == fieldKind && len(value.path) == 0:
		return certain(true)
	case value.kind == fieldKind && !value.isField():
		return noWords()
	}
	return claim{yes: s.only(atom{verb: givenVerb, subject: value}), no: never()}
}

// name binds a pattern that is nothing but new variables.
func (s *scope) name(pattern *ast.Term, value symbol) bool {
	if !s.isPattern(pattern) {
		return false
	}
	parts, isArray := pattern.Value.(*ast.Array)
	if !isArray {
		s.bound[pattern.Value.(ast.Var)] = value
		return true
	}
	for i := range parts.Len() {
		if value.kind != tupleKind || len(value.parts) != parts.Len() || !s.name(parts.Elem(i), value.parts[i]) {
			return false
		}
	}
	return true
}
