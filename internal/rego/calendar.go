package rego

import (
	"strconv"
	"strings"
	"time"

	"github.com/open-policy-agent/opa/v1/ast"
)

const (
	maxTimeText  = 64  // of a date, a layout, a duration or the name of a zone
	calendarCost = 200 // a zone may be read from disk
)

func (r *run) timeNow(string, []*ast.Term) *ast.Term {
	nanoseconds := r.now.UnixNano()
	if !time.Unix(0, nanoseconds).Equal(r.now) {
		return unknown.term()
	}
	return ast.NewTerm(ast.Number(strconv.FormatInt(nanoseconds, 10)))
}

func (r *run) calendar(name string, args []*ast.Term) *ast.Term {
	if !r.spend(calendarCost) {
		return nil
	}
	for _, arg := range args {
		if text, _ := arg.Value.(ast.String); len(text) > maxTimeText {
			return r.blame(arg, mustBeFit)
		}
		if parts := itemsOf(arg.Value); len(parts) > 1 && !isZone(parts[1]) {
			return r.blame(parts[1], "must name a time zone")
		}
	}
	return r.delegate(name, args)
}

// isZone takes names such as Europe/Paris. OPA would open any path below the
// zones' folder and remember it for ever, and Local differs between machines.
func isZone(term *ast.Term) bool {
	name, ok := term.Value.(ast.String)
	if !ok || name == "Local" || len(name) > maxTimeText {
		return false
	}
	for part := range strings.SplitSeq(string(name), "/") {
		if name != "" && (part == "" || !isUpper(part[0]) || strings.Contains(part, ".")) {
			return false
		}
	}
	return true
}
