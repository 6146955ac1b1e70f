package rego

import (
	"slices"
	"strconv"
	"strings"
	"unique"
)

// Bounds on a reading. What exceeds them is shown as source.
const (
	maxWays       = 16
	maxConditions = 32
	maxAtoms      = 1024 // of all ways, with those inside every and some
)

// The verbs of an atom, besides the built-ins equal, lt, lte, startswith, endswith, contains and is_….
const (
	oneOfVerb    = "one of"
	includesVerb = "includes"
	setVerb      = "set"
	givenVerb    = "given"
	everyVerb    = "every"
	someVerb     = "some"
	signedVerb   = "signed"
	sourceVerb   = "source"
)

// atom is one condition of a way.
type atom struct {
	verb            string
	negated         bool
	subject, object symbol
	inner           []way  // what every or some demands of an item
	source          string // of a part that has no words
	observes        bool   // that part reads the request beyond its context
	line            int
	id              unique.Handle[string] // of all but negated and line
}

// way is a conjunction.
type way []atom

// rail is a disjunction. If it is lost, it could not be put into words.
type rail struct {
	ways []way
	lost bool
}

// claim says exactly when a statement surely holds, and when it surely does not. Otherwise it is in doubt.
type claim struct{ yes, no rail }

func always() rail { return rail{ways: []way{{}}} }
func never() rail  { return rail{} }
func lost() rail   { return rail{lost: true} }

func certain(holds bool) claim {
	if holds {
		return claim{yes: always(), no: never()}
	}
	return claim{yes: never(), no: always()}
}

func noWords() claim { return claim{yes: lost(), no: lost()} }

func (c claim) negation() claim { return claim{yes: c.no, no: c.yes} }

func (r rail) has(test func(atom) bool) bool {
	return slices.ContainsFunc(r.ways, func(w way) bool { return slices.ContainsFunc(w, test) })
}

func (a atom) isOfItem() bool { return a.subject.isOfItem() || a.object.isOfItem() }

// needs reports whether the atom cannot hold unless a symbol has a value.
func (a atom) needs(s symbol) bool {
	return (a.verb != setVerb || !a.negated) && (a.subject.needs(s) || a.object.needs(s))
}

func (w way) holds(wanted atom) bool {
	return slices.ContainsFunc(w, func(a atom) bool { return a.id == wanted.id && a.negated == wanted.negated })
}

func (w way) implies(other way) bool {
	return !slices.ContainsFunc(other, func(a atom) bool { return !w.holds(a) })
}

// only returns the rail of one atom.
func (r *reader) only(a atom) rail {
	parts := []string{a.verb, a.subject.key(), a.object.key(), a.source}
	for _, inner := range a.inner {
		parts = append(parts, "|")
		for _, part := range inner {
			parts = append(parts, strconv.FormatBool(part.negated), part.id.Value())
		}
	}
	for _, part := range parts {
		if !r.spend(len(part)) {
			return lost()
		}
	}
	a.id, a.line = unique.Make(strings.Join(parts, "")), r.line
	return rail{ways: []way{{a}}}
}

// either returns the claim of an atom whose negation can be worded too.
func (r *reader) either(a atom) claim {
	// To rule out “delete ” rules out nothing.
	if slices.ContainsFunc(a.constants(), hasEdgeSpace) {
		return claim{yes: r.only(a), no: lost()}
	}
	opposite := a
	opposite.negated = !a.negated
	return claim{yes: r.only(a), no: r.only(opposite)}
}

func (r *reader) both(a, b claim) claim { return claim{yes: r.and(a.yes, b.yes), no: r.or(a.no, b.no)} }

func (r *reader) or(a, b rail) rail {
	if a.lost || b.lost {
		return lost()
	}
	return r.simplest(slices.Concat(a.ways, b.ways))
}

func (r *reader) and(a, b rail) rail {
	if a.lost || b.lost {
		return lost()
	}
	var ways []way
	for _, first := range a.ways {
		for _, second := range b.ways {
			joined, possible := r.conjoin(first, second)
			if len(joined) > maxConditions || r.err != nil {
				return lost()
			}
			if possible {
				ways = append(ways, joined)
			}
		}
	}
	return r.simplest(ways)
}

// conjoin drops repetitions, and each “is given” that goes without saying.
func (r *reader) conjoin(first, second way) (joined way, possible bool) {
	r.spend(stepCost * (1 + len(first) + len(second)))
	joined = slices.Clone(first)
	for _, a := range second {
		opposite := a
		opposite.negated = !a.negated
		if joined.holds(opposite) {
			return nil, false
		}
		if !joined.holds(a) {
			joined = append(joined, a)
		}
	}
	return slices.DeleteFunc(slices.Clone(joined), func(given atom) bool {
		return given.verb == givenVerb && r.spend(len(joined)) &&
			slices.ContainsFunc(joined, func(a atom) bool { return a.id != given.id && a.needs(given.subject) })
	}), true
}

// simplest drops each way that allows nothing beyond another.
func (r *reader) simplest(ways []way) rail {
	var kept []way
	for _, w := range ways {
		if !r.spend(1 + len(kept)*len(w)) {
			return lost()
		}
		if !slices.ContainsFunc(kept, w.implies) {
			kept = append(slices.DeleteFunc(kept, func(other way) bool { return other.implies(w) }), w)
		}
	}
	if len(kept) > maxWays {
		return lost()
	}
	return rail{ways: kept}
}

// quantified words a demand on the items of a list. One that is empty or nested has no clear words.
func (r *reader) quantified(verb string, list path, inner rail) rail {
	nested := inner.has(func(a atom) bool { return a.inner != nil || a.verb == sourceVerb || a.isLooseEnd() })
	if inner.lost || nested || !inner.has(atom.isOfItem) {
		return lost()
	}
	return r.only(atom{verb: verb, subject: symbol{kind: fieldKind, path: list}, inner: inner.ways})
}

// isLooseEnd reports whether the atom is left from a value that was computed and never compared.
func (a atom) isLooseEnd() bool { return a.verb == givenVerb && a.subject.kind != fieldKind }

// countAtoms is len(everyAtom(ways...)), without the copies of what the ways share.
func countAtoms(ways []way) int {
	count := 0
	for _, w := range ways {
		for i := range w {
			count += 1 + countAtoms(w[i].inner)
		}
	}
	return count
}

// everyAtom returns the atoms of ways, with those inside every and some.
func everyAtom(ways ...way) []atom {
	var atoms []atom
	for _, a := range slices.Concat(ways...) {
		atoms = append(append(atoms, a), everyAtom(a.inner...)...)
	}
	return atoms
}

func (a atom) fields() []path { return slices.Concat(a.subject.fields(), a.object.fields()) }
