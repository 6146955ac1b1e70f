package rego

import (
	"slices"
	"strconv"
	"strings"
)

// path leads from the input to a field.
type path []string

// anyItem stands in a path for each item of a list. No name can equal it.
const anyItem = "\xff"

// Bounds on a name that is put into words.
const (
	maxNameLength = 40
	maxPathLength = 6
	maxPlainWords = 5
)

func (p path) with(name string) path { return append(slices.Clone(p), name) }

func (p path) equals(other path) bool { return slices.Equal(p, other) }

func (p path) hasPrefix(prefix path) bool {
	return len(p) >= len(prefix) && prefix.equals(p[:len(prefix)])
}

// mayLieIn reports whether a field is another or a part of it, as prices[0] is of prices.
func (p path) mayLieIn(whole path) bool { return len(whole) > 0 && p.hasPrefix(whole) }

// isContext reports whether the agent supplies the field, and not the resource server.
func (p path) isContext() bool { return p.hasPrefix(path{"context"}) }

// cutAtItem splits a path into that of its first list and that within an item.
func (p path) cutAtItem() (list, within path, found bool) {
	if i := slices.Index(p, anyItem); i >= 0 {
		return p[:i], p[i+1:], true
	}
	return p, nil, false
}

// key tells any two paths apart.
func (p path) key() string {
	var key strings.Builder
	for _, name := range p {
		key.WriteString(strconv.Quote(name))
	}
	return key.String()
}

// isQuotable reports whether a path is unambiguous between quotation marks.
func (p path) isQuotable() bool {
	return len(p) > 0 && len(p) <= maxPathLength && !slices.ContainsFunc(p, func(name string) bool {
		length := prefixLength([]byte(name), func(c byte) bool { return isLetter(c) || isDigit(c) || c == '-' })
		return name != anyItem && (name == "" || length < len(name) || length > maxNameLength)
	})
}

// spaced is the path as it reads without quotation marks.
func (p path) spaced() string { return strings.ReplaceAll(strings.Join(p, " "), "_", " ") }

// isPlain reports whether a quotable path cannot pass for more than a name.
func (p path) isPlain() bool {
	var words []string
	for word := range strings.SplitSeq(p.spaced(), " ") {
		if word == "" || isUpper(word[0]) || prefixLength([]byte(word), isLetter) < len(word) {
			return false
		}
		words = append(words, humps(word)...)
	}
	return len(words) <= maxPlainWords && !slices.ContainsFunc(words, isSentenceWord)
}

// humps splits merchantId into merchant and id, and merchantID likewise.
func humps(word string) []string {
	var spaced strings.Builder
	for i := range len(word) {
		if i > 0 && isUpper(word[i]) && !isUpper(word[i-1]) {
			spaced.WriteByte(' ')
		}
		spaced.WriteByte(word[i])
	}
	return strings.Fields(strings.ToLower(spaced.String()))
}

// isSentenceWord knows the words of the sentences, others that state or join conditions, and numbers.
func isSentenceWord(word string) bool {
	const words = " above after all also always an and any are at be before below between but can cannot contain contains " +
		"does each ends equal equals every exceeds except false fewer field given greater has if in include includes is " +
		"isnt it its least less may minus missing more most must never no non none nor not null of one only or over own plus " +
		"same set some starts than the times true under unless until up was when while with within without " +
		"zero two three four five six seven eight nine ten twenty thirty forty fifty hundred thousand half "
	return strings.Contains(words, " "+word+" ")
}

// name words a quotable path that has no list in it.
func (p path) name(quote bool) string {
	const context = "the agent's own context"
	quote = quote || !p.isPlain()
	switch {
	case p.isContext() && len(p) == 1:
		return context
	case p.isContext() && quote:
		return context + " field “" + strings.Join(p[1:], ".") + "”"
	case p.isContext():
		return context + " " + p[1:].spaced()
	}
	return p.bareName(quote)
}

// bareName is name for a path that need not start at the input.
func (p path) bareName(quote bool) string {
	if quote || !p.isPlain() {
		return "the field “" + strings.Join(p, ".") + "”"
	}
	return p.spaced()
}

// inReason words any path of a request.
func (p path) inReason() string {
	list, within, inList := p.cutAtItem()
	switch {
	case len(p) == 0:
		return "the request"
	case !p.isQuotable() || slices.Contains(within, anyItem):
		return "a field of the request"
	case !inList:
		return p.name(false)
	case len(within) == 0:
		return "an item of " + list.inReason()
	}
	return within.bareName(false) + " in an item of " + list.inReason()
}
