// Package visible prepares untrusted text for a terminal, a notification, a header or an export.
//
// Pass such text through [Text] before showing it, or through [ASCII] for an OAuth error description.
package visible

import (
	"fmt"
	"strings"
	"unicode"
)

// Text spells out, as [U+202E], each character that draws nothing, moves the
// cursor or changes the direction of the text. The result is one line.
func Text(text string) string {
	var shown strings.Builder
	for _, r := range text {
		if hidden(r) {
			fmt.Fprintf(&shown, "[U+%04X]", r)
		} else {
			shown.WriteRune(r)
		}
	}
	return shown.String()
}

func hidden(r rune) bool {
	const brailleBlank = 0x2800
	return !unicode.IsPrint(r) || r == brailleBlank ||
		unicode.In(r, unicode.Other_Default_Ignorable_Code_Point, unicode.Variation_Selector)
}

// Excerpt cuts text to at most limit characters, and marks a cut with dots.
func Excerpt(text string, limit int) string {
	count := 0
	for offset := range text {
		if count == limit {
			return text[:offset] + "..."
		}
		count++
	}
	return text
}

// ASCII keeps an error_description short and within the characters of RFC 6749
// section 5.2, so that input which it quotes can break neither a header nor a terminal.
func ASCII(description string) string {
	const limit = 400
	return strings.Map(func(r rune) rune {
		switch {
		case r == '"':
			return '\''
		case r == '\\' || r < ' ' || r > '~':
			return '?'
		}
		return r
	}, Excerpt(description, limit))
}
