// Package echo masks a key that an API repeats in its answer.
//
// Make a [Key] with [Of], and pass text to [Key.Mask] or a body to [Key.MaskStream]. It finds the key as it is, in
// base64, in hexadecimal and in UTF-16; in any letter case; and with any of its characters escaped as in a URL, JSON
// or HTML. Each byte of an echo becomes a star, so no length changes.
package echo

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"slices"
	"strings"
)

// shortestEncoded keeps the encodings of a very short key, which would be found everywhere, from being looked for.
const shortestEncoded = 8

// Key finds the echoes of one key.
type Key struct {
	forms   []string // in lower case
	isShort bool
	// opens has a bit for each pair of bytes with which an echo can begin, so that most places take one look.
	opens [1 << 16 / 8]byte
}

// Of returns the finder of a key that is sent in a header with the value credential. It also finds what serves as well
// as the key: the password of a key that is a user and a password, and what the header has after its scheme.
func Of(key, credential string) *Key {
	k := &Key{isShort: len(key) < shortestEncoded}
	k.addForms(key)
	_, password, _ := strings.Cut(key, ":")
	_, afterScheme, _ := strings.Cut(credential, " ")
	for _, part := range []string{password, afterScheme} {
		if len(part) >= shortestEncoded && part != key {
			k.addForms(part)
		}
	}
	return k
}

func (k *Key) addForms(text string) {
	k.add(text)
	if len(text) < shortestEncoded {
		return
	}
	k.add(hex.EncodeToString([]byte(text)))
	k.add(strings.Join(strings.Split(text, ""), "\x00")) // UTF-16, in either order
	for before := range 3 {                              // bytes, which shift the key within base64's groups
		encoded := base64.RawStdEncoding.EncodeToString(append(make([]byte, before), text...))
		own := encoded[(before*8+5)/6 : (before+len(text))*8/6] // the characters that no neighbour has a share in
		k.add(own)
		k.add(strings.NewReplacer("+", "-", "/", "_").Replace(own))
	}
}

func (k *Key) add(form string) {
	folded := []byte(form)
	for i, char := range folded {
		folded[i] = lower(char)
	}
	if form = string(folded); form == "" || slices.Contains(k.forms, form) {
		return
	}
	k.forms = append(k.forms, form)
	for _, first := range spellings(form[0]) {
		switch {
		case len(first) > 1:
			k.mayOpen(first[0], first[1])
		case len(form) > 1:
			for _, second := range spellings(form[1]) {
				k.mayOpen(first[0], second[0])
			}
		default:
			for second := range 256 {
				k.mayOpen(first[0], byte(second))
			}
		}
	}
}

func (k *Key) mayOpen(first, second byte) {
	for _, a := range []byte{first, upper(first)} {
		for _, b := range []byte{second, upper(second)} {
			k.opens[int(a)<<5|int(b>>3)] |= 1 << (b & 7)
		}
	}
}

// Longest returns how many bytes an echo has at most.
func (k *Key) Longest() (length int) {
	for _, form := range k.forms {
		length = max(length, len(form)*longestSpelling)
	}
	return length
}

// Mask returns text with its echoes masked.
func (k *Key) Mask(text string) string {
	masked := []byte(text)
	k.mask(masked, true)
	return string(masked)
}

// mask masks the echoes in text, and returns where an end begins that may yet become one.
func (k *Key) mask(text []byte, isWhole bool) (undecided int) {
	for at := 0; at < len(text); at++ {
		at += k.skip(text[at:])
		length, mayFollow := k.echoAt(text[at:])
		switch {
		case length > 0:
			copy(text[at:], bytes.Repeat([]byte{'*'}, length))
			at += length - 1
		case mayFollow && !isWhole:
			return at
		}
	}
	return len(text)
}

// skip returns the first place in text at which an echo can begin, or else its last place.
func (k *Key) skip(text []byte) int {
	first := text[0]
	for at, second := range text[1:] {
		if k.opens[int(first)<<5|int(second>>3)]&(1<<(second&7)) != 0 {
			return at
		}
		first = second
	}
	return len(text) - 1
}

func (k *Key) echoAt(text []byte) (length int, mayFollow bool) {
	for _, form := range k.forms {
		length, isCutShort := match(text, form)
		if length > 0 {
			return length, false
		}
		mayFollow = mayFollow || isCutShort
	}
	return 0, mayFollow
}
