package rego

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// isTest reports whether a rule is true if any of its bodies holds, and otherwise false or undefined.
func isTest(r *rule) bool { return r.arity == 0 && isPredicate(r) }

// isPredicate is isTest for functions too.
func isPredicate(r *rule) bool {
	return r.shape == singleShape && !slices.ContainsFunc(r.branches(), func(branch *ast.Rule) bool {
		return branch.Head.Value.Value != ast.Boolean(true) && !r.isOtherwiseFalse(branch)
	})
}

// isOtherwiseFalse knows a default of false, and an “else := false”
// that no other branch can overrule or contradict.
func (r *rule) isOtherwiseFalse(branch *ast.Rule) bool {
	if branch.Head.Value.Value != ast.Boolean(false) {
		return false
	}
	if branch == r.fallback {
		return true
	}
	isOnlyElse := len(r.definitions) == 1 && branch == r.definitions[0].Else && branch.Else == nil
	defaultAgrees := r.fallback == nil || r.fallback.Head.Value.Value == ast.Boolean(false)
	return isOnlyElse && defaultAgrees && isUnconditional(branch)
}

func isUnconditional(branch *ast.Rule) bool {
	return len(branch.Body) == 1 && branch.Body[0].Equal(ast.NewExpr(boolean(true)))
}

// anyBranch claims that some branch of a predicate or a set rule holds.
func (r *reader) anyBranch(of *rule, read func(branch *ast.Rule) claim) claim {
	defer func(line int) { r.line = line }(r.line)
	noBranch := certain(true)
	for _, branch := range of.branches() {
		if of.shape == setShape || !of.isOtherwiseFalse(branch) {
			noBranch = r.both(noBranch, read(branch).negation())
		}
	}
	return noBranch.negation()
}

// claimOf claims that some body of a test or a set rule holds.
func (r *reader) claimOf(test *rule) claim {
	if _, found := r.claims[test]; !found {
		r.claims[test] = r.anyBranch(test, func(branch *ast.Rule) claim { return r.body(branch.Body) })
	}
	return r.claims[test]
}

// function reads a call of a predicate as its bodies, with the arguments in their places.
func (s *scope) function(called *rule, args []symbol) claim {
	if !isPredicate(called) || called.fallback != nil || len(args) == 0 || !s.spend(called.size()) {
		return noWords()
	}
	sure := always()
	for _, arg := range args {
		if arg.kind != constantKind && arg.kind != fieldKind && arg.kind != phraseKind {
			return noWords()
		}
		sure = s.and(sure, s.given(arg).yes)
	}
	result := s.anyBranch(called, func(branch *ast.Rule) claim {
		inner := s.inner()
		inner.bound = map[ast.Var]symbol{}
		for i, arg := range args {
			if !slices.Contains(called.definitions, branch) || !inner.name(branch.Head.Args[i], arg.passed()) {
				return noWords()
			}
		}
		if s.list == nil {
			return inner.group(branch.Body)
		}
		return inner.statements(branch.Body)
	})
	return claim{yes: s.and(sure, result.yes), no: s.and(sure, result.no)}
}

// size pays for reading a function, which unlike a rule is read again at each use.
func (r *rule) size() int {
	size := 0
	for _, definition := range r.definitions {
		ast.WalkTerms(definition, func(term *ast.Term) bool {
			size += stepCost + textCost(term)
			return false
		})
	}
	return size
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
		value = r.valueOfOnly(branches[0])
	case isTest(alias) && slices.ContainsFunc(branches, alias.isOtherwiseFalse):
		value = symbol{kind: truthKind, truth: new(r.claimOf(alias))}
	}
	r.values[alias] = value
	return value
}

// valueOfOnly reads a rule with one branch, such as “cost := input.amount” or “cheap := cost <= 5”.
func (r *reader) valueOfOnly(branch *ast.Rule) symbol {
	s := &scope{reader: r, bound: map[ast.Var]symbol{}}
	value := s.derived(branch.Body, branch.Head.Value).passed()
	// A function of the policy could be undefined, which is not false.
	if call, isCall := branch.Head.Value.Value.(ast.Call); isCall && value.kind == unworded && isUnconditional(branch) {
		if _, isBuiltin := builtinNamed(call[0].String()); isBuiltin {
			r.line = lineOf(branch.Location)
			value = symbol{kind: truthKind, truth: new(s.test(call))}
		}
	}
	iterates := s.list != nil || s.choices > 0 // so that the rule could have several values
	isUnreadable := value.kind == truthKind && value.truth.yes.lost && value.truth.no.lost
	if iterates || isUnreadable {
		return symbol{}
	}
	return value
}

func mayLackKey(branch *ast.Rule) bool {
	if branch.Head.Key == nil {
		return true
	}
	_, isVariable := branch.Head.Key.Value.(ast.Var)
	return !isVariable && !ast.IsScalar(branch.Head.Key.Value)
}
