package rego

import (
	"slices"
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
	if name == "time.parse_ns" && takesAbbreviation(args[0]) {
		return r.blame(args[0], mustBeFit)
	}
	return r.delegate(name, args)
}

// takesAbbreviation reports whether a layout reads a zone such as PST. Go
// takes that for UTC, except on a machine in that zone.
func takesAbbreviation(layout *ast.Term) bool {
	text, _ := layout.Value.(ast.String)
	return strings.Contains(string(text), "MST") ||
		slices.Contains([]ast.String{"UnixDate", "RFC822", "RFC850", "RFC1123"}, text)
}

// isSameEverywhere reports whether a call needs no clock and no zone's rules. The card and the resource
// server each have their own, and arithmetic can turn an hour's difference between them into any limit.
func isSameEverywhere(name string, args []symbol) bool {
	return name != "time.now_ns" && (!strings.HasPrefix(name, "time.") || !slices.ContainsFunc(args, func(arg symbol) bool {
		return arg.kind == constantKind && !ast.IsScalar(arg.constant.Value)
	}))
}

// layoutOf returns the layout of a real date or time that sorts as its text does, or else "".
func layoutOf(term *ast.Term) string {
	text, _ := term.Value.(ast.String)
	for _, layout := range []string{time.DateOnly, "15:04", time.TimeOnly, "2006-01-02T15:04:05Z"} {
		if len(text) != len(layout) {
			continue
		}
		if _, err := time.Parse(layout, string(text)); err == nil {
			return layout
		}
	}
	return ""
}

// isSayableZone takes UTC and places. Etc/GMT+5 is five hours behind, EST has no summer, and Factory is UTC.
func isSayableZone(name string) bool {
	return name == "UTC" || name == "Etc/UTC" ||
		strings.Contains(name, "/") && !strings.Contains(strings.ToUpper(name), "ETC/")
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
