package rego

import (
	"encoding/json"
	"slices"
	"strconv"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/assent/assent/internal/visible"
)

const maxFields = 64

// sample is what is known of one field. Its example is nil if its type is not known.
type sample struct {
	path    path
	example any
}

// form lists the fields that the ways speak of, and then any others that the policy refers to.
func (w wording) form(ways []way, referred []path) []Field {
	var samples []sample
	for _, a := range everyAtom(ways...) {
		samples = append(append(samples, a.subject.samples(a.example())...), a.object.samples(a.exampleOfObject())...)
	}
	for _, field := range referred {
		samples = append(samples, sample{path: field})
	}
	var roots []path
	for _, s := range samples {
		root, _, _ := s.path.cutAtItem()
		if len(root) > 0 && !slices.ContainsFunc(roots, func(known path) bool { return known.hasPrefix(root) }) && len(roots) < maxFields {
			roots = append(slices.DeleteFunc(roots, root.hasPrefix), root)
		}
	}
	var fields []Field
	for _, root := range roots {
		fields = append(fields, w.formField(root, exampleAt(root, samples)))
	}
	return fields
}

func (w wording) formField(field path, example any) Field {
	made := Field{Path: field, Type: "any"}
	if field.isQuotable() {
		made.Label = w.field(field)
	} else {
		made.Label = "the field " + strconv.QuoteToASCII(visible.Excerpt(strings.Join(field, "."), maxNameLength))
	}
	switch example.(type) {
	case nil:
		return made
	case json.Number:
		made.Type = "number"
	case string:
		made.Type = "string"
	case bool:
		made.Type = "boolean"
	}
	// Examples hold only what JSON can.
	made.Example, _ = json.Marshal(example)
	return made
}

// exampleAt builds an example from the samples at and below a path. A list gets one item.
func exampleAt(at path, samples []sample) any {
	members := map[string]any{}
	for _, s := range samples {
		if s.example == nil || !s.path.hasPrefix(at) {
			continue
		}
		if len(s.path) == len(at) {
			return s.example
		}
		if name := s.path[len(at)]; name == anyItem {
			return []any{exampleAt(at.with(name), samples)}
		} else if members[name] == nil && len(members) < maxFields {
			members[name] = exampleAt(at.with(name), samples)
		}
	}
	if len(members) == 0 {
		return nil
	}
	return members
}

// samples spreads an example of a symbol over its fields.
func (s symbol) samples(example any) []sample {
	switch {
	case s.kind == fieldKind:
		return []sample{{s.path, example}}
	case s.kind == columnKind:
		return s.parts[1].samples(json.Number("1"))
	case s.typ == "time":
		example = "2030-01-01T00:00:00Z"
	case strings.HasPrefix(s.format, "the length"):
		example = nil
	case strings.HasPrefix(s.format, "the sum"):
		example = []any{json.Number("1")}
	case s.typ == "number":
		example = json.Number("1")
	}
	var samples []sample
	for _, part := range s.parts {
		samples = append(samples, part.samples(example)...)
	}
	return samples
}

// example is a value of the right type for the subject. It need not meet the condition.
func (a atom) example() any {
	constants := a.constants()
	if len(constants) == 0 {
		return map[string]any{
			"lt": json.Number("1"), "lte": json.Number("1"), "is_number": json.Number("1"), "is_boolean": true,
			"is_string": "", "startswith": "", "endswith": "", "contains": "",
		}[a.verb]
	}
	value, _ := ast.JSON(constants[0].Value) // a scalar
	if a.verb == includesVerb {
		return []any{value}
	}
	return value
}

func (a atom) exampleOfObject() any {
	if a.verb == includesVerb {
		return nil
	}
	return a.example()
}
