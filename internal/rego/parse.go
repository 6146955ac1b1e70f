package rego

import (
	"errors"
	"regexp"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
)

const fileName = "policy.rego"

func parse(source string) (*module, *Fault) {
	code, fault := scan(source)
	if fault != nil {
		return nil, fault
	}
	syntax := "v1"
	parsed, fault := parseAs(code, ast.RegoV1)
	if fault != nil {
		var v0Fault *Fault
		syntax = "v0"
		if parsed, v0Fault = parseAs(code, ast.RegoV0); v0Fault != nil {
			return nil, withHint(code, moreHelpful(fault, v0Fault))
		}
	}
	if fault := checkHeader(parsed); fault != nil {
		return nil, fault
	}
	resolved, fault := resolve(parsed)
	if fault != nil {
		return nil, fault
	}
	return newModule(syntax, code, parsed.Imports, resolved)
}

// checkHeader keeps paths short, since each use of a rule or an import is spelled out with one.
func checkHeader(parsed *ast.Module) *Fault {
	if len(parsed.Package.Path[1:]) > maxPathLength {
		return faultAt(parsed.Package.Location, "the name of the package has more than %d parts", maxPathLength)
	}
	for _, imported := range parsed.Imports {
		switch ref := imported.Path.Value.(ast.Ref); {
		case ref.HasPrefix(ast.DefaultRootRef):
			return faultAt(imported.Location, "a policy may not import data")
		case len(ref[1:]) > maxPathLength:
			return faultAt(imported.Location, "an import goes more than %d levels deep", maxPathLength)
		}
	}
	return nil
}

func parseAs(code string, version ast.RegoVersion) (*ast.Module, *Fault) {
	if strings.TrimSpace(code) == "" {
		return nil, faultAt(nil, "the policy is empty")
	}
	options := ast.ParserOptions{RegoVersion: version, AllFutureKeywords: version == ast.RegoV0}
	parsed, err := ast.ParseModuleWithOpts(fileName, code, options)
	if err != nil {
		return nil, firstFault(err)
	}
	return parsed, nil
}

// moreHelpful picks the fault of the parser that got further. It passes over v1's
// demand for a keyword, because v0 would have done without.
func moreHelpful(v1, v0 *Fault) *Fault {
	if v0.Line > v1.Line || strings.Contains(v1.Cause, "keyword is required") {
		return v0
	}
	return v1
}

// bareArithmetic finds [price * n | …], of which OPA says only that what follows the bar is unexpected.
var bareArithmetic = regexp.MustCompile(`[\[{][\w. ]+[-+*/][-+*/\w. ]+\|`)

func withHint(code string, fault *Fault) *Fault {
	if at := bareArithmetic.FindStringIndex(code); at != nil && strings.HasPrefix(fault.Cause, "unexpected") {
		if line := 1 + strings.Count(code[:at[0]], "\n"); line == fault.Line || line+1 == fault.Line {
			fault.Cause += "; arithmetic before | needs parentheses, as in [(a * b) | …]"
		}
	}
	return fault
}

// resolve spells out imports and rules' names, and gives each declared variable a name of its own.
// It stops before OPA's type checker, which a short policy can keep busy for ever.
func resolve(parsed *ast.Module) (*ast.Module, *Fault) {
	compiler := ast.NewCompiler().WithOnlyStagesUpTo(ast.StageRewriteLocalVars)
	compiler.Compile(map[string]*ast.Module{fileName: parsed})
	if compiler.Failed() {
		return nil, firstFault(compiler.Errors)
	}
	for _, declared := range compiler.RewrittenVars {
		if isRoot(declared) {
			return nil, faultAt(nil, "a variable may not be named input or data")
		}
	}
	return compiler.Modules[fileName], nil
}

func isRoot(name ast.Var) bool { return name == "input" || name == "data" }

func firstFault(err error) *Fault {
	if all, ok := errors.AsType[ast.Errors](err); ok && len(all) > 0 {
		err = all[0]
	}
	if first, ok := errors.AsType[*ast.Error](err); ok {
		return faultAt(first.Location, "%s", first.Message)
	}
	return faultAt(nil, "%v", err)
}
