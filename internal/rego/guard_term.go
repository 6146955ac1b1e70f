package rego

import (
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// value returns what stands for a term. The block goes on only if the term is defined.
func (b *block) value(term *ast.Term) *ast.Term {
	switch value := term.Value.(type) {
	case ast.Null, ast.Boolean, ast.String:
		return ast.NewTerm(value)
	case ast.Number:
		return canonical(value)
	case ast.Var:
		return b.valueOf(value)
	case ast.Ref:
		return b.defined(b.lookUp(term))
	case ast.Call:
		if r, _ := b.module.ruleAt(operatorOf(value)); r == nil {
			return b.call(value)
		}
		return b.defined(b.call(value))
	case *ast.Array:
		return b.array(itemsOf(value))
	case ast.Set:
		return b.set(value.Slice())
	case ast.Object:
		var pairs []*ast.Term
		value.Foreach(func(key, member *ast.Term) { pairs = append(pairs, b.array([]*ast.Term{key, member})) })
		return b.step(objectStep, b.arrayOf(pairs))
	case *ast.ArrayComprehension:
		return b.comprehension(arrayShape, value.Body, value.Term)
	case *ast.SetComprehension:
		return b.comprehension(setShape, value.Body, value.Term)
	case *ast.ObjectComprehension:
		return b.comprehension(objectShape, value.Body, ast.ArrayTerm(value.Key, value.Value))
	}
	return b.refuse("this kind of value is not allowed in a policy")
}

func (b *block) defined(value *ast.Term) *ast.Term {
	if b.negated {
		return value
	}
	return b.step(definedStep, value)
}

func (b *block) valueOf(name ast.Var) *ast.Term {
	switch {
	case name == "input":
		return b.step(inputStep)
	case name == "data":
		return b.refuse("a policy may read only the input and its own rules")
	case b.bound[name] != nil:
		return b.bound[name]
	case name.IsGenerated() || name.IsWildcard():
		return b.refuse("a variable is used before it has a value")
	}
	return b.refuse("%s is used before it has a value", name)
}

// lookUp is value, except that the block goes on if a reference is undefined at its end.
func (b *block) lookUp(term *ast.Term) *ast.Term {
	if call, ok := term.Value.(ast.Call); ok {
		return b.call(call)
	}
	ref, ok := term.Value.(ast.Ref)
	if !ok {
		return b.value(term)
	}
	var current *ast.Term
	r, keys := b.module.ruleAt(ref)
	switch {
	case r == nil:
		current, keys = b.value(ref[0]), ref[1:]
	case r.arity > 0:
		return b.refuse("%s needs arguments", r.name)
	default:
		current = b.assign(b.use(r))
	}
	for _, key := range keys {
		if b.isPattern(key) {
			index, member := b.each(current)
			b.match(key, index)
			current = member
		} else {
			current = b.step(getStep, current, b.value(key))
		}
	}
	return current
}

func operatorOf(call []*ast.Term) ast.Ref {
	operator, _ := call[0].Value.(ast.Ref)
	return operator
}

func (b *block) call(call []*ast.Term) *ast.Term {
	r, rest := b.module.ruleAt(operatorOf(call))
	name, arity := call[0].String(), 0
	if r != nil && len(rest) == 0 {
		name, arity = r.name, r.arity
	} else if _, allowed := builtinNamed(name); allowed {
		arity = ast.BuiltinMap[name].Decl.Arity()
	} else {
		return b.refuse("%s is not allowed in a policy", name)
	}
	if len(call)-1 != arity {
		return b.refuse("%s has the wrong number of arguments: it takes %d", name, arity)
	}
	args := b.values(call[1:])
	switch {
	case r == nil:
		return b.step(name, args...)
	case arity == 0:
		return b.assign(b.use(r))
	}
	result := b.variable()
	b.emit(slices.Concat([]*ast.Term{b.use(r)}, args, []*ast.Term{result})...)
	return b.step(resultStep, append([]*ast.Term{result}, args...)...)
}

func (b *block) values(terms []*ast.Term) []*ast.Term {
	values := make([]*ast.Term, len(terms))
	for i, term := range terms {
		values[i] = b.value(term)
	}
	return values
}

func (b *block) array(items []*ast.Term) *ast.Term { return b.arrayOf(b.values(items)) }

func (b *block) arrayOf(values []*ast.Term) *ast.Term {
	if literal := ast.ArrayTerm(values...); literal.IsGround() {
		return literal
	}
	return b.step(arrayStep, values...)
}

func (b *block) set(items []*ast.Term) *ast.Term {
	array := b.array(items)
	if literal, ok := array.Value.(*ast.Array); ok {
		return ast.SetTerm(itemsOf(literal)...)
	}
	return b.step(setStep, array)
}

func (b *block) comprehension(shape shape, body ast.Body, head *ast.Term) *ast.Term {
	return b.settle(shape, b.solutions(func(inner *block) *ast.Term {
		inner.statements(body)
		return inner.value(head)
	}))
}
