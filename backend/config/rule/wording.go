package rule

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/assent/assent/internal/mask"
	"github.com/assent/assent/internal/strictjson"
)

// Part is a piece of a sentence. A literal one is a command, a path or a value, and may be an agent's text.
type Part struct {
	Text    string `json:"text"`
	Literal bool   `json:"literal,omitempty"`
}

// Wording is a sentence, or a phrase of one, in parts that a page can set apart.
type Wording []Part

func words(text string) Wording { return Wording{{Text: text}} }

func literal(text string) Wording { return Wording{{Text: text, Literal: true}} }

func (w Wording) then(text string, more ...Wording) Wording {
	w = append(slices.Clip(w), Part{Text: text})
	for _, each := range more {
		w = append(w, each...)
	}
	return w
}

// listOf joins phrases as "a, b and c", or with another last word.
func listOf(phrases []Wording, last string) (list Wording) {
	for i, phrase := range phrases {
		switch i {
		case 0:
			list = phrase
		case len(phrases) - 1:
			list = list.then(" "+last+" ", phrase)
		default:
			list = list.then(", ", phrase)
		}
	}
	return list
}

// String quotes each literal that could pass for the sentence's own words.
func (w Wording) String() string {
	var sentence strings.Builder
	for _, part := range w {
		if part.Literal && !standsApart(part.Text) {
			sentence.WriteString("“" + strings.ReplaceAll(part.Text, "”", `\”`) + "”")
		} else {
			sentence.WriteString(part.Text)
		}
	}
	return sentence.String()
}

func standsApart(text string) bool {
	for word := range strings.SplitSeq(text, " ") {
		switch strings.ToLower(word) {
		case "", "in", "on", "of", "is", "or", "and", "for", "with", "without", "when", "until", "any", "anything":
			return false
		}
	}
	return !strings.ContainsFunc(text, func(r rune) bool {
		return strings.ContainsRune(",;()“”", r) || !unicode.IsPrint(r)
	})
}

// valueInWords quotes text that could pass for another type of value, since a rule tells "5" from 5.
func valueInWords(value strictjson.Node) Wording {
	if value.Kind != strictjson.String {
		return literal(string(value.JSON()))
	}
	if _, err := strictjson.Parse([]byte(value.Text)); err == nil {
		return literal(strconv.Quote(value.Text))
	}
	return literal(value.Text)
}

// CommandLine writes a list of words as a shell would take them, and a line that is one string as it is.
func CommandLine(argv strictjson.Node) string {
	if argv.Kind == strictjson.String {
		return argv.Text
	}
	if argv.Kind != strictjson.Array {
		return string(argv.JSON())
	}
	line := make([]string, len(argv.Children))
	for i, word := range argv.Children {
		switch source, expands := word.Member("expands"); {
		case expands:
			line[i] = source.Text
		case word.Kind == strictjson.String:
			line[i] = shellWord(word.Text)
		default:
			line[i] = string(word.JSON())
		}
	}
	return strings.Join(line, " ")
}

// shellWord quotes only the value of name=value, as people do.
func shellWord(word string) string {
	needsQuotes := func(text string) bool {
		return text == "" || strings.ContainsFunc(text, func(r rune) bool {
			return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_-./:=@%+,"+mask.Mark, r)
		})
	}
	if !needsQuotes(word) {
		return word
	}
	if name, value, assigns := strings.Cut(word, "="); assigns && !needsQuotes(name) && !strings.Contains(name, "/") {
		return name + "=" + shellWord(value)
	}
	if strings.Contains(word, "'") && !strings.ContainsAny(word, "\"$`\\!") {
		return `"` + word + `"`
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}
