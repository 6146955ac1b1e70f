package rego

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"unicode/utf8"
)

// OPA's parser backtracks at each bracket, and can be made to read what is inside
// twice. So a token weighs more the deeper it stands, with room to spare.
const (
	maxNesting     = 8
	weightPerLevel = 3
	maxWeight      = 300_000
)

// maxCopied bounds the tokens of a policy, times the copies that OPA may make of them:
// it repeats a rule's head for each else, and for each body that follows another.
const maxCopied = 30_000

// scan refuses what would be costly for OPA to parse. It returns the source with
// spaces in place of comments, which are the author's words and never shown.
func scan(source string) (string, *Fault) {
	switch {
	case len(source) > MaxSourceBytes:
		return "", faultAt(nil, "the policy is longer than %d bytes", MaxSourceBytes)
	case !utf8.ValidString(source):
		return "", faultAt(nil, "the policy is not valid UTF-8")
	}
	lines := bytes.Split([]byte(strings.TrimPrefix(source, "\uFEFF")), []byte("\n"))
	var scanner scanner
	for i, line := range lines {
		for len(line) > 0 {
			length, cause := scanner.token(line)
			if cause != "" {
				return "", &Fault{Line: i + 1, Cause: cause}
			}
			if cause := scanner.count(string(line[:length])); cause != "" {
				return "", &Fault{Line: i + 1, Cause: cause}
			}
			line = line[length:]
		}
	}
	return string(bytes.Join(lines, []byte("\n"))), nil
}

type scanner struct {
	depth          int
	weight         float64
	tokens, copied int
	previous       string
}

// count adds a token to the totals, and says why the policy is refused if one is too high.
func (s *scanner) count(token string) (cause string) {
	if token[0] == ' ' {
		return ""
	}
	s.weight += math.Pow(weightPerLevel, float64(s.depth))
	s.tokens++
	if token == "else" || token == "{" && s.depth == 1 && s.previous == "}" {
		s.copied += s.tokens
	}
	s.previous = token
	switch {
	case s.weight > maxWeight:
		return "too much of the policy stands deep inside brackets"
	case s.copied > maxCopied:
		return "the policy has too many else branches or chained bodies"
	}
	return ""
}

// token returns the length of the token that starts the rest of a line, or why it is refused.
func (s *scanner) token(rest []byte) (length int, cause string) {
	switch first := rest[0]; {
	case first == '#':
		copy(rest, bytes.Repeat([]byte(" "), len(rest)))
		return len(rest), ""
	case first == '\t' || first == '\r':
		rest[0] = ' '
	case first == '"' || first == '`':
		return stringToken(rest)
	case first == '$':
		return 0, "a template string is not allowed in a policy"
	case isDigit(first):
		return numberToken(rest)
	case isLetter(first):
		return prefixLength(rest, func(c byte) bool { return isLetter(c) || isDigit(c) }), ""
	case first == '(' || first == '[' || first == '{':
		s.depth++
		if s.depth > maxNesting {
			return 0, fmt.Sprintf("brackets nest deeper than %d levels", maxNesting)
		}
	case first == ')' || first == ']' || first == '}':
		s.depth = max(s.depth-1, 0)
	}
	return 1, ""
}

func stringToken(rest []byte) (length int, cause string) {
	quote := rest[0]
	for i := 1; i < len(rest); i++ {
		switch {
		case rest[i] == quote:
			return i + 1, ""
		case rest[i] == '\\' && quote == '"':
			i++
		}
	}
	return 0, "a string must end on the line on which it starts"
}

func numberToken(rest []byte) (length int, cause string) {
	length = prefixLength(rest, func(c byte) bool { return isDigit(c) || c == '.' })
	if length < len(rest) && (rest[length] == 'e' || rest[length] == 'E') {
		length++
		if length < len(rest) && (rest[length] == '+' || rest[length] == '-') {
			length++
		}
		length += prefixLength(rest[length:], isDigit)
	}
	if _, ok := parseNumber(string(rest[:length])); !ok {
		return 0, fmt.Sprintf("a number must be well formed, with at most %d digits on either side of the point", maxDigits)
	}
	return length, ""
}

func prefixLength(text []byte, belongs func(byte) bool) int {
	for i, c := range text {
		if !belongs(c) {
			return i
		}
	}
	return len(text)
}

func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isUpper(c byte) bool  { return 'A' <= c && c <= 'Z' }
func isLetter(c byte) bool { return 'a' <= c && c <= 'z' || isUpper(c) || c == '_' }
