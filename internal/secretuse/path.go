package secretuse

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// maxDecodings bounds how often a path is decoded. One that has escapes left after that is refused.
const maxDecodings = 4

// CanonicalPath returns a request's path, given with its escapes, in the one form that is shown, matched and sent:
// unreserved characters are never escaped, and other escapes are in upper case (RFC 3986 section 6.2.2). It
// refuses a path in which any server might find a dot segment.
func CanonicalPath(escaped string) (string, error) {
	if !strings.HasPrefix(escaped, "/") {
		return "", errors.New("the path does not begin with a slash")
	}
	var canonical strings.Builder
	for i := 0; i < len(escaped); i++ {
		char, isEscape := escapeAt(escaped, i)
		switch {
		case isEscape:
			i += 2
		case char == '%':
			return "", errors.New("the path has a % that begins no escape")
		}
		isDelimiter := !isEscape && strings.IndexByte("/:@!$&'()*+,;=", char) >= 0
		if isUnreserved(char) || isDelimiter {
			canonical.WriteByte(char)
		} else {
			fmt.Fprintf(&canonical, "%%%02X", char)
		}
	}
	if err := checkReadings(canonical.String()); err != nil {
		return "", err
	}
	return canonical.String(), nil
}

func checkReadings(path string) error {
	decoded := decodeFully(path)
	switch {
	case Unescape(decoded) != decoded:
		return errors.New("the path is encoded too many times")
	case !utf8.ValidString(decoded): // some servers read an overlong sequence as a dot or a slash
		return errors.New("the path is not UTF-8")
	case strings.ContainsFunc(decoded, func(r rune) bool { return r < ' ' || r == 0x7f }):
		return errors.New("the path has a control character")
	case slices.ContainsFunc(strings.FieldsFunc(decoded, isSeparator), isDotSegment):
		return errors.New("the path has a . or .. segment")
	}
	return nil
}

// PathReadings returns the paths that a server might take a canonical one for, beginning with itself. Servers differ
// in whether they decode a slash, take a backslash for one, merge slashes, and drop a segment's parameters.
func PathReadings(path string) []string {
	decoded := decodeFully(path)
	var segments []string
	for segment := range strings.FieldsFuncSeq(decoded, isSeparator) {
		if name, _, _ := strings.Cut(segment, ";"); name != "" {
			segments = append(segments, name)
		}
	}
	return slices.Compact([]string{path, Unescape(path), decoded, "/" + strings.Join(segments, "/")})
}

func isSeparator(r rune) bool { return r == '/' || r == '\\' }

func isDotSegment(segment string) bool {
	if end := strings.IndexAny(segment, ";?#"); end >= 0 {
		segment = segment[:end]
	}
	segment = strings.TrimSpace(segment)
	return segment == "." || segment == ".."
}

func isUnreserved(char byte) bool {
	isLetter := 'a' <= char|0x20 && char|0x20 <= 'z'
	isDigit := '0' <= char && char <= '9'
	return isLetter || isDigit || strings.IndexByte("-._~", char) >= 0
}

// escapeAt returns the byte that text has at i, and whether that is written as an escape.
func escapeAt(text string, i int) (char byte, isEscape bool) {
	if text[i] != '%' || i+2 >= len(text) {
		return text[i], false
	}
	value, err := strconv.ParseUint(text[i+1:i+3], 16, 8)
	if err != nil {
		return text[i], false
	}
	return byte(value), true
}

// Unescape decodes a text's escapes once, and keeps a % that begins none.
func Unescape(text string) string {
	decoded := make([]byte, 0, len(text))
	for i := 0; i < len(text); i++ {
		char, isEscape := escapeAt(text, i)
		if isEscape {
			i += 2
		}
		decoded = append(decoded, char)
	}
	return string(decoded)
}

// decodeFully also folds look-alikes, such as the full-width dot, as some servers do.
func decodeFully(text string) string {
	for range maxDecodings {
		text = norm.NFKC.String(Unescape(text))
	}
	return text
}
