package rego

import (
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
)

const maxAddends = 4

// calculation words one operation, or a short sum, of fields and positive constants. More would
// need brackets, and others, such as amount times 0, would pass for a limit without being one.
func calculation(name string, left, right symbol) symbol {
	if name == "minus" && left.typ == "time" && right.typ == "time" && left.key() != right.key() {
		return phrase("span", "%s minus %s", left, right)
	}
	operands := []symbol{left, right}
	if name == "plus" && strings.HasPrefix(left.format, "%s plus ") && len(left.parts) < maxAddends {
		operands = append(slices.Clone(left.parts), right)
	}
	for _, operand := range operands {
		isPositive := operand.kind == constantKind && isNumber(operand.constant) && decimalOf(operand.constant).IsPositive()
		if !isPositive && !operand.isField() {
			return symbol{}
		}
	}
	if left.key() == right.key() || name == "minus" && left.kind == constantKind {
		return symbol{}
	}
	next := map[string]string{"plus": " plus %s", "minus": " minus %s", "mul": " times %s"}[name]
	return phrase("number", "%s"+strings.Repeat(next, len(operands)-1), operands...)
}

func (s *scope) calendarPart(name string, instant symbol) symbol {
	zone := "UTC"
	if instant.kind == tupleKind && len(instant.parts) == 2 {
		epoch := s.foldStep(arrayStep, constant(ast.InternedTerm(0)), instant.parts[1])
		if s.foldStep(name, epoch).kind != constantKind {
			return symbol{}
		}
		instant, zone = instant.parts[0], string(instant.parts[1].constant.Value.(ast.String))
	}
	if instant.typ != "time" || !isSayableZone(zone) {
		return symbol{}
	}
	// The present has no parts, and any other time has its field.
	suffix := " (" + zone + ")"
	var of []symbol
	if len(instant.parts) > 0 {
		suffix, of = suffix+" of %s", []symbol{instant}
	}
	if name == "time.weekday" {
		return phrase("string", "the day of the week"+suffix, of...)
	}
	tuple := symbol{kind: tupleKind}
	for _, unit := range map[string][]string{"time.clock": {"hour", "minute", "second"}, "time.date": {"year", "month", "day of the month"}}[name] {
		tuple.parts = append(tuple.parts, phrase("number", "the "+unit+suffix, of...))
	}
	return tuple
}

// instant returns the time from which a tuple is made.
func (s symbol) instant() symbol {
	for s.typ != "time" && len(s.parts) > 0 {
		s = s.parts[0]
	}
	return s
}
