package rego

import (
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
)

func sameType(a, b *ast.Term) bool { return ast.ValueName(a.Value) == ast.ValueName(b.Value) }

func isNull(term *ast.Term) bool { return term.Value == ast.Null{} }

func (r *run) isNullField(term *ast.Term) bool { return isNull(term) && r.isFromInput(term) }

func (r *run) mismatch(a, b *ast.Term) *ast.Term {
	if r.isFromInput(a) && (!r.isFromInput(b) || isNumber(b)) {
		return r.blame(a, mustBeLike(b))
	}
	return r.blame(b, mustBeLike(a))
}

func (r *run) equality(name string, args []*ast.Term) *ast.Term {
	same := r.same(args[0], args[1])
	if spoils(same) || name == "equal" {
		return same
	}
	return boolean(same.Value == ast.Boolean(false))
}

// same compares values of one type. Only a null that the policy wrote can be compared with any type.
func (r *run) same(a, b *ast.Term) *ast.Term {
	switch {
	case doubtOf(a) != sure:
		return r.blame(a, mustBeGiven)
	case doubtOf(b) != sure:
		return r.blame(b, mustBeGiven)
	case isNull(a) && !r.isNullField(a), isNull(b) && !r.isNullField(b):
		return boolean(sameType(a, b))
	case !sameType(a, b):
		return r.mismatch(a, b)
	case isNull(a):
		return r.blame(a, "must not be null")
	}
	left, right := partsOf(a.Value), partsOf(b.Value)
	if len(left) == 0 || len(left) != len(right) {
		return boolean(len(left) == len(right) && a.Equal(b))
	}
	for i := range left {
		if same := r.same(left[i], right[i]); same.Value != ast.Boolean(true) {
			return same
		}
	}
	return boolean(true)
}

// partsOf returns a collection's keys, if it is an object, and then its values.
func partsOf(value ast.Value) []*ast.Term {
	if object, ok := value.(ast.Object); ok {
		return slices.Concat(object.Keys(), itemsOf(object))
	}
	return itemsOf(value)
}

func (r *run) membership(_ string, args []*ast.Term) *ast.Term {
	item, collection := args[0], r.collection(args[1])
	if _, isObject := collection.Value.(ast.Object); spoils(collection) || isObject && r.isFromInput(collection) {
		return r.blame(collection, mustBeCollection)
	}
	r.weigh(collection)
	return r.among(item, itemsOf(collection.Value))
}

// among is false only if the item surely differs from each candidate. The candidates must be paid for.
func (r *run) among(item *ast.Term, candidates []*ast.Term) *ast.Term {
	before := r.spent
	r.weigh(item)
	weight, verdict := r.spent-before, boolean(false)
	for _, candidate := range candidates {
		if !r.spend(weight - 1) {
			break
		}
		switch same := r.same(item, candidate); {
		case same.Value == ast.Boolean(true):
			return same
		case spoils(same):
			r.spend(stepCost)
			if !spoils(verdict) {
				verdict = same
			}
		}
	}
	return verdict
}

// ordering orders numbers, and dates or times of day that are written as text.
func (r *run) ordering(name string, args []*ast.Term) *ast.Term {
	a, b := args[0], args[1]
	left, leftIsText := a.Value.(ast.String)
	right, rightIsText := b.Value.(ast.String)
	var order int
	switch {
	case isNumber(a) && isNumber(b):
		order = decimalOf(a).Cmp(decimalOf(b))
	case !leftIsText || !rightIsText:
		return r.mismatchOrdered(a, b)
	case r.isFromInput(a) && r.isFromInput(b):
		return r.blame(a, mustBeAmount)
	case !sameLayout(string(left), string(right)), r.isUnreal(a, b), r.isUnreal(b, a):
		return r.blame(r.culprit(a, b), "must be written in the same form as the policy's limit")
	default:
		order = strings.Compare(string(left), string(right))
	}
	return boolean(ordered(name, order))
}

func (r *run) mismatchOrdered(a, b *ast.Term) *ast.Term {
	if r.isFromInput(a) && r.isFromInput(b) && !isNumber(a) {
		return r.blame(a, mustBeAmount)
	}
	return r.mismatch(a, b)
}

func ordered(operator string, order int) bool {
	switch operator {
	case "lt":
		return order < 0
	case "lte":
		return order <= 0
	case "gt":
		return order > 0
	}
	return order >= 0
}

// isUnreal reports whether a field, such as 2026-01-99, only has the form of a real date or time.
func (r *run) isUnreal(field, limit *ast.Term) bool {
	return r.isFromInput(field) && layoutOf(limit) != "" && layoutOf(field) == ""
}

// sameLayout reports whether two texts start with a digit and differ only in digits.
// As text, "100" would come before "50".
func sameLayout(a, b string) bool {
	if len(a) != len(b) || a == "" || !isDigit(a[0]) {
		return false
	}
	for i := range len(a) {
		if a[i] != b[i] && (!isDigit(a[i]) || !isDigit(b[i])) {
			return false
		}
	}
	return true
}
