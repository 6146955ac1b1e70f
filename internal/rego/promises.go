package rego

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// promises are what the sentences say of a request beyond their conditions. Evaluation keeps them.
type promises struct {
	signed []path // the only fields that may be negative
	lists  []path // the fields whose items they speak of; Rego would take an object too, and pass over its keys
}

func promisesOf(ways []way) promises {
	var p promises
	for _, a := range everyAtom(ways...) {
		if a.isNegativeBound() && !slices.ContainsFunc(p.signed, a.subject.path.equals) {
			p.signed = append(p.signed, a.subject.path)
		}
		for _, field := range a.fields() {
			if list, _, inList := field.cutAtItem(); inList && !slices.ContainsFunc(p.lists, list.equals) {
				p.lists = append(p.lists, list)
			}
		}
	}
	return p
}

// withSigns tells of a signed field in each way that reads it and does not bound it,
// since one negative bound lets negative numbers into every way.
func withSigns(ways []way, signed []path) []way {
	told := make([]way, len(ways))
	for i, w := range ways {
		told[i] = slices.Clone(w)
		var read []path
		for _, a := range everyAtom(w) {
			if a.inner == nil {
				read = append(read, a.fields()...)
			}
		}
		readsAny := slices.ContainsFunc(w, func(a atom) bool { return a.observes })
		for _, field := range signed {
			if (readsAny || slices.ContainsFunc(read, field.mayLieIn)) && !w.showsSign(field) {
				told[i] = append(told[i], atom{verb: signedVerb, subject: symbol{kind: fieldKind, path: field}})
			}
		}
	}
	return told
}

// showsSign reports whether a negative bound holds for the field throughout a way.
// One on some item, or in one alternative, says nothing of the other items.
func (w way) showsSign(field path) bool {
	return slices.ContainsFunc(w, func(a atom) bool {
		if a.verb == everyVerb {
			return !slices.ContainsFunc(a.inner, func(inner way) bool { return !inner.showsSign(field) }) &&
				slices.Contains(field, anyItem)
		}
		return a.subject.path.equals(field) && a.isNegativeBound()
	})
}

func (a atom) isNegativeBound() bool {
	isUpperBound := a.verb == "lt" || a.verb == "lte"
	isExact := !a.negated && (a.verb == "equal" || a.verb == oneOfVerb)
	return (isUpperBound || isExact) && a.subject.kind == fieldKind && slices.ContainsFunc(a.constants(), isNegative)
}

func isNegative(term *ast.Term) bool { return isNumber(term) && decimalOf(term).IsNegative() }
