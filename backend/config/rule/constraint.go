// Package rule is the language of rules: what one covers, how to say that in a
// sentence, and how to draft one from a request. Every function here is pure.
//
// ActionsOf splits a request into actions. Terms.Covers and Terms.Restricts judge one of them,
// Terms.Sentence describes a rule, and Drafts proposes rules. The package routing keeps the rules in
// force.
package rule

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// The operators of PACT section 5.3.
const (
	Equal = "eq"
	Max   = "max"
	Min   = "min"
	In    = "in"
	NotIn = "not_in"
)

// Assent's own operators, for commands and files.
const (
	StartsWith = "starts_with" // an array has these leading words
	FlagsIn    = "flags_in"    // each word of an array that may be a flag is one of these
	Under      = "under"       // a path is this folder, or below it
)

// Constraints ride in tokens, which have to fit in a header.
const maxConstraints, maxConstraintBytes = 32, 8 << 10

// ErrUnknownOperator is what PACT calls constraint_violated.
var ErrUnknownOperator = errors.New("the operator must be eq, min, max, in, not_in, starts_with, flags_in or under")

// Constraint restricts the value at one dotted path of a detail.
type Constraint struct {
	Field    string `json:"field"`
	Operator string `json:"op"`
	Value    string `json:"value"` // as JSON text, so that no reader rounds it
}

// Constraints must all hold.
type Constraints []Constraint

// ParseConstraints reads {field: {op: value}} or [{field, op, value}].
func ParseConstraints(text json.RawMessage) (Constraints, error) {
	if text == nil {
		return nil, nil
	}
	tree, err := strictjson.Parse(text)
	if err != nil {
		return nil, err
	}
	read := map[strictjson.Kind]func(strictjson.Node) (Constraints, error){
		strictjson.Object: readField, strictjson.Array: readTriple,
	}[tree.Kind]
	if read == nil && tree.Kind != strictjson.Null {
		return nil, errors.New(`must look like {"amount.value": {"max": 5}}`)
	}
	var all Constraints
	for _, child := range tree.Children {
		some, err := read(child)
		if err != nil {
			return nil, err
		}
		all = append(all, some...)
	}
	return all, all.Check()
}

func readField(field strictjson.Node) (constraints Constraints, err error) {
	if field.Kind != strictjson.Object || len(field.Children) == 0 {
		return nil, fmt.Errorf(`%s: must name an operator, as in {"eq": %s}`, field.Name, field.JSON())
	}
	for _, operand := range field.Children {
		constraints = append(constraints, Constraint{
			Field: field.Name, Operator: operand.Name, Value: string(operand.JSON()),
		})
	}
	return constraints, nil
}

func readTriple(triple strictjson.Node) (Constraints, error) {
	field, _ := triple.Member("field")
	operator, _ := triple.Member("op")
	operand, hasOperand := triple.Member("value")
	if len(triple.Children) != 3 || field.Kind != strictjson.String || operator.Kind != strictjson.String || !hasOperand {
		return nil, errors.New("each entry must have exactly field, op and value")
	}
	return Constraints{{Field: field.Text, Operator: operator.Text, Value: string(operand.JSON())}}, nil
}

// Check says why the constraints could not be evaluated.
func (cs Constraints) Check() error {
	size := 0
	for _, constraint := range cs {
		if err := constraint.check(); err != nil {
			return fmt.Errorf("%s: %w", constraint.Field, err)
		}
		size += len(constraint.Field) + len(constraint.Value)
	}
	if len(cs) > maxConstraints || size > maxConstraintBytes {
		return fmt.Errorf("there may be %d constraints, of %d KiB in all", maxConstraints, maxConstraintBytes>>10)
	}
	return nil
}

func (c Constraint) check() error {
	if relations[c.Operator] == "" {
		return fmt.Errorf("%w, not %.80q", ErrUnknownOperator, c.Operator)
	}
	if slices.Contains(strings.Split(c.Field, "."), "") {
		return errors.New("the field must be a dotted path, such as amount.value")
	}
	operand, err := c.operand()
	if err != nil {
		return err
	}
	if _, isNumber := numberOf(operand); !isNumber && (c.Operator == Max || c.Operator == Min) {
		return errors.New(c.Operator + " takes a number, such as 29.99")
	}
	if (operand.Kind != strictjson.Array || len(operand.Children) == 0) && (c.Operator == In || c.Operator == NotIn) {
		return errors.New(c.Operator + " takes an array that is not empty")
	}
	isWord := func(item strictjson.Node) bool { return item.Kind == strictjson.String }
	if c.Operator == StartsWith && (operand.Kind != strictjson.Array || len(operand.Children) == 0 ||
		len(slices.DeleteFunc(slices.Clone(operand.Children), isWord)) > 0) {
		return errors.New(`starts_with takes words, such as ["git", "status"]`)
	}
	if c.Operator == FlagsIn && operand.Kind != strictjson.Array {
		return errors.New(`flags_in takes an array, such as ["-v"]`)
	}
	if c.Operator == Under && (operand.Kind != strictjson.String || !isPlainPath(operand.Text)) {
		return errors.New("under takes an absolute path, with forward slashes and none at its end")
	}
	return nil
}

// Wire returns the constraints as tokens carry them. The result is never nil.
func (cs Constraints) Wire() []wire.Constraint {
	emitted := make([]wire.Constraint, len(cs))
	for i, constraint := range cs {
		emitted[i] = wire.Constraint{
			Field: constraint.Field, Operator: constraint.Operator, Value: json.RawMessage(constraint.Value),
		}
	}
	return emitted
}
