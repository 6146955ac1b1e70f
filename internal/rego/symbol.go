package rego

import (
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
)

// symbol is what the reader knows of a term. The zero symbol is one that it cannot word.
type symbol struct {
	kind     symbolKind
	constant *ast.Term // of a constant
	path     path      // of a field, or of the list that an index is into
	passedOn path      // the field, or one that holds it, that went through a rule and so cannot count as missing
	format   string    // of a phrase, with a %s for each part
	typ      string    // of a phrase: number, string, time or span
	parts    []symbol  // of a phrase or a tuple; for a column, the list and what is taken from each item
	choice   *choice
	empty    rail   // of a set rule or its tally: when it has no members
	truth    *claim // of a rule that is either true or false
}

type symbolKind int

const (
	unworded symbolKind = iota
	constantKind
	fieldKind
	phraseKind  // such as “the length of items”
	tupleKind   // such as the hour, minute and second
	indexKind   // the position of the item in hand
	choiceKind  // any one of several constants
	columnKind  // one value from each item of a list
	setRuleKind // a rule such as “deny contains why”
	tallyKind   // the count of such a rule
	truthKind   // a rule that is either true or false
	messageKind // a text from sprintf: it has no words, but is never undefined
)

// choice can be worded as “one of” if one comparison uses it, at the depth at which it was made.
type choice struct {
	constants []*ast.Term
	depth     int
	used      bool
}

// constant returns the symbol of a folded value, which is nil if the reader ran out of budget.
func constant(value *ast.Term) symbol {
	if value == nil || doubtOf(value) != sure {
		return symbol{}
	}
	return symbol{kind: constantKind, constant: value}
}

func phrase(typ, format string, parts ...symbol) symbol {
	return symbol{kind: phraseKind, typ: typ, format: format, parts: parts}
}

// isSubject reports whether a sentence can start with the symbol.
func (s symbol) isSubject() bool {
	return s.kind == phraseKind || s.kind == fieldKind && s.path.isQuotable()
}

func (s symbol) isField() bool { return s.kind == fieldKind && s.isSubject() }

// canBe reports whether the symbol is a subject that can have a type.
func (s symbol) canBe(typ string) bool {
	return s.isField() || s.kind == phraseKind && s.typ == typ
}

// passed returns the symbol as a rule or a function hands it on.
func (s symbol) passed() symbol {
	if s.kind == fieldKind {
		s.passedOn = s.path
	}
	return s
}

// key tells any two symbols apart that can stand in a sentence.
func (s symbol) key() string {
	if s.kind == constantKind {
		return s.constant.String()
	}
	keys := []string{s.format + s.path.key()}
	for _, part := range s.parts {
		keys = append(keys, part.key())
	}
	return "(" + strings.Join(keys, " ") + ")"
}

func (s symbol) fields() []path {
	if s.kind == fieldKind {
		return []path{s.path}
	}
	var fields []path
	for _, part := range s.parts {
		fields = append(fields, part.fields()...)
	}
	return fields
}

// isOfItem reports whether the symbol depends on the item in hand.
func (s symbol) isOfItem() bool {
	return s.kind != columnKind && (slices.Contains(s.path, anyItem) || slices.ContainsFunc(s.parts, symbol.isOfItem))
}

// needs reports whether the symbol has no value unless another has.
func (s symbol) needs(other symbol) bool {
	if s.kind == fieldKind {
		return other.kind == fieldKind && s.path.hasPrefix(other.path)
	}
	return s.kind == other.kind && s.key() == other.key() ||
		slices.ContainsFunc(s.parts, func(part symbol) bool { return part.needs(other) })
}
