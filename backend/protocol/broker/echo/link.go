package echo

import (
	"strings"

	"github.com/assent/assent/internal/memo"
)

// IsShort reports whether the key is so short that other words have it by chance.
func (k *Key) IsShort() bool { return k.isShort }

var (
	stars = memo.MustCompile(`\*+`)
	// A word is made of a URL's unreserved characters. The digits of an escape are no part of one.
	startsInWord = memo.MustCompile(`^[\w.~-]`)
	endsInWord   = memo.MustCompile(`[\w.~-]$`)
	endsInEscape = memo.MustCompile(`%[[:xdigit:]]{2}$`)
)

// MaskLink is Mask for a text with URLs. It leaves a short key that is only a part of a word, so that the URLs work.
func (k *Key) MaskLink(text string) string {
	masked := k.Mask(text)
	if !k.isShort {
		return masked
	}
	link := []byte(text)
	for _, span := range stars().FindAllStringIndex(masked, -1) {
		start, end := span[0], span[1]
		before := text[max(0, start-len("%20")):start]
		followsWord := endsInWord.MatchString(before) && !endsInEscape.MatchString(before)
		if !followsWord && !startsInWord.MatchString(text[end:]) {
			copy(link[start:], strings.Repeat("*", end-start))
		}
	}
	return string(link)
}
