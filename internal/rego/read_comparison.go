package rego

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// test reads a call that stands as a statement.
func (s *scope) test(call []*ast.Term) claim {
	name, args := call[0].String(), s.symbols(call[1:])
	if function, _ := s.module.ruleAt(operatorOf(call)); function != nil {
		return s.function(function, args)
	}
	if folded := s.fold(name, args); folded.kind == constantKind {
		return certain(folded.constant.Value != ast.Boolean(false))
	}
	switch name {
	case "equal", "lt", "lte", "gt", "gte", "neq":
		return s.comparison(name, args[0], args[1])
	case "internal.member_2":
		return s.membership(args[0], args[1])
	case "startswith", "endswith", "contains":
		return s.textTest(name, args[0], args[1])
	}
	if isTypeTest(name) && name != "is_set" && args[0].isField() {
		return s.either(atom{verb: name, subject: args[0]})
	}
	return noWords()
}

func (s *scope) comparison(name string, subject, object symbol) claim {
	if folded := s.fold(name, []symbol{subject, object}); folded.kind == constantKind {
		return certain(folded.constant.Value == ast.Boolean(true))
	}
	if subject.kind == constantKind || subject.kind == choiceKind {
		subject, object = object, subject
		if mirrored, found := map[string]string{"lt": "gt", "lte": "gte", "gt": "lt", "gte": "lte"}[name]; found {
			name = mirrored
		}
	}
	if object.kind == choiceKind {
		// “Differs from some” is not the negation of “is one of”.
		if name != "equal" {
			return noWords()
		}
		return s.membership(subject, s.choose(object))
	}
	if opposite, found := map[string]string{"neq": "equal", "gt": "lte", "gte": "lt"}[name]; found {
		return s.comparison(opposite, subject, object).negation()
	}
	switch {
	case subject.kind == tallyKind && object.kind == constantKind:
		return tallied(name, subject, object.constant)
	case subject.kind == truthKind && object.kind == constantKind && name == "equal":
		if wanted, isBoolean := object.constant.Value.(ast.Boolean); isBoolean {
			return map[ast.Boolean]claim{true: *subject.truth, false: subject.truth.negation()}[wanted]
		}
	case canCompare(name, subject, object):
		return s.either(atom{verb: name, subject: subject, object: object})
	}
	return noWords()
}

// tallied words only that a set is empty. That it is not, depends on all its members being sure.
func tallied(name string, tally symbol, limit *ast.Term) claim {
	if name == "lt" && limit.Value == ast.Number("1") || name != "lt" && limit.Value == ast.Number("0") {
		return claim{yes: tally.empty, no: lost()}
	}
	return noWords()
}

func canCompare(name string, subject, object symbol) bool {
	switch {
	case subject.typ == "time" || object.typ == "time":
		_, isInstant := instantOf(object)
		return subject.typ == "time" && (object.typ == "time" || isInstant)
	case subject.typ == "span":
		_, isWhole := minutesOf(object)
		return isWhole
	case object.kind == constantKind:
		if !isSayable(object.constant) || !subject.canBe(ast.ValueName(object.constant.Value)) {
			return false
		}
		hasOrder := isNumber(object.constant) || subject.isField() && layoutOf(object.constant) != "" // or is a date
		return name == "equal" || hasOrder
	}
	areNumbers := subject.canBe("number") && object.canBe("number")
	areTexts := subject.canBe("string") && object.canBe("string")
	return areNumbers || areTexts && name == "equal"
}

// choose uses up a choice, and returns its constants as one list.
func (s *scope) choose(value symbol) symbol {
	if value.choice.used || value.choice.depth != s.depth {
		return symbol{}
	}
	value.choice.used = true
	return constant(ast.ArrayTerm(value.choice.constants...))
}

func (s *scope) membership(item, collection symbol) claim {
	if collection.isField() {
		isPlainSubject := item.isSubject() && item.typ != "time"
		isPlainConstant := item.kind == constantKind && isSayable(item.constant) && !isNull(item.constant)
		if isPlainSubject || isPlainConstant {
			return s.either(atom{verb: includesVerb, subject: collection, object: item})
		}
		return noWords()
	}
	constants, typ := s.sayableList(collection)
	switch {
	case typ == "" || !item.canBe(typ):
		return noWords()
	case len(constants) == 1:
		return s.either(atom{verb: "equal", subject: item, object: constant(constants[0])})
	}
	return s.either(atom{verb: oneOfVerb, subject: item, object: constant(ast.ArrayTerm(constants...))})
}

// sayableList returns the items of a constant list, if they are all numbers or all texts.
func (s *scope) sayableList(list symbol) (items []*ast.Term, typ string) {
	if list.kind != constantKind {
		return nil, ""
	}
	s.weigh(list.constant)
	if s.err != nil {
		return nil, ""
	}
	items = itemsOf(list.constant.Value)
	if len(items) == 0 || slices.ContainsFunc(items, func(item *ast.Term) bool { return !isSayable(item) || !sameType(item, items[0]) }) {
		return nil, ""
	}
	typ = ast.ValueName(items[0].Value)
	if typ != "number" && typ != "string" {
		return nil, ""
	}
	return items, typ
}

func (s *scope) textTest(name string, subject, object symbol) claim {
	isText := object.canBe("string")
	switch object.kind {
	case choiceKind:
		object = s.choose(object)
		_, typ := s.sayableList(object)
		isText = typ == "string"
	case constantKind:
		isText = ast.ValueName(object.constant.Value) == "string" && isSayable(object.constant)
	}
	if !isText || !subject.canBe("string") {
		return noWords()
	}
	return s.either(atom{verb: name, subject: subject, object: object})
}
