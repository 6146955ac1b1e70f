package rego

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// module is a parsed policy whose names are resolved.
type module struct {
	syntax  string
	code    string // the source without its comments
	imports []*ast.Import
	tree    *ast.Module
	rules   []*rule // in the order of their first definitions
	named   map[string]*rule
}

// rule is all the definitions of one name.
type rule struct {
	name        string
	shape       shape
	arity       int
	definitions []*ast.Rule
	fallback    *ast.Rule // the default, if there is one
	location    *ast.Location
}

// shape is how the solutions of a body become a value.
type shape int

const (
	singleShape shape = iota
	arrayShape
	setShape
	objectShape
)

func newModule(syntax, code string, imports []*ast.Import, tree *ast.Module) (*module, *Fault) {
	m := &module{syntax: syntax, code: code, imports: imports, tree: tree, named: map[string]*rule{}}
	for _, definition := range tree.Rules {
		if fault := m.add(definition); fault != nil {
			return nil, fault
		}
	}
	return m, nil
}

func (m *module) add(definition *ast.Rule) *Fault {
	head := definition.Head
	name, arity := head.Ref()[0].String(), len(head.Args)
	shape, ok := shapeOf(head)
	if !ok {
		return faultAt(definition.Location, "the name of a rule must be one word")
	}
	// A rule named gt would take over the operator >.
	if builtin := ast.BuiltinMap[name]; isRoot(ast.Var(name)) || builtin != nil && (builtin.Infix != "" || arity > 0) {
		return faultAt(definition.Location, "a rule may not be named %s", name)
	}
	r := m.named[name]
	if r == nil {
		r = &rule{name: name, shape: shape, arity: arity, location: definition.Location}
		m.rules, m.named[name] = append(m.rules, r), r
	}
	switch {
	case r.shape != shape || r.arity != arity:
		return faultAt(definition.Location, "%s is defined in two different forms", name)
	case !definition.Default:
		r.definitions = append(r.definitions, definition)
	case r.fallback != nil:
		return faultAt(definition.Location, "%s has two defaults", name)
	default:
		r.fallback = definition
	}
	return nil
}

func shapeOf(head *ast.Head) (shape, bool) {
	name := head.Ref()
	switch {
	case head.RuleKind() == ast.MultiValue:
		return setShape, len(name) == 1
	case len(name) == 1:
		return singleShape, true
	default:
		return objectShape, len(name) == 2 && !name[1].IsGround() && len(head.Args) == 0
	}
}

// ruleAt returns the rule that a reference starts with, or nil, and the keys that follow its name.
func (m *module) ruleAt(ref ast.Ref) (*rule, ast.Ref) {
	prefix := m.tree.Package.Path
	if len(ref) <= len(prefix) || !ref.HasPrefix(prefix) {
		return nil, nil
	}
	name, _ := ref[len(prefix)].Value.(ast.String)
	return m.named[string(name)], ref[len(prefix)+1:]
}

// branches returns each definition, each else and the default.
func (r *rule) branches() []*ast.Rule {
	var branches []*ast.Rule
	for _, definition := range append(slices.Clone(r.definitions), r.fallback) {
		for branch := definition; branch != nil; branch = branch.Else {
			branches = append(branches, branch)
		}
	}
	return branches
}

func (m *module) checkEntryPoint(name string) *Fault {
	entry := m.named[name]
	switch {
	case entry == nil:
		return faultAt(nil, "the policy has no rule named %s", name)
	case entry.arity > 0:
		return faultAt(entry.location, "%s must not take arguments", name)
	case entry.shape != singleShape || !slices.ContainsFunc(entry.branches(), canBeBoolean):
		return faultAt(entry.location, "%s must be true or false", name)
	}
	return nil
}

func canBeBoolean(branch *ast.Rule) bool {
	switch branch.Head.Value.Value.(type) {
	case ast.Boolean, ast.Var, ast.Ref, ast.Call:
		return true
	}
	return false
}
