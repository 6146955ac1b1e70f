package rego

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/assent/assent/internal/strictjson"
)

// origin is where in the request a value stands. The request itself has no parent.
type origin struct {
	parent *ast.Term
	name   string // anyItem for an item of an array
}

// admit turns a request into a value, and notes where each part of it stands.
func (r *run) admit(node strictjson.Node, from origin, promised promises) *ast.Term {
	term := &ast.Term{}
	r.origins[term] = from
	switch node.Kind {
	case strictjson.Object:
		if slices.ContainsFunc(promised.lists, r.pathOf(term).equals) {
			term.Value, r.demands[term] = ast.String(unknown), demand{subject: term, text: mustBeCollection}
			break
		}
		members := make([][2]*ast.Term, len(node.Children))
		for i, child := range node.Children {
			members[i] = ast.Item(ast.StringTerm(child.Name), r.admit(child, origin{term, child.Name}, promised))
		}
		term.Value = ast.NewObject(members...)
	case strictjson.Array:
		items := make([]*ast.Term, len(node.Children))
		for i, child := range node.Children {
			items[i] = r.admit(child, origin{term, anyItem}, promised)
		}
		term.Value = ast.NewArray(items...)
	case strictjson.Number:
		term.Value = r.admitNumber(node.Text, term, promised.signed)
	case strictjson.String:
		term.Value = ast.String(node.Text)
	case strictjson.Boolean:
		term.Value = ast.Boolean(node.Text == "true")
	default:
		term.Value = ast.Null{}
	}
	return term
}

func (r *run) admitNumber(text string, term *ast.Term, signed []path) ast.Value {
	number, ok := parseNumber(text)
	switch {
	case !ok:
		r.demands[term] = demand{subject: term, text: "has too many digits"}
		return ast.String(unknown)
	case number.IsNegative() && !slices.ContainsFunc(signed, r.pathOf(term).equals):
		return ast.String(negative)
	}
	return ast.Number(number.String())
}

func (r *run) isFromInput(term *ast.Term) bool {
	_, found := r.origins[term]
	return found
}

func (r *run) pathOf(term *ast.Term) path {
	var names path
	for from := r.origins[term]; from.parent != nil; from = r.origins[from.parent] {
		names = append(names, from.name)
	}
	slices.Reverse(names)
	return names
}
