package memo

import (
	"regexp"
	"sync"
)

// Pattern is a regular expression that is compiled at its first use. One that counts repeats takes
// up to half a millisecond to compile, which each run of a hook would otherwise pay at its start.
type Pattern func() *regexp.Regexp

// MustCompile returns the pattern of an expression. A wrong one panics at its first use.
func MustCompile(expression string) Pattern {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}

// MatchString reports whether the text has a match.
func (p Pattern) MatchString(text string) bool { return p().MatchString(text) }
