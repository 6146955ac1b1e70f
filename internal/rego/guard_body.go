package rego

import (
	"maps"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// block is one guarded body in the making.
type block struct {
	*guarder
	body  ast.Body
	bound map[ast.Var]*ast.Term // the policy's variables, and what stands for them
	// local holds variables that inner blocks took for their own. Rego would share
	// them with this block if it used them later, so it may not.
	local   []ast.Var
	checked []*ast.Term // a solution is in doubt if one of these is
	// negated is set directly under not. There an undefined operand is a doubt,
	// since Rego makes the negation true for some operators and false for others.
	negated bool
}

func (b *block) emit(terms ...*ast.Term) {
	if b.fault == nil {
		b.body.Append(&ast.Expr{Terms: terms, Location: b.at})
	}
}

func (b *block) step(name string, operands ...*ast.Term) *ast.Term {
	result := b.variable()
	b.emit(ast.RefTerm(ast.VarTerm(stepBuiltin)), ast.StringTerm(name), ast.ArrayTerm(operands...), result)
	return result
}

// assign has OPA evaluate a rule or a comprehension.
func (b *block) assign(term *ast.Term) *ast.Term {
	result := b.variable()
	b.emit(ast.NewTerm(ast.Equality.Ref()), result, term)
	return result
}

// each repeats the rest of the block for each member of a collection.
func (b *block) each(collection *ast.Term) (key, value *ast.Term) {
	key, value = b.variable(), b.variable()
	b.emit(ast.RefTerm(ast.VarTerm(eachBuiltin)), collection, ast.ArrayTerm(key, value))
	b.check(key)
	return key, value
}

func (b *block) check(term *ast.Term) {
	if !term.IsGround() && !slices.Contains(b.checked, term) {
		b.checked = append(b.checked, term)
	}
}

// solutions collects the solutions of an inner block. Fill writes it and returns its value.
func (b *block) solutions(fill func(inner *block) *ast.Term) *ast.Term {
	inner := &block{guarder: b.guarder, bound: map[ast.Var]*ast.Term{}}
	maps.Copy(inner.bound, b.bound)
	at := b.at
	value := fill(inner)
	solution := inner.step(solutionStep, append([]*ast.Term{value}, inner.checked...)...)
	b.at = at
	b.local = append(b.local, inner.local...)
	for name := range inner.bound {
		if b.bound[name] == nil {
			b.local = append(b.local, name)
		}
	}
	return b.assign(ast.ArrayComprehensionTerm(solution, inner.body))
}

// forbid goes on only if an inner block has no solution.
func (b *block) forbid(fill func(inner *block)) {
	b.check(b.step(noneStep, b.solutions(func(inner *block) *ast.Term {
		fill(inner)
		return ast.BooleanTerm(true)
	})))
}

func (b *block) statements(body ast.Body) {
	for _, statement := range body {
		b.at = statement.Location
		switch {
		case len(statement.With) > 0:
			b.refuse("with is not allowed in a policy")
		case statement.Negated:
			b.not(ast.Body{statement.Complement()})
		default:
			b.statement(statement)
		}
	}
}

func (b *block) statement(statement *ast.Expr) {
	switch terms := statement.Terms.(type) {
	case *ast.Term:
		b.require(b.lookUp(terms))
	case []*ast.Term:
		if statement.IsEquality() && len(terms) == 3 {
			b.unify(terms[1], terms[2])
		} else {
			b.require(b.call(terms))
		}
	case *ast.Not:
		b.not(terms.Body)
	case *ast.Every:
		b.every(terms)
	default:
		b.refuse("this kind of statement is not allowed in a policy; for “or”, write the rule twice")
	}
}

func (b *block) require(value *ast.Term) { b.check(b.step(holdsStep, value)) }

func (b *block) not(body ast.Body) {
	b.forbid(func(inner *block) {
		inner.negated = true
		inner.statements(body)
		if len(inner.bound) > len(b.bound) {
			b.refuse("a variable under not must have its value already")
		}
	})
}

func (b *block) every(every *ast.Every) {
	domain := b.step(collectionStep, b.value(every.Domain))
	b.check(domain)
	b.forbid(func(exception *block) {
		key, value := exception.each(domain)
		if every.Key != nil {
			exception.match(every.Key, key)
		}
		exception.match(every.Value, value)
		exception.forbid(func(inner *block) { inner.statements(every.Body) })
	})
}

func (b *block) unify(left, right *ast.Term) {
	if !b.isPattern(left) && b.isPattern(right) {
		left, right = right, left
	}
	b.match(left, b.value(right))
}

// isPattern reports whether a term is a variable without a value, or an array that holds one.
func (b *block) isPattern(term *ast.Term) bool {
	switch value := term.Value.(type) {
	case ast.Var:
		return b.bound[value] == nil && !isRoot(value)
	case *ast.Array:
		return value.Until(b.isPattern)
	}
	return false
}

func (b *block) match(pattern, value *ast.Term) {
	if !b.isPattern(pattern) {
		b.require(b.step(ast.Equal.Name, b.value(pattern), value))
		return
	}
	switch parts := pattern.Value.(type) {
	case ast.Var:
		if slices.Contains(b.local, parts) {
			b.refuse("a variable is used before it has a value")
		}
		b.bound[parts] = value
		b.check(value)
	case *ast.Array:
		tuple := b.step(tupleStep, value, ast.IntNumberTerm(parts.Len()))
		for i := range parts.Len() {
			b.match(parts.Elem(i), b.step(getStep, tuple, ast.IntNumberTerm(i)))
		}
	}
}
