package rego

import (
	"regexp"
	"strings"

	"github.com/open-policy-agent/opa/v1/ast"
)

// plainFormat has no widths, which make text out of nothing, and no indexes, which repeat it.
var plainFormat = regexp.MustCompile(`^(?:[^%]|%[%vsdqf]|%\.\df)*$`)

func (r *run) text(name string, args []*ast.Term) *ast.Term {
	for _, arg := range args {
		if _, ok := arg.Value.(ast.String); !ok {
			return r.blame(arg, "must be text")
		}
	}
	if (name == "lower" || name == "upper") && strings.ContainsAny(string(args[0].Value.(ast.String)), becomingASCII(name)) {
		return r.blame(args[0], "must not have a letter that passes for another in "+name+" case")
	}
	// Each byte can become an item.
	if name == "split" && !r.spend(2*len(args[0].Value.(ast.String))) {
		return nil
	}
	return r.delegate(name, args)
}

// becomingASCII returns the letters by which gmaİl.com would pass for gmail.com.
func becomingASCII(change string) string {
	if change == "lower" {
		return "\u0130\u212A"
	}
	return "\u0131\u017F"
}

// compose runs sprintf or concat. It pays by the byte, since their results can grow.
func (r *run) compose(name string, args []*ast.Term) *ast.Term {
	text, isText := args[0].Value.(ast.String)
	before := r.spent
	r.weigh(args[1])
	if !r.spend((r.spent-before)*bytesPerUnit + len(text)*(1+len(itemsOf(args[1].Value)))) {
		return nil
	}
	if !isText || name == "sprintf" && !plainFormat.MatchString(string(text)) {
		return r.blame(args[0], mustBeFit)
	}
	return r.delegate(name, args)
}
