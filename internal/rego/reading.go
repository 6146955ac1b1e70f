package rego

import (
	"encoding/json"
	"slices"
)

// Reading is a policy in plain words.
type Reading struct {
	Syntax string `json:"syntax"` // "v1" or "v0"
	// Ways allow a request if all conditions of any one of them hold. No ways allow nothing.
	Ways [][]Condition `json:"ways,omitempty"`
	// Everything is set if the policy allows every request, or a way puts no limit on the request.
	Everything bool `json:"everything,omitempty"`
	// Fields are those of the input that the policy reads, for a form in which to try samples.
	Fields []Field `json:"fields,omitempty"`
}

// Condition is a lower-case fragment on one line, unless Source is set. Then it
// could not be put into words, and Text is its Rego with the rules that it uses.
type Condition struct {
	Text   string `json:"text"`
	Source bool   `json:"source,omitempty"`
	Line   int    `json:"line,omitempty"`
}

// Field is a place in the input. A list is one field, of type any.
type Field struct {
	Path    []string        `json:"path"`
	Label   string          `json:"label"`
	Type    string          `json:"type"` // number, string, boolean or any
	Example json.RawMessage `json:"example,omitempty"`
}

// IsWhole reports whether all of the policy is in words.
func (r Reading) IsWhole() bool {
	return !slices.ContainsFunc(slices.Concat(r.Ways...), func(c Condition) bool { return c.Source })
}

// Read returns the policy in plain words. The caller may change the result.
func (p *Policy) Read() Reading {
	reading := p.reading
	reading.Ways, reading.Fields = slices.Clone(reading.Ways), slices.Clone(reading.Fields)
	for i, way := range reading.Ways {
		reading.Ways[i] = slices.Clone(way)
	}
	for i, field := range reading.Fields {
		reading.Fields[i].Path, reading.Fields[i].Example = slices.Clone(field.Path), slices.Clone(field.Example)
	}
	return reading
}
