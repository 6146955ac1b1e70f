package rego

import (
	"slices"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/assent/assent/internal/visible"
)

// independentGroups splits a body into groups that share no variable, so that each means the same alone.
func independentGroups(body ast.Body) []ast.Body {
	leaders := make([]int, len(body))
	leaderOf := func(i int) int {
		for leaders[i] != i {
			i = leaders[i]
		}
		return i
	}
	firstUse := map[ast.Var]int{}
	for i, statement := range body {
		leaders[i] = i
		for _, name := range variablesIn(statement) {
			if first, seen := firstUse[name]; seen {
				a, b := leaderOf(first), leaderOf(i)
				leaders[max(a, b)] = min(a, b)
			} else {
				firstUse[name] = i
			}
		}
	}
	groups := make([]ast.Body, len(body))
	for i, statement := range body {
		groups[leaderOf(i)] = append(groups[leaderOf(i)], statement)
	}
	return slices.DeleteFunc(groups, func(group ast.Body) bool { return group == nil })
}

func variablesIn(statement *ast.Expr) []ast.Var {
	var names []ast.Var
	var visitor *ast.GenericVisitor
	visitor = ast.NewGenericVisitor(func(node any) bool {
		var call []*ast.Term
		switch node := node.(type) {
		case ast.Var:
			if !isRoot(node) {
				names = append(names, node)
			}
		case ast.Call:
			call = node
		case *ast.Expr:
			call, _ = node.Terms.([]*ast.Term)
		}
		// The name of a built-in looks like a variable.
		if call != nil {
			visitor.Walk(ast.Args(call[1:]))
		}
		return call != nil
	})
	visitor.Walk(statement)
	return names
}

// reach returns the rules that a part of the module depends on, and the fields that they and it name.
func (m *module) reach(part any) (rules map[string]bool, fields []path) {
	rules = map[string]bool{}
	var visitor *ast.GenericVisitor
	visitor = ast.NewGenericVisitor(func(node any) bool {
		if node, isVariable := node.(ast.Var); isVariable && node == "input" {
			fields = append(fields, path{})
		}
		ref, isRef := node.(ast.Ref)
		if !isRef {
			return false
		}
		if used, _ := m.ruleAt(ref); used != nil && !rules[used.name] {
			rules[used.name] = true
			for _, branch := range used.branches() {
				visitor.Walk(branch.Head)
				visitor.Walk(ast.Args(branch.Head.Ref()[1:]))
				visitor.Walk(branch.Body)
			}
		}
		if !ref.HasPrefix(ast.InputRootRef) {
			return false
		}
		fields = append(fields, namesIn(ref[1:]))
		visitor.Walk(ast.Args(ref[1:]))
		return true
	})
	visitor.Walk(part)
	return rules, fields
}

// namesIn returns keys up to the first that is not a name.
func namesIn(keys ast.Ref) path {
	names := path{}
	for _, key := range keys {
		name, ok := key.Value.(ast.String)
		if !ok {
			break
		}
		names = append(names, string(name))
	}
	return names
}

func (m *module) fieldsReadBy(entry *rule) []path {
	_, fields := m.reach(m.tree.Package.Path.Append(ast.StringTerm(entry.name)))
	return fields
}

func observes(fields []path) bool {
	return slices.ContainsFunc(fields, func(field path) bool { return !field.isContext() })
}

// sourceOf shows statements with each import and rule that they use, so that no name has to be taken on trust.
func (m *module) sourceOf(statements ast.Body) atom {
	var parts []string
	for _, statement := range statements {
		parts = append(parts, string(statement.Location.Text))
	}
	parts = slices.Compact(parts) // OPA may have made several statements of one
	used, fields := m.reach(statements)
	for _, imported := range m.imports {
		if ref := imported.Path.Value.(ast.Ref); ref.HasPrefix(ast.InputRootRef) && len(fields) > 0 {
			parts = append(parts, imported.String())
		}
	}
	for i, definition := range m.tree.Rules {
		end := len(m.code)
		if i+1 < len(m.tree.Rules) {
			end = m.tree.Rules[i+1].Location.Offset
		}
		if used[definition.Head.Ref()[0].String()] {
			parts = append(parts, m.code[definition.Location.Offset:end])
		}
	}
	return atom{verb: sourceVerb, source: shown(strings.Join(parts, "\n")), observes: observes(fields)}
}

// shown drops blank lines, and spells out the characters that could hide or reorder code.
func shown(code string) string {
	var lines []string
	for line := range strings.SplitSeq(code, "\n") {
		line = strings.TrimRight(line, " ")
		if line != "" {
			lines = append(lines, visible.Text(line))
		}
	}
	return strings.Join(lines, "\n")
}
