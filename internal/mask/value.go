package mask

import "strings"

// What ends a value that has no quotes.
const (
	shellEnds  = " \t\r\n;&|<>)`"
	memberEnds = shellEnds + ",}]"
)

func (s *scanner) ahead(from, most int) string { return s.text[from:min(from+most, len(s.text))] }

func (s *scanner) skip(from int, bytes string) int {
	for from < len(s.text) && strings.IndexByte(bytes, s.text[from]) >= 0 {
		from++
	}
	return from
}

func endOf(text, ends string) int {
	if end := strings.IndexAny(text, ends); end >= 0 {
		return end
	}
	return len(text)
}

func (s *scanner) enclosingQuote(otherwise string) string {
	if s.quote == 0 {
		return otherwise
	}
	return string(s.quote)
}

// inReach returns the text in which to look for the end of a value. A value that proves to be no secret is read
// again word by word, so text with many that never end, as in key={ key={, would take quadratic time.
// Once values have added up to several times the text, each is cut short.
func (s *scanner) inReach(from int) string {
	const rereadings, shortReach = 8, 256
	if s.measured > rereadings*len(s.text) {
		return s.ahead(from, shortReach)
	}
	return s.text[from:]
}

func (s *scanner) measure(value span) span {
	s.measured += value.to - value.from
	return value
}

// upTo returns the text from a place to the first of some bytes.
func (s *scanner) upTo(from int, ends string) span {
	return s.measure(span{from, from + endOf(s.inReach(from), ends)})
}

// valueAt returns the value that starts at a place, without its quotes.
func (s *scanner) valueAt(from int, ends string) span { return s.measure(s.findValue(from, ends)) }

func (s *scanner) findValue(from int, ends string) span {
	rest := s.inReach(from)
	switch {
	case strings.HasPrefix(rest, `\"`): // JSON within a string
		length := strings.Index(rest[2:], `\"`)
		if length < 0 {
			return span{from + 2, from + len(rest)}
		}
		return span{from + 2, from + 2 + length}
	case strings.HasPrefix(rest, `"`), strings.HasPrefix(rest, `'`):
		if closesEnclosing := rest[0] == s.quote && endOf(s.ahead(from+1, 1), ends) == 0; closesEnclosing {
			return span{from, from}
		}
		return span{from + 1, from + closingQuote(rest)}
	case strings.HasPrefix(rest, "{"), strings.HasPrefix(rest, "["):
		return span{from, from + closingBracket(rest)}
	}
	end := 0
	for end < len(rest) && strings.IndexByte(ends, rest[end]) < 0 && !s.closesQuote(rest[end:]) {
		if rest[end] == '\\' && end+1 < len(rest) { // which escapes a space or a sign
			end++
		}
		end++
	}
	return span{from, from + end}
}

func (s *scanner) closesQuote(rest string) bool {
	return s.quote != 0 && (rest[0] == s.quote || strings.HasPrefix(rest, `\"`))
}

// closingQuote returns the place of the quote that closes the one at the start, or the end if none does.
func closingQuote(text string) int {
	for i := 1; i < len(text); i++ {
		switch {
		case text[0] == '"' && text[i] == '\\':
			i++
		case strings.HasPrefix(text[i:], `'\''`): // a shell's way to write an apostrophe
			i += len(`'\''`) - 1
		case strings.HasPrefix(text[i:], `'"'"'`): // and another
			i += len(`'"'"'`) - 1
		case text[i] == text[0]:
			return i
		}
	}
	return len(text)
}

func closingBracket(text string) int {
	depth := 0
	for i := range len(text) {
		switch text[i] {
		case '{', '[':
			depth++
		case '}', ']':
			depth--
		}
		if depth == 0 {
			return i + 1
		}
	}
	return len(text)
}

// enclosedValueAt reads the value of 'NAME=a;b' up to the closing quote, unless more of a form or a command follows.
func (s *scanner) enclosedValueAt(from int, quote byte) span {
	const longest = 200
	value, _, isClosed := strings.Cut(s.ahead(from, longest), string(quote))
	if isClosed && value != "" && !strings.ContainsAny(value, ` ="'`) {
		return span{from, from + len(value)}
	}
	return s.valueAt(from, shellEnds)
}

func (s *scanner) hideValue(from int, named secrecy) {
	if named != none {
		s.hideIf(s.valueAt(from, shellEnds), named)
	}
}

func (s *scanner) hideIf(value span, named secrecy) {
	if named.hides(s.text[value.from:value.to]) {
		s.hideUnlessVariable(value)
	}
}

// hideUnlessVariable leaves $TOKEN, which is no secret, and $(command), which the log must not lose.
func (s *scanner) hideUnlessVariable(value span) {
	text := s.text[value.from:value.to]
	isLiteral := value.from > 0 && s.text[value.from-1] == '\''
	if name, hasDollar := strings.CutPrefix(text, "$"); hasDollar && !isLiteral && isVariable(name) {
		return
	}
	if command := strings.Index(text, "$("); command >= 0 && !isLiteral {
		value.to = value.from + command
	}
	s.hide(value)
}

func isVariable(name string) bool {
	name = strings.Trim(name, "{}")
	return name != "" && name[0] > '9' && strings.Trim(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789") == ""
}
