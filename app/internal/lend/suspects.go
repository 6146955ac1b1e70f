package lend

import (
	"slices"
	"strings"
	"unicode"

	"github.com/assent/assent/internal/secretuse"
)

// Suspects returns the digests of the texts in an environment that may be keys, for the server to recognize.
func (e Environment) Suspects() []string {
	var wholes, parts []string
	for _, variable := range e {
		if own := suspectsIn(variable); len(own) > 0 {
			wholes, parts = append(wholes, own[0]), append(parts, own[1:]...)
		}
	}
	slices.Sort(parts)
	suspects := slices.Concat(wholes, slices.Compact(parts))
	return suspects[:min(len(suspects), secretuse.MaxSuspects)]
}

// Holding returns the names of the variables that hold a text with one of the digests.
func (e Environment) Holding(digests []string) (names []string) {
	for _, variable := range e {
		if slices.ContainsFunc(suspectsIn(variable), func(own string) bool { return slices.Contains(digests, own) }) {
			name, _, _ := strings.Cut(variable, "=")
			names = append(names, name)
		}
	}
	return names
}

// suspectsIn returns the digest of a variable's value, and then those
// of its parts, since a key may stand in a header, a URL, a flag or JSON.
func suspectsIn(variable string) []string {
	const shortestPart = 8
	_, value, _ := strings.Cut(variable, "=")
	if value = strings.TrimSpace(value); value == "" {
		return nil
	}
	suspects := []string{secretuse.Digest(value)}
	for _, separators := range []string{``, `"',;`, `"',;:@&?`, `"',;:@&?=`, `"',;:@&?=/`} {
		isSeparator := func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(separators, r) }
		for part := range strings.FieldsFuncSeq(value, isSeparator) {
			if len(part) >= shortestPart && part != value {
				suspects = append(suspects, secretuse.Digest(part))
			}
		}
	}
	return suspects
}
