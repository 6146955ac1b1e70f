package rego

import (
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
)

// The steps that stand for Rego's syntax. Any other step is a built-in that the policy calls.
const (
	inputStep      = "(input)"
	getStep        = "(get)"
	definedStep    = "(defined)"
	holdsStep      = "(holds)"
	collectionStep = "(collection)"
	tupleStep      = "(tuple)"
	arrayStep      = "(array)"
	setStep        = "(set)"
	objectStep     = "(object)"
	resultStep     = "(result)"
	solutionStep   = "(solution)"
	joinStep       = "(join)"
	elseStep       = "(else)"
	noneStep       = "(none)"
	singleStep     = "(single)"
	valuesStep     = "(values)"
)

// step pays for one step and takes it. It returns nil if the body that takes it fails.
func (r *run) step(name string, args []*ast.Term) *ast.Term {
	cost := stepCost + len(args)
	for _, arg := range args {
		cost += textCost(arg)
	}
	if !r.spend(cost) {
		return nil
	}
	switch name {
	case inputStep:
		return r.input
	case getStep:
		return r.get(args[0], args[1])
	case definedStep:
		return unlessUndefined(args[0])
	case holdsStep:
		return r.holds(args[0])
	case collectionStep:
		return r.collection(args[0])
	case tupleStep:
		return r.tuple(args[0], args[1])
	case arrayStep:
		return r.array(args)
	case setStep:
		return r.set(args[0])
	case objectStep:
		return r.object(args[0])
	case resultStep:
		return r.resultOf(args[0], args[1:])
	case solutionStep:
		return r.solution(args[0], args[1:])
	case joinStep:
		return r.join(args)
	case elseStep:
		return r.firstSure(args)
	case noneStep:
		return none(args[0])
	case singleStep:
		return r.single(args[0])
	case valuesStep:
		return r.values(args[0])
	}
	return r.apply(name, args)
}

func unlessUndefined(value *ast.Term) *ast.Term {
	if doubtOf(value) == undefined {
		return nil
	}
	return value
}

// holds tests a value that stands as a statement. A missing field is
// false here and only here, since that is how Rego asks whether a flag is set.
func (r *run) holds(value *ast.Term) *ast.Term {
	switch {
	case doubtOf(value) == unknown:
		return value
	case doubtOf(value) == missing, doubtOf(value) == undefined, value.Value == ast.Boolean(false):
		return nil
	case r.isNullField(value):
		return r.blame(value, "must not be null")
	case spellsFalse(value) && r.isFromInput(value):
		return r.blame(value, "must be true or false")
	}
	return boolean(true)
}

// spellsFalse knows the text that is true to Rego, and false to the owner.
func spellsFalse(value *ast.Term) bool {
	text, _ := value.Value.(ast.String)
	return strings.EqualFold(string(text), "false")
}

// resultOf returns a function's result, unless its arguments are in doubt.
func (r *run) resultOf(result *ast.Term, arguments []*ast.Term) *ast.Term {
	if i := slices.IndexFunc(arguments, spoils); i >= 0 {
		return r.blame(arguments[i], mustBeGiven)
	}
	return result
}

// solution pairs the value of a body with true, or with the doubt in which the body stands.
func (r *run) solution(value *ast.Term, checked []*ast.Term) *ast.Term {
	r.weigh(value)
	checked = append(checked, value)
	// An unknown has the more telling reason.
	first := slices.IndexFunc(checked, func(term *ast.Term) bool { return doubtOf(term) == unknown })
	if first < 0 {
		first = slices.IndexFunc(checked, spoils)
	}
	if first < 0 {
		return ast.ArrayTerm(value, boolean(true))
	}
	return ast.ArrayTerm(value, r.blame(checked[first], mustBeGiven))
}

func valueIn(solution *ast.Term) *ast.Term { return solution.Value.(*ast.Array).Elem(0) }
func doubtIn(solution *ast.Term) *ast.Term { return solution.Value.(*ast.Array).Elem(1) }
func isSure(solution *ast.Term) bool       { return !spoils(doubtIn(solution)) }

func (r *run) join(lists []*ast.Term) *ast.Term {
	var all []*ast.Term
	for _, solutions := range lists {
		all = append(all, itemsOf(solutions.Value)...)
	}
	r.spend(len(all))
	return ast.ArrayTerm(all...)
}

// firstSure joins the branches of an else chain, up to the first that surely applies.
func (r *run) firstSure(branches []*ast.Term) *ast.Term {
	for i, solutions := range branches {
		if slices.ContainsFunc(itemsOf(solutions.Value), isSure) {
			return r.join(branches[:i+1])
		}
	}
	return r.join(branches)
}

func none(solutions *ast.Term) *ast.Term {
	all := itemsOf(solutions.Value)
	switch {
	case len(all) == 0:
		return boolean(true)
	case slices.ContainsFunc(all, isSure):
		return nil
	}
	return doubtIn(all[0])
}

// single returns a rule's value: one that is sure, and that no other solution could contradict.
func (r *run) single(solutions *ast.Term) *ast.Term {
	all := itemsOf(solutions.Value)
	if len(all) == 0 {
		return undefined.term()
	}
	chosen := slices.IndexFunc(all, isSure)
	if chosen < 0 {
		return doubtIn(all[0])
	}
	value := valueIn(all[chosen])
	// Negative numbers all look alike, so two of them may differ.
	opaque := r.weigh(value) != nil
	for i, solution := range all {
		switch {
		case i == chosen, !opaque && valueIn(solution).Equal(value):
		case isSure(solution):
			return unknown.term()
		default:
			return doubtIn(solution)
		}
	}
	return value
}

// values returns the values of all solutions, which must all be sure.
func (r *run) values(solutions *ast.Term) *ast.Term {
	all := itemsOf(solutions.Value)
	for i, solution := range all {
		if !isSure(solution) {
			return doubtIn(solution)
		}
		all[i] = valueIn(solution)
	}
	return ast.ArrayTerm(all...)
}
