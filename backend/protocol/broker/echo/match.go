package echo

import (
	"fmt"
	"slices"
	"sync"
)

const longestSpelling = len(`\\u0000`)

var entities = map[byte]string{'&': "&amp;", '<': "&lt;", '>': "&gt;", '"': "&quot;", '\'': "&apos;"}

var allSpellings = sync.OnceValue(func() *[256][]string {
	var all [256][]string
	for code := range 256 {
		char := byte(code)
		for _, own := range slices.Compact([]byte{char, upper(char)}) {
			for _, escape := range []string{`%%%02x`, `%%25%02x`, `\u%04x`, `\\u%04x`, `\x%02x`, `&#%d;`, `&#x%x;`} {
				all[char] = append(all[char], fmt.Sprintf(escape, own))
			}
		}
		switch char {
		case '/', '"', '\'', '\\':
			all[char] = append(all[char], `\\\`+string(char), `\`+string(char))
		case ' ':
			all[char] = append(all[char], "+")
		}
		if entity, found := entities[char]; found {
			all[char] = append(all[char], entity)
		}
		all[char] = append(all[char], string([]byte{char}))
	}
	return &all
})

// spellings returns the ways to write a character, all in lower case, with the character itself last.
func spellings(char byte) []string { return allSpellings()[char] }

// match returns the length of the echo of form with which text
// begins, or zero. isCutShort means that text ends within what may be one.
func match(text []byte, form string) (length int, isCutShort bool) {
	for i := range len(form) {
		switch {
		case length == len(text):
			return 0, true
		case opensEscape(text[length]):
			rest, isCutShort := matchEscaped(text[length:], form[i:])
			if rest == 0 {
				return 0, isCutShort
			}
			return length + rest, false
		case lower(text[length]) != form[i]:
			return 0, false
		}
		length++
	}
	return length, false
}

// matchEscaped is match where text may begin with an escape. It tries each reading, since a key can have a % too.
func matchEscaped(text []byte, form string) (length int, isCutShort bool) {
	for _, spelling := range spellings(form[0]) {
		switch {
		case !agrees(text, spelling):
		case len(text) < len(spelling):
			isCutShort = true
		case len(form) == 1:
			return len(spelling), false
		default:
			rest, isRestCutShort := match(text[len(spelling):], form[1:])
			if rest > 0 {
				return len(spelling) + rest, false
			}
			isCutShort = isCutShort || isRestCutShort
		}
	}
	return 0, isCutShort
}

func opensEscape(char byte) bool { return char == '%' || char == '\\' || char == '&' || char == '+' }

// agrees reports whether text is the spelling, as far as both go.
func agrees(text []byte, spelling string) bool {
	for i := range min(len(text), len(spelling)) {
		if lower(text[i]) != spelling[i] {
			return false
		}
	}
	return true
}

func lower(char byte) byte {
	if 'A' <= char && char <= 'Z' {
		return char + 'a' - 'A'
	}
	return char
}

func upper(char byte) byte {
	if 'a' <= char && char <= 'z' {
		return char - 'a' + 'A'
	}
	return char
}
