package audit

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/assent/assent/internal/mask"
	"github.com/assent/assent/internal/visible"
)

// Bounds on an entry, since a command may have megabytes. The first three are in bytes.
const (
	actionHead, actionTail = 3000, 1000
	maxKeywords            = 12 << 10
	maxLabel               = 300
	maxRules               = 8
)

// Redacted returns the entry as the log keeps it: with keys and passwords masked, and of a bounded size.
// It masks first, since half of a secret would not be recognised.
func (e Entry) Redacted() Entry {
	label := func(text string) string { return visible.Excerpt(mask.Text(text), maxLabel) }
	e.Text, e.Note = mask.Text(e.Text), mask.Text(e.Note)
	e.Action, e.Keywords = abridge(mask.Text(e.Action))
	e.Tool, e.Server, e.Project = label(e.Tool), label(e.Server), visible.Excerpt(e.Project, maxLabel)
	e.Rules = slices.Clone(e.Rules[:min(len(e.Rules), maxRules)])
	for i, named := range e.Rules {
		e.Rules[i].Title = label(named.Title)
	}
	return e
}

// abridge keeps both ends of a long action, and the words of the rest.
func abridge(action string) (short, keywords string) {
	const longestWord = 100
	if len(action) <= actionHead+actionTail {
		return action, ""
	}
	from, to := runeStart(action, actionHead), runeStart(action, len(action)-actionTail)
	middle := action[runeStart(action, from-longestWord):runeStart(action, to+longestWord)] // with the words that are cut in two
	isBreak := func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune("\"'`;&|()<>{}[],=", r) }
	var kept strings.Builder
	seen := map[string]bool{}
	// Words of letters alone go first. Where not all fit, they are the likeliest to be programs.
	for _, wantsLetters := range []bool{true, false} {
		for word := range strings.FieldsFuncSeq(middle, isBreak) {
			isLetters := strings.TrimFunc(word, unicode.IsLetter) == ""
			fits := len(word) <= longestWord && kept.Len()+len(word) < maxKeywords
			if isLetters == wantsLetters && fits && !seen[word] {
				seen[word] = true
				kept.WriteString(word + " ")
			}
		}
	}
	return action[:from] + " … " + action[to:], strings.TrimSpace(kept.String())
}

func runeStart(text string, offset int) int {
	for offset > 0 && !utf8.RuneStart(text[offset]) {
		offset--
	}
	return offset
}
