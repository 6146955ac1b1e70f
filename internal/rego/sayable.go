package rego

import (
	"strings"
	"unicode"

	"github.com/open-policy-agent/opa/v1/ast"

	"github.com/assent/assent/internal/memo"
)

// misleadingMarks finds an apostrophe that could end a quotation, and spaces that a page would join.
var misleadingMarks = memo.MustCompile(`'\PL|  `)

// isSayable reports whether a constant is a scalar that reads as what it is. A text must not seem
// to close its quotation marks, nor hold what is invisible, reorders text or looks like another letter.
func isSayable(value *ast.Term) bool {
	const maxTextBytes = 200
	text, isText := value.Value.(ast.String)
	if !isText {
		return ast.IsScalar(value.Value)
	}
	return len(text) <= maxTextBytes && !misleadingMarks.MatchString(string(text)) &&
		!strings.ContainsFunc(string(text), func(r rune) bool { return !isSayableRune(r) })
}

func isSayableRune(r rune) bool {
	isAccented := 'À' <= r && r <= 'ž' && unicode.IsLetter(r) && !strings.ContainsRune("ıĲĳĸĿŀŉſ", r)
	isHangul := '가' <= r && r <= '힣'
	isHanOrKana := unicode.Is(unicode.Lo, r) && unicode.In(r, unicode.Han, unicode.Hiragana, unicode.Katakana)
	isEastAsian := isHangul || isHanOrKana || r == 'ー'
	isPrintableASCII := ' ' <= r && r <= '~'
	closesQuotation := r == '"' || r == '`'
	isCurrency := strings.ContainsRune("€£¥", r)
	return !closesQuotation && (isPrintableASCII || isAccented || isEastAsian || isCurrency)
}

// hasEdgeSpace reports whether a text is easily taken for the same without its first or last space.
func hasEdgeSpace(value *ast.Term) bool {
	text, _ := value.Value.(ast.String)
	return text != " " && strings.TrimSpace(string(text)) != string(text)
}
