package effect

import (
	"cmp"
	"strings"

	"mvdan.cc/sh/v3/expand"
	"mvdan.cc/sh/v3/syntax"

	"github.com/assent/assent/internal/memo"
)

// word is an argument after the shell has expanded it, as far as that can be told.
type word struct {
	text       string // a part whose value cannot be told stands in it as it was written
	unknown    bool   // it has such a part
	opaque     bool   // it has a part whose value is not known, but is neither a flag nor a path
	pattern    bool   // it stands for the files that it matches
	downloaded bool   // it holds text from the network, or names a pipe that does
	secret     string // the environment variable with a secret that went into it
	lent       string // the variable with a secret's local URL, from assent with, that went into it
}

// someNumber stands for a number whose value makes no difference.
var someNumber = word{text: "0", opaque: true}

// mayBeFlag reports whether the word starts with a part that cannot be told.
func (w word) mayBeFlag() bool {
	return w.unknown && strings.IndexAny(w.text, "$`") == 0 && !w.isLentURL()
}

// isLentURL reports whether the word is an address at a secret's local URL.
func (w word) isLentURL() bool {
	return w.lent != "" && (w.text == w.lent || strings.HasPrefix(w.text, w.lent+"/"))
}

// isCertain reports whether the text is just what the program gets.
func (w word) isCertain() bool { return !w.unknown && !w.opaque && !w.pattern }

func (w word) withText(text string) word {
	w.text = text
	return w
}

func (w word) plus(next word) word {
	return word{
		text: w.text + next.text, unknown: w.unknown || next.unknown, opaque: w.opaque || next.opaque,
		pattern: w.pattern || next.pattern, lent: cmp.Or(w.lent, next.lent),
		downloaded: w.downloaded || next.downloaded, secret: cmp.Or(w.secret, next.secret),
	}
}

// unknownAmong stands for any one of some words.
func unknownAmong(text string, words []word) word {
	merged := word{text: text, unknown: true}
	for _, w := range words {
		merged = merged.plus(w.withText(""))
	}
	merged.pattern = false
	return merged
}

func joinWords(words []word, separator string) (joined word) {
	texts := make([]string, len(words))
	for i, w := range words {
		texts[i], joined = w.text, joined.plus(w.withText(""))
	}
	return joined.withText(strings.Join(texts, separator))
}

// expander turns written words into arguments, and judges the commands inside them.
type expander struct {
	*analysis
	in     scope
	around setting
}

func (a *analysis) expander(in scope, around setting) expander { return expander{a, in, around} }

func (e expander) fields(written []*syntax.Word) (fields []word) {
	for _, w := range written {
		for _, alternative := range e.braces(w) {
			fields = append(fields, e.split(alternative.Parts)...)
		}
	}
	return fields
}

// braces expands a{b,c}. It works on a copy, since a loop expands the same word again.
func (e expander) braces(w *syntax.Word) (all []*syntax.Word) {
	const most = 256
	split := &syntax.Word{Parts: append([]syntax.WordPart(nil), w.Parts...)}
	if !syntax.SplitBraces(split) {
		return []*syntax.Word{w}
	}
	for alternative, err := range expand.BracesSeq(nil, split) {
		if err != nil || len(all) == most {
			e.exceed("expands to too many words")
		}
		if !e.spend(len(e.around.textOf(w))) {
			break
		}
		all = append(all, alternative)
	}
	return all
}

// fieldList collects the fields of one word. Text is built apart, so that the work stays linear.
type fieldList struct {
	done    []word
	current word
	text    strings.Builder
	started bool
}

func (f *fieldList) add(w word) {
	f.text.WriteString(w.text)
	f.current, f.started = f.current.plus(w.withText("")), true
}

func (f *fieldList) cut() {
	if f.started {
		f.done = append(f.done, f.current.withText(f.text.String()))
	}
	f.current, f.started = word{}, false
	f.text.Reset()
}

// addUnquoted adds the value of an expansion that the shell splits at white space.
func (f *fieldList) addUnquoted(values []word) {
	for i, value := range values {
		if i > 0 {
			f.cut()
		}
		if value.unknown || value.opaque || value.pattern {
			f.add(value)
			continue
		}
		if value.text != strings.TrimLeft(value.text, " \t\n") {
			f.cut()
		}
		for j, field := range strings.Fields(value.text) {
			if j > 0 {
				f.cut()
			}
			f.add(word{
				text: field, pattern: strings.ContainsAny(field, wildcards), secret: value.secret, downloaded: value.downloaded,
			})
		}
		if value.text != strings.TrimRight(value.text, " \t\n") {
			f.cut()
		}
	}
}

func (e expander) split(parts []syntax.WordPart) []word {
	var fields fieldList
	for i, part := range parts {
		switch part := part.(type) {
		case *syntax.Lit:
			fields.add(e.unquoted(part.Value, i == 0))
		case *syntax.ParamExp, *syntax.CmdSubst:
			fields.addUnquoted(e.values(part))
		default:
			fields.add(e.quoted(part))
		}
	}
	fields.cut()
	return fields.done
}

// single expands a word that the shell does not split, such as the value of an assignment.
func (e expander) single(w *syntax.Word) word {
	if w == nil {
		return word{}
	}
	values := make([]word, len(w.Parts))
	for i, part := range w.Parts {
		if literal, isLiteral := part.(*syntax.Lit); isLiteral {
			values[i] = e.unquoted(literal.Value, i == 0)
			values[i].pattern = false
		} else {
			values[i] = e.quoted(part)
		}
	}
	return joinWords(values, "")
}

// unquoted takes the backslashes out of literal text, and expands a tilde.
func (e expander) unquoted(text string, startsWord bool) word {
	var w word
	var plain strings.Builder
	if name, value, isSetting := strings.Cut(text, "=~/"); startsWord && isSetting {
		text = name + "=" + e.places.Home + "/" + value
	}
	switch {
	case !startsWord:
	case text == "~" || strings.HasPrefix(text, "~/"):
		plain.WriteString(e.places.Home)
		text = text[1:]
	case len(text) > 1 && (text[0] == '~' || text[0] == '=' && isLetter(text[1])): // another's home folder, or zsh's =program
		w.unknown = true
	}
	for i := 0; i < len(text); i++ {
		switch {
		case text[i] == '\\' && i+1 < len(text):
			i++
		case text[i] == '*', text[i] == '?':
			w.pattern = true
		case text[i] == '[' && !w.pattern && strings.Contains(text[i:min(i+64, len(text))], "]"):
			w.pattern = true
		}
		plain.WriteByte(text[i])
	}
	e.spend(plain.Len())
	return w.withText(plain.String())
}

var (
	doubleQuoteEscapes = strings.NewReplacer(`\\`, `\`, `\$`, `$`, "\\`", "`", `\"`, `"`, "\\\n", "")
	hereDocEscapes     = strings.NewReplacer(`\\`, `\`, `\$`, `$`, "\\`", "`", "\\\n", "")
)

// quoted expands a part that yields one value.
func (e expander) quoted(part syntax.WordPart) word {
	switch part := part.(type) {
	case *syntax.SglQuoted:
		e.spend(len(part.Value))
		if part.Dollar {
			text, err := expand.Literal(&expand.Config{}, &syntax.Word{Parts: []syntax.WordPart{part}})
			return word{text: text, unknown: err != nil}
		}
		return word{text: part.Value}
	case *syntax.DblQuoted:
		return e.interpolated(part.Parts, doubleQuoteEscapes)
	case *syntax.ParamExp, *syntax.CmdSubst:
		values := e.values(part)
		if len(values) == 1 {
			return values[0]
		}
		return unknownAmong(e.around.textOf(part), values)
	case *syntax.ProcSubst:
		return word{text: "/dev/fd/63", downloaded: e.substitution(part.Stmts, e.in, e.around).downloaded}
	case *syntax.ArithmExp:
		e.substitutionsIn(part, e.in, e.around)
		return someNumber
	}
	return word{text: e.around.textOf(part), unknown: true} // an extended glob
}

func (e expander) interpolated(parts []syntax.WordPart, escapes *strings.Replacer) word {
	values := make([]word, len(parts))
	for i, part := range parts {
		if literal, isLiteral := part.(*syntax.Lit); isLiteral {
			e.spend(len(literal.Value))
			values[i] = word{text: escapes.Replace(literal.Value)}
		} else {
			values[i] = e.quoted(part)
		}
	}
	return joinWords(values, "")
}

var hugeWidth = memo.MustCompile(`%[-+ #0]*[0-9.]{4}`)

// formatted returns what printf prints.
func formatted(format string, arguments []string) word {
	if hugeWidth.MatchString(format) {
		return word{text: format, unknown: true}
	}
	var all strings.Builder
	for {
		text, used, err := expand.Format(&expand.Config{}, format, arguments)
		all.WriteString(text)
		if err != nil || all.Len() > MaxLineBytes || strings.Contains(text, "\x00") {
			return word{text: format, unknown: true}
		}
		if used == 0 || used >= len(arguments) {
			return word{text: all.String()}
		}
		arguments = arguments[used:]
	}
}

// values returns what a variable or a command substitution may stand for.
func (e expander) values(part syntax.WordPart) []word {
	var value word
	switch part := part.(type) {
	case *syntax.ParamExp:
		value = e.parameter(part)
	case *syntax.CmdSubst:
		output := e.substitution(part.Stmts, e.in, e.around)
		if len(output.items) > 0 {
			return output.items
		}
		value = word{text: strings.TrimRight(output.text, "\n"), downloaded: output.downloaded}
		if !output.known {
			value.text, value.unknown = e.around.textOf(part), true
		}
	}
	if !e.spend(len(value.text)) {
		return []word{{text: "$…", unknown: true}}
	}
	return []word{value}
}

// writtenWord returns a word as a rule about words sees it: its text, if the shell passes that on as it stands.
func writtenWord(w *syntax.Word, around setting) Word {
	var text strings.Builder
	for i, part := range w.Parts {
		piece, isLiteral := literalPart(part, i == 0)
		if !isLiteral {
			return Word{Text: around.textOf(w), Expands: true}
		}
		text.WriteString(piece)
	}
	return Word{Text: text.String()}
}

func literalPart(part syntax.WordPart, startsWord bool) (text string, isLiteral bool) {
	switch part := part.(type) {
	case *syntax.Lit:
		startsWithExpansion := startsWord && strings.IndexAny(part.Value, "~=") == 0
		return part.Value, !startsWithExpansion && !strings.ContainsAny(part.Value, `*?[{\$`) &&
			!strings.Contains(part.Value, "=~")
	case *syntax.SglQuoted:
		return part.Value, !part.Dollar
	case *syntax.DblQuoted:
		text = (&syntax.Word{Parts: part.Parts}).Lit()
		return text, !part.Dollar && (len(part.Parts) == 0 || text != "" && !strings.Contains(text, `\`))
	}
	return "", false
}
