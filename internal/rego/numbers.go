package rego

import (
	"errors"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/shopspring/decimal"
)

// Arithmetic is done here, in decimal, because OPA's rounds to binary.
const (
	maxDigits       = 40  // on either side of the point, in a policy or a request
	maxResultLength = 200 // of a computed number
	quotientDigits  = 100 // after the point; no other result is rounded
	arithmeticCost  = 8
)

var errNumberTooLong = errors.New("the policy computes a number with too many digits")

func parseNumber(text string) (decimal.Decimal, bool) {
	if len(text) > maxResultLength {
		return decimal.Decimal{}, false
	}
	number, err := decimal.NewFromString(text)
	exponent := int64(number.Exponent())
	return number, err == nil && exponent >= -maxDigits && exponent+int64(number.NumDigits()) <= maxDigits
}

func isNumber(term *ast.Term) bool {
	_, ok := term.Value.(ast.Number)
	return ok
}

// decimalOf takes a number that is known to be within bounds.
func decimalOf(term *ast.Term) decimal.Decimal {
	return decimal.RequireFromString(string(term.Value.(ast.Number)))
}

func numberTerm(number decimal.Decimal) *ast.Term { return ast.NewTerm(ast.Number(number.String())) }

// canonical writes 50.0 and 5e1 as 50, so that equal numbers are equal keys.
func canonical(literal ast.Number) *ast.Term { return numberTerm(decimalOf(ast.NewTerm(literal))) }

func (r *run) result(number decimal.Decimal) *ast.Term {
	term := numberTerm(number)
	if len(term.Value.(ast.Number)) > maxResultLength {
		r.stop(errNumberTooLong)
	}
	return term
}

// decimals returns terms as numbers, or else a doubt.
func (r *run) decimals(terms []*ast.Term) (numbers []decimal.Decimal, doubtful *ast.Term) {
	for _, term := range terms {
		if !isNumber(term) || !r.spend(arithmeticCost) {
			return nil, r.blame(term, mustBeAmount)
		}
		numbers = append(numbers, decimalOf(term))
	}
	return numbers, nil
}

func (r *run) arithmetic(name string, args []*ast.Term) *ast.Term {
	if _, isSet := args[0].Value.(ast.Set); isSet && name == "minus" {
		return r.setOperation(name, args)
	}
	numbers, doubtful := r.decimals(args)
	if doubtful != nil {
		return doubtful
	}
	a, b := numbers[0], numbers[len(numbers)-1]
	switch {
	case (name == "div" || name == "rem") && b.IsZero():
		return r.blame(args[1], "must not be zero")
	case name == "rem" && (!a.IsInteger() || !b.IsInteger()):
		return r.blame(r.culprit(args...), "must be a whole number")
	}
	return r.result(compute(name, a, b))
}

func compute(name string, a, b decimal.Decimal) decimal.Decimal {
	switch name {
	case "plus":
		return a.Add(b)
	case "minus":
		return a.Sub(b)
	case "mul":
		return a.Mul(b)
	case "div":
		return a.DivRound(b, quotientDigits)
	case "rem":
		return a.Mod(b)
	case "abs":
		return a.Abs()
	case "round":
		return a.Round(0)
	case "ceil":
		return a.Ceil()
	}
	return a.Floor()
}

func (r *run) aggregate(name string, args []*ast.Term) *ast.Term {
	if _, isObject := args[0].Value.(ast.Object); isObject || spoils(r.collection(args[0])) {
		return r.blame(args[0], mustBeCollection)
	}
	numbers, doubtful := r.decimals(itemsOf(args[0].Value))
	switch {
	case doubtful != nil:
		return doubtful
	case name == "sum":
		return r.result(decimal.Sum(decimal.NewFromInt(0), numbers...))
	case len(numbers) == 0:
		return r.blame(args[0], "must not be empty")
	case name == "min":
		return r.result(slices.MinFunc(numbers, decimal.Decimal.Cmp))
	}
	return r.result(slices.MaxFunc(numbers, decimal.Decimal.Cmp))
}

// toNumber lets in no null, boolean or negative number by way of text.
func (r *run) toNumber(_ string, args []*ast.Term) *ast.Term {
	if isNumber(args[0]) {
		return args[0]
	}
	text, _ := args[0].Value.(ast.String)
	if number, ok := parseNumber(string(text)); ok && isDigit(text[0]) && !number.IsNegative() {
		return r.result(number)
	}
	return r.blame(args[0], mustBeAmount)
}
