package rego

import (
	"fmt"
	"slices"

	"github.com/open-policy-agent/opa/v1/ast"
)

// maxVariables bounds the steps of a guarded module, since each has a variable for its result.
const maxVariables = 20_000

// guarder rewrites a module into the one that is evaluated. There each rule has
// one body, which collects the solutions of the original bodies and then settles
// on a value. Its only built-ins are the steps, and its only variables are fresh.
type guarder struct {
	module    *module
	current   *rule
	uses      map[*rule][]*rule
	variables int
	at        *ast.Location // of the statement that is being rewritten
	fault     *Fault        // the first; the output is void once it is set
}

func guard(m *module) (*ast.Compiler, *Fault) {
	g := &guarder{module: m, uses: map[*rule][]*rule{}}
	guarded := &ast.Module{Package: &ast.Package{Path: guardedPackage()}}
	for _, r := range m.rules {
		g.current = r
		rewritten := g.rule(r)
		rewritten.Module = guarded
		guarded.Rules = append(guarded.Rules, rewritten)
	}
	g.refuseCycles(m.rules, map[*rule]bool{})
	if g.fault != nil {
		return nil, g.fault
	}
	return link(guarded)
}

func guardedPackage() ast.Ref { return ast.Ref{ast.DefaultRootDocument, ast.StringTerm("guarded")} }

func guardedRule(name string) *ast.Term {
	return ast.NewTerm(guardedPackage().Append(ast.StringTerm(name)))
}

// use notes that the rule in hand depends on another, and returns that rule's new name.
func (g *guarder) use(r *rule) *ast.Term {
	g.uses[g.current] = append(g.uses[g.current], r)
	return guardedRule(r.name)
}

// refuseCycles visits rules depth first. A rule is open until all that it uses are visited.
func (g *guarder) refuseCycles(rules []*rule, open map[*rule]bool) {
	for _, r := range rules {
		if isOpen, visited := open[r]; isOpen {
			g.at = r.location
			g.refuse("%s depends on itself", r.name)
		} else if !visited {
			open[r] = true
			g.refuseCycles(g.uses[r], open)
			open[r] = false
		}
	}
}

// link readies a guarded module for evaluation. It is in OPA's normal form already.
func link(guarded *ast.Module) (*ast.Compiler, *Fault) {
	needed := []ast.StageID{ast.StageSetModuleTree, ast.StageSetRuleTree, ast.StageBuildRuleIndices}
	others := slices.DeleteFunc(slices.Clone(ast.AllStages()), func(stage ast.StageID) bool {
		return slices.Contains(needed, stage)
	})
	compiler := ast.NewCompiler().WithCapabilities(&ast.Capabilities{}).WithSkipStages(others...)
	compiler.Compile(map[string]*ast.Module{fileName: guarded})
	if compiler.Failed() {
		return nil, firstFault(compiler.Errors)
	}
	return compiler, nil
}

func (g *guarder) refuse(format string, args ...any) *ast.Term {
	if g.fault == nil {
		g.fault = faultAt(g.at, format, args...)
	}
	return ast.NullTerm()
}

func (g *guarder) variable() *ast.Term {
	g.variables++
	if g.variables == maxVariables {
		g.refuse("the policy is too large once its imports are spelled out")
	}
	return ast.VarTerm(fmt.Sprintf("v%d", g.variables))
}

func (g *guarder) rule(r *rule) *ast.Rule {
	var args ast.Args
	for range r.arity {
		args = append(args, g.variable())
	}
	b := &block{guarder: g}
	var solutions []*ast.Term
	for _, definition := range r.definitions {
		solutions = append(solutions, b.definition(r.shape, definition, args))
	}
	all := b.step(joinStep, solutions...)
	if r.fallback != nil {
		all = b.step(elseStep, all, b.definition(r.shape, r.fallback, args))
	}
	name := ast.Var(r.name)
	head := &ast.Head{Name: name, Reference: ast.Ref{ast.NewTerm(name)}, Args: args, Value: b.settle(r.shape, all)}
	return &ast.Rule{Head: head, Body: b.body, Location: r.location}
}

// definition returns the solutions of one definition of a rule, with its else chain.
func (b *block) definition(shape shape, definition *ast.Rule, args ast.Args) *ast.Term {
	var branches []*ast.Term
	for branch := definition; branch != nil; branch = branch.Else {
		// The branch sees no variable of its siblings, so it gets a parent of its own.
		parent := &block{guarder: b.guarder, body: b.body}
		branches = append(branches, parent.solutions(func(inner *block) *ast.Term {
			b.at = branch.Location
			for i, pattern := range definition.Head.Args {
				inner.match(pattern, args[i])
			}
			inner.statements(branch.Body)
			return inner.head(shape, branch.Head)
		}))
		b.body = parent.body
	}
	if len(branches) == 1 {
		return branches[0]
	}
	return b.step(elseStep, branches...)
}

func (b *block) head(shape shape, head *ast.Head) *ast.Term {
	b.at = head.Location
	switch shape {
	case setShape:
		return b.value(head.Key)
	case objectShape:
		return b.step(arrayStep, b.value(head.Ref()[1]), b.value(head.Value))
	default:
		return b.value(head.Value)
	}
}

func (b *block) settle(shape shape, solutions *ast.Term) *ast.Term {
	if shape == singleShape {
		return b.step(singleStep, solutions)
	}
	values := b.step(valuesStep, solutions)
	switch shape {
	case setShape:
		return b.step(setStep, values)
	case objectShape:
		return b.step(objectStep, values)
	default:
		return values
	}
}
