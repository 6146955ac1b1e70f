package rego

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

func (s *scope) symbols(terms []*ast.Term) []symbol {
	symbols := make([]symbol, len(terms))
	for i, term := range terms {
		symbols[i] = s.symbol(term)
	}
	return symbols
}

func (s *scope) symbol(term *ast.Term) symbol {
	switch value := term.Value.(type) {
	case ast.Null, ast.Boolean, ast.String:
		return constant(ast.NewTerm(value))
	case ast.Number:
		return constant(canonical(value))
	case ast.Var:
		if value == "input" {
			return symbol{kind: fieldKind, path: path{}}
		}
		return s.bound[value]
	case ast.Ref:
		return s.follow(value)
	case ast.Call:
		if items, isLiteral := value[len(value)-1].Value.(*ast.Array); isLiteral && value[0].String() == "sprintf" {
			return s.message(s.symbol(value[1]), s.symbols(itemsOf(items)))
		}
		return s.call(value[0].String(), s.symbols(value[1:]))
	case *ast.Array:
		return s.array(s.symbols(itemsOf(value)))
	case ast.Set:
		return s.foldStep(setStep, s.foldStep(arrayStep, s.symbols(value.Slice())...))
	case ast.Object:
		var pairs []symbol
		value.Foreach(func(key, member *ast.Term) {
			pairs = append(pairs, s.foldStep(arrayStep, s.symbol(key), s.symbol(member)))
		})
		return s.foldStep(objectStep, s.foldStep(arrayStep, pairs...))
	case *ast.ArrayComprehension:
		return s.column(value)
	}
	return symbol{}
}

// foldStep takes a step of evaluation, if all of its operands are constant.
func (s *scope) foldStep(name string, operands ...symbol) symbol {
	values := make([]*ast.Term, len(operands))
	for i, operand := range operands {
		if operand.kind != constantKind {
			return symbol{}
		}
		values[i] = operand.constant
	}
	return constant(s.step(name, values))
}

func (s *scope) fold(name string, args []symbol) symbol {
	if _, isBuiltin := builtinNamed(name); !isBuiltin || !isSameEverywhere(name, args) {
		return symbol{}
	}
	return s.foldStep(name, args...)
}

func (s *scope) message(format symbol, items []symbol) symbol {
	if folded := s.fold("sprintf", []symbol{format, s.foldStep(arrayStep, items...)}); folded.kind == constantKind {
		return folded
	}
	if format.kind != constantKind || slices.ContainsFunc(items, func(item symbol) bool { return item.kind == unworded }) {
		return symbol{}
	}
	return symbol{kind: messageKind}
}

// array knows one that is not constant: a time and a zone.
func (s *scope) array(items []symbol) symbol {
	if len(items) == 2 && items[0].typ == "time" && items[1].kind == constantKind {
		return symbol{kind: tupleKind, parts: items}
	}
	return s.foldStep(arrayStep, items...)
}

func (s *scope) follow(ref ast.Ref) symbol {
	var current symbol
	alias, keys := s.module.ruleAt(ref)
	if alias != nil {
		current = s.valueOf(alias)
	} else {
		current, keys = s.symbol(ref[0]), ref[1:]
	}
	for _, key := range keys {
		if !s.isPattern(key) {
			current = s.member(current, s.symbol(key))
			continue
		}
		var index symbol
		index, current = s.loop(current)
		if !s.name(key, index) {
			return symbol{}
		}
	}
	return current
}

func (s *scope) member(collection, key symbol) symbol {
	switch {
	case collection.kind == fieldKind && key.kind == indexKind && key.path.equals(collection.path):
		return symbol{kind: fieldKind, path: collection.path.with(anyItem)}
	case key.kind != constantKind:
		return symbol{}
	}
	name, isText := key.constant.Value.(ast.String)
	if collection.kind == fieldKind && isText && len(collection.path) < maxPathLength {
		collection.path = collection.path.with(string(name))
		return collection
	}
	for i, part := range collection.parts {
		if collection.kind == tupleKind && key.constant.Equal(ast.InternedTerm(i)) {
			return part
		}
	}
	return s.foldStep(getStep, collection, key)
}

// loop starts to go through a list of the input, or through constants.
func (s *scope) loop(collection symbol) (index, item symbol) {
	if collection.isField() && s.list == nil {
		s.list = collection.path
		index = symbol{kind: indexKind, path: collection.path}
		return index, s.member(collection, index)
	}
	if constants, typ := s.sayableList(collection); typ != "" {
		s.choices++
		return symbol{}, symbol{kind: choiceKind, choice: &choice{constants: constants, depth: s.depth}}
	}
	return symbol{}, symbol{}
}

// column reads [item.price | some item in input.items].
func (s *scope) column(comprehension *ast.ArrayComprehension) symbol {
	inner := s.inner()
	taken := inner.derived(comprehension.Body, comprehension.Term)
	beyondItem := slices.ContainsFunc(taken.fields(), func(field path) bool { return !slices.Contains(field, anyItem) })
	isOverOneList := s.list == nil && inner.list != nil
	takesNumberOfItem := taken.canBe("number") && taken.isOfItem() && !beyondItem
	if !isOverOneList || !takesNumberOfItem {
		return symbol{}
	}
	return symbol{kind: columnKind, parts: []symbol{{kind: fieldKind, path: inner.list}, taken}}
}

func (s *scope) call(name string, args []symbol) symbol {
	if folded := s.fold(name, args); folded.kind == constantKind {
		return folded
	}
	switch name {
	case "time.now_ns":
		return phrase("time", "the time")
	case "time.clock", "time.date", "time.weekday":
		return s.calendarPart(name, args[0])
	case "plus", "minus", "mul":
		return calculation(name, args[0], args[1])
	}
	switch {
	case name == "count" && args[0].kind == setRuleKind:
		return symbol{kind: tallyKind, empty: args[0].empty}
	case name == "sum" && args[0].kind == columnKind:
		return phrase("number", "the sum of %s", args[0])
	case len(args) != 1 || !args[0].isField():
		return symbol{}
	}
	return map[string]symbol{
		"count":                 phrase("number", "the length of %s", args[0]),
		"sum":                   phrase("number", "the sum of %s", args[0]),
		"lower":                 phrase("string", "%s in lower case", args[0]),
		"upper":                 phrase("string", "%s in upper case", args[0]),
		"time.parse_rfc3339_ns": phrase("time", "the time in %s", args[0]),
	}[name]
}
