package rego

import (
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/shopspring/decimal"
)

// maxCases bounds the search for a request that no way allows, counted in conditions tried.
const maxCases = 100_000

// putsNoLimit reports whether ways cover every well-typed request, given the right time and context.
// It can miss that they do.
func putsNoLimit(ways []way) bool {
	remaining := maxCases
	return covers(ways, &remaining)
}

func covers(ways []way, remaining *int) bool {
	limits := make([][]question, len(ways))
	for i, w := range ways {
		for _, a := range w {
			if isLimit(a, remaining) {
				limits[i] = append(limits[i], questionOf(a))
			}
		}
	}
	return coversEachAnswer(limits, remaining)
}

func isLimit(a atom, remaining *int) bool {
	fields := a.fields()
	switch {
	case a.verb == sourceVerb:
		return a.observes
	case len(fields) == 0, slices.ContainsFunc(fields, path.isContext), a.verb == givenVerb, a.verb == signedVerb:
		return false
	case a.inner != nil:
		return !covers(a.inner, remaining)
	case a.subject.key() == a.object.key():
		return a.negated != (a.verb == "lt")
	case a.verb == "is_null", slices.ContainsFunc(a.constants(), isNull):
		return !a.negated
	case isTypeTest(a.verb):
		return a.negated
	case a.verb == "startswith", a.verb == "endswith", a.verb == "contains":
		return a.negated || !slices.ContainsFunc(a.constants(), ast.StringTerm("").Equal)
	}
	return true
}

// question is an atom as a test of one unknown, which it shares with the atoms on the same topic.
type question struct {
	topic   string
	answers []*ast.Term // one for each case that the atom tells apart
	accepts func(answer *ast.Term) bool
}

func questionOf(a atom) question {
	constants := a.constants()
	if len(constants) > 0 && !a.ordersText() && slices.Contains([]string{"equal", oneOfVerb, "lt", "lte"}, a.verb) {
		return question{
			topic:   ast.ValueName(constants[0].Value) + a.subject.key(),
			answers: answersAround(constants, strings.Contains(a.subject.format, " minus ")),
			accepts: func(answer *ast.Term) bool {
				if a.verb == "lt" || a.verb == "lte" {
					return ordered(a.verb, decimalOf(answer).Cmp(decimalOf(constants[0]))) != a.negated
				}
				return slices.ContainsFunc(constants, answer.Equal) != a.negated
			},
		}
	}
	topic, wanted := a.id.Value(), !a.negated
	if a.verb == "lt" && !a.ordersText() {
		topic, wanted = "lte"+a.object.key()+a.subject.key(), a.negated
	}
	return question{topic: topic, answers: []*ast.Term{boolean(true), boolean(false)}, accepts: boolean(wanted).Equal}
}

func answersAround(constants []*ast.Term, signed bool) []*ast.Term {
	answers := slices.Clone(constants)
	switch constants[0].Value.(type) {
	case ast.Boolean:
		return []*ast.Term{boolean(true), boolean(false)}
	case ast.Number:
		hair := decimal.New(1, -maxDigits-1)
		for _, number := range constants {
			answers = append(answers, numberTerm(decimalOf(number).Add(hair)))
			if signed || !decimalOf(number).IsZero() {
				answers = append(answers, numberTerm(decimalOf(number).Sub(hair)))
			}
		}
		return answers
	}
	return append(answers, ast.StringTerm("\x00 another text"))
}

// coversEachAnswer splits on one topic at a time, until a way is met or none is left.
func coversEachAnswer(ways [][]question, remaining *int) bool {
	if len(ways) == 0 || slices.ContainsFunc(ways, func(w []question) bool { return len(w) == 0 }) {
		return len(ways) > 0
	}
	topic := ways[0][0].topic
	var answers []*ast.Term
	cost := 0
	for _, q := range slices.Concat(ways...) {
		cost += len(q.answers)
		if q.topic == topic {
			answers = append(answers, q.answers...)
		}
	}
	for _, answer := range answers {
		*remaining -= cost
		if *remaining < 0 {
			return false
		}
		var open [][]question
		for _, w := range ways {
			if !slices.ContainsFunc(w, func(q question) bool { return q.topic == topic && !q.accepts(answer) }) {
				open = append(open, slices.DeleteFunc(slices.Clone(w), func(q question) bool { return q.topic == topic }))
			}
		}
		if !coversEachAnswer(open, remaining) {
			return false
		}
	}
	return true
}
