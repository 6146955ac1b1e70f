package rego

import (
	"errors"
	"regexp"
	"regexp/syntax"
	"strings"
	"unicode/utf8"

	"github.com/open-policy-agent/opa/v1/ast"
)

const (
	maxPatternBytes = 256
	maxPatternSize  = 2000 // with each repetition written out
	patternByteCost = 500  // for compiling
	// wideRangeCost pays for a range that may ask for the case of every letter to be folded.
	wideRangeCost = 50_000
)

var errPatternTooLarge = errors.New("the policy uses a regular expression that is too large")

type pattern struct {
	compiled *regexp.Regexp // nil if the pattern is not valid
	size     int
}

func (r *run) regexMatch(_ string, args []*ast.Term) *ast.Term {
	for _, arg := range args {
		if _, ok := arg.Value.(ast.String); !ok {
			return r.blame(arg, "must be text")
		}
	}
	pattern, text := r.pattern(string(args[0].Value.(ast.String))), string(args[1].Value.(ast.String))
	if pattern.compiled == nil || !r.spend(pattern.size*(len(text)+1)/bytesPerUnit) {
		return r.blame(args[0], "must be a regular expression")
	}
	return boolean(pattern.compiled.MatchString(text))
}

func (r *run) pattern(source string) pattern {
	if known, found := r.patterns[source]; found {
		return known
	}
	if len(source) > maxPatternBytes {
		r.stop(errPatternTooLarge)
	}
	if !r.spend(len(source)*patternByteCost + wideRanges(source)*wideRangeCost) {
		return pattern{}
	}
	var made pattern
	if tree, err := syntax.Parse(source, syntax.Perl); err == nil {
		made.size = patternSize(tree)
		if made.size > maxPatternSize {
			r.stop(errPatternTooLarge)
		} else {
			// The empty group keeps Go from its one-pass form, which copies a class for each repetition.
			made.compiled, _ = regexp.Compile("()" + source)
		}
	}
	r.patterns[source] = made
	return made
}

// wideRanges counts the ranges that could reach beyond ASCII, if the pattern could ignore case.
func wideRanges(source string) int {
	isWide := strings.Contains(source, `\x{`) || utf8.RuneCountInString(source) < len(source)
	if !isWide || !strings.Contains(source, "(?") {
		return 0
	}
	return strings.Count(source, "-")
}

func patternSize(tree *syntax.Regexp) int {
	size := 1
	if tree.Op == syntax.OpLiteral {
		size = len(tree.Rune)
	}
	for _, part := range tree.Sub {
		size += patternSize(part)
	}
	if tree.Op == syntax.OpRepeat {
		size *= max(tree.Min, tree.Max, 1)
	}
	return min(size, maxPatternSize+1)
}
