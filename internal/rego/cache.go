package rego

import "github.com/open-policy-agent/opa/v1/ast"

// ruleCache remembers the values of rules, but not of calls. OPA's own cache finds a
// call by the hash of its arguments, which a policy can make collide at no cost to itself.
type ruleCache map[ast.String]*ast.Term

func cachedName(ref ast.Ref) (ast.String, bool) {
	prefix := guardedPackage()
	if len(ref) != len(prefix)+1 || !ref.HasPrefix(prefix) {
		return "", false
	}
	name, ok := ref[len(prefix)].Value.(ast.String)
	return name, ok
}

func (c ruleCache) Get(ref ast.Ref) (value *ast.Term, isUndefined bool) {
	if name, ok := cachedName(ref); ok {
		return c[name], false
	}
	return nil, false
}

func (c ruleCache) Put(ref ast.Ref, value *ast.Term) {
	if name, ok := cachedName(ref); ok {
		c[name] = value
	}
}

// Push, Pop and Keys serve with and partial evaluation, which never occur.
func (ruleCache) Push()           {}
func (ruleCache) Pop()            {}
func (ruleCache) Keys() []ast.Ref { return nil }
