package effect

import (
	"slices"
	"strings"

	"github.com/assent/assent/internal/memo"
)

var textScriptPrograms = []program{
	{
		name: "sed|gsed", operands: "text...", judge: sedRun,
		flags: `-n|--quiet|--silent -E|-r|--regexp-extended -s|--separate -u|--unbuffered -z|--null-data --posix --debug
			--sandbox --follow-symlinks ` +
			"-e|--expression= -f|--file=script -i|-I|--in-place?",
		examples: []example{
			{"sed -n '1,20p;/^func w/,/^}/{p;}' src/a.go", "routine"}, {"sed -i 's/[/]e/w/g; 3d' src/a.go", "routine"},
			{"sed -i '' -e 's|a|b|' src/a.go", "routine"}, {"sed -i.bak '2a\\\nwrite e' src/a.go", "routine"},
			{"sed -E ':a;N;$!ba;y/ab/cd/' a", "routine"}, {"sed -i s/a/b/ ~/.zshrc", "configure"}, {"sed 1p .env", "secret"},
			{"sed '1e rm a' b", "inline delete"}, {"sed s/a/b/e c", "inline"}, {"sed -n 'w .git/config' a", "inline configure"},
			{"sed 's/a/b/w src/a.go' c", "inline"}, {"sed '1r .env' a", "inline secret"}, {"sed -i d src/a.go", "delete"},
			{"sed -i '1,$d' src/a.go", "delete"}, {"sed -i 's/.*//' src/a.go", "delete"},
			{"sed -n -i s/a/b/ src/a.go", "delete"}, {`sed "s/a/$B/" c`, "unclear"}, {"sed -f a.sed b", "run"},
			{"sed 's/a' b", "inline"}, {"sed -i'../*' s/a/b/ c", "option"}, {"sed -i '/^$/d' src/a.go", "routine"},
			{"sed -i '1!d' src/a.go", "routine"},
		},
	},
	{
		name:     "awk|gawk|mawk|nawk",
		flags:    "-F|--field-separator= -v|--assign= -f|--file=script -e|--source= -i|--include= --posix --csv -b",
		operands: "text...",
		judge:    awkRun,
		examples: []example{
			{`awk -F: '$3 > 5 || /a|b/ {print $1, ($2 > 1), "a>b|c"; if (a > 1) n++} END {print n / 2}' a`, "routine"},
			{`awk '{print > "/dev/stderr"}'`, "routine"}, {`awk 'BEGIN {system("rm -r src")}'`, "inline delete"},
			{`awk '{print "rm " $1 | "sh"}' a`, "inline"}, {`awk 'BEGIN {"rm a" | getline}'`, "inline delete"},
			{`awk '{print > $1}' a`, "inline"}, {`awk '{print >> ".git/config"}' a`, "inline configure"},
			{`awk 'BEGIN {getline a < ".env"}'`, "inline secret"}, {"awk 1 n=1 .env", "secret"},
			{"gawk -i inplace 1 ~/.zshrc", "configure"}, {`awk 'BEGIN {for (k in ENVIRON) print ENVIRON[k]}'`, "secret"},
			{`awk "{print $X}"`, "unclear"}, {"awk -f a.awk b", "run"},
		},
	},
	{
		name: "perl", flags: "-e|-E= -p -n -a -l -w -W -T -c -v -NUM -i? -F? -C? -I=code -M|-m=", operands: "script args",
		judge: perlRun,
		when:  []variant{{given: "-e", operands: "text..."}},
		examples: []example{
			{`perl -pi -e 's/a(\d)/b${1}/g; s|c|d|' src/a.go`, "routine"},
			{"perl -0777pi.bak -e 's/a/b/s' ~/.zshrc", "configure"}, {"perl -pe 's/a/b/e' c", "inline"},
			{"perl -pe 's/a/@{[`id`]}/' c", "inline"}, {`perl -e 'unlink "a"'`, "inline delete"}, {"perl a.pl", "run"},
			{"perl -pe s/a/b/ .env", "secret"}, {"perl -ni -e s/a/b/ src/a.go", "delete"}, {"perl -pe s/a/b/ 'id|'", "inline"},
			{"echo 'print 1' | perl", "inline"}, {"perl -v", "routine"},
		},
	},
}

// textDelimited returns the text up to a delimiter, and what follows that. In a
// regular expression of sed or awk, [/] does not end it.
func textDelimited(text string, delimiter byte, hasBrackets bool) (inside, rest string, closed bool) {
	const longestBracket = 256
	for i := 0; i < len(text); i++ {
		switch {
		case text[i] == delimiter:
			return text[:i], text[i+1:], true
		case text[i] == '\\':
			i++
		case text[i] == '[' && hasBrackets:
			length := len(textBracket().FindString(text[i:min(i+longestBracket, len(text))]))
			if length == 0 {
				return "", "", false
			}
			i += length - 1
		}
	}
	return "", "", false
}

var (
	textBracket   = memo.MustCompile(`^\[\^?\]?(\[:[a-z]+:\]|[^\]\n])*\]`)
	sedEveryLine  = memo.MustCompile(`^(|[01],\$|1~1|/(\^|\$|\.|\^?\.[*+]\$?)/)$`)
	sedWholeLine  = memo.MustCompile(`^\^?\.[*+]\$?$`)
	sedSubstitute = memo.MustCompile(`^[gpiImMe0-9 \t]*`)
)

// sedScript is what a script of sed does besides printing and changing lines.
type sedScript struct {
	rest           string // not yet read
	isOdd          bool   // it runs commands, uses other files, or cannot be read
	prints         bool
	deletesAll     bool
	blocks         int
	commands       []string
	reads, written []word
}

func sedRun(c *call) {
	files, scripts := c.operands, c.values("-e")
	lacksSuffix := c.has("-i") && c.value("-i").text == ""
	startsWithSuffix := len(files) > 1 && (files[0].text == "" || matchesAny(".bak .orig .tmp .backup", files[0].text))
	if lacksSuffix && startsWithSuffix {
		files = files[1:] // the suffix, which BSD's sed takes as a word of its own
	}
	if len(files) > 0 && !c.has("-e", "-f") {
		scripts, files = files[:1], files[1:]
	}
	if suffix := c.value("-i"); suffix.unknown || strings.ContainsAny(suffix.text, "/*") {
		c.use("setting", suffix)
	}
	text := joinWords(scripts, "\n")
	script := sedScript{rest: text.text, prints: c.has("-f")}
	for script.rest != "" {
		script.command()
	}
	if text.unknown {
		c.unclear("Gives sed a script with a part that cannot be told from the line")
	} else if script.isOdd {
		c.addOn(Inline, word{text: "sed"}, "Runs a sed script that may run programs or use other files")
	}
	for _, command := range script.commands {
		c.shellLine(word{text: command}, nil)
	}
	filesTouch(c, reading, script.reads)
	filesTouch(c, writing, script.written)
	textRewrite(c, files, c.has("-i"), script.deletesAll || c.has("-n") && !script.prints && !text.unknown)
}

// textRewrite judges the files that a script reads or, in place, changes.
func textRewrite(c *call, files []word, inPlace, leavesNothing bool) {
	for _, file := range files {
		switch {
		case inPlace && leavesNothing:
			c.touch(emptying, file)
		case inPlace:
			c.touch(editing, file)
		default:
			c.touch(reading, file)
			c.output.downloaded = c.output.downloaded || c.contentOf(file).downloaded
		}
	}
}

func (s *sedScript) command() {
	s.rest = strings.TrimLeft(s.rest, " \t\n;")
	before := s.rest
	s.address()
	if s.rest == "" {
		return
	}
	isForAll := s.blocks == 0 && sedEveryLine.MatchString(strings.ReplaceAll(before[:len(before)-len(s.rest)], " ", ""))
	letter := s.rest[0]
	s.rest = s.rest[1:]
	switch letter {
	case '{':
		s.blocks++
	case '}':
		s.blocks--
	case 'd', 'Q', 'z':
		s.deletesAll = s.deletesAll || isForAll && !s.prints
	case 'p', 'P', 'l', '=':
		s.prints = true
	case 'D', 'g', 'G', 'h', 'H', 'n', 'N', 'x', 'q', 'F':
	case ':', 'b', 't', 'T':
		s.upTo(";\n }")
		s.prints = s.prints || letter != ':' // since a jump may pass a later d by
	case '#':
		s.upTo("\n")
	case 'a', 'i', 'c':
		_, s.rest, _ = textDelimited(s.rest, '\n', false)
		s.prints = true
	case 's', 'y':
		s.substitute(letter == 's', isForAll)
	case 'e':
		s.isOdd, s.commands = true, append(s.commands, s.upTo("\n"))
	case 'r', 'R':
		s.isOdd, s.reads = true, append(s.reads, word{text: s.upTo("\n")})
	case 'w', 'W':
		s.isOdd, s.written = true, append(s.written, word{text: s.upTo("\n")})
	default:
		s.isOdd, s.rest = true, ""
	}
}

func (s *sedScript) upTo(ends string) (text string) {
	s.rest = strings.TrimLeft(s.rest, " \t")
	end := strings.IndexAny(s.rest, ends)
	if end < 0 {
		end = len(s.rest)
	}
	text, s.rest = s.rest[:end], s.rest[end:]
	return text
}

func (s *sedScript) address() {
	for {
		switch s.rest = strings.TrimLeft(s.rest, "0123456789$,~+!IM \t"); {
		case strings.HasPrefix(s.rest, "/"):
			s.part(s.rest[1:], '/', true)
		case len(s.rest) > 1 && s.rest[0] == '\\':
			s.part(s.rest[2:], s.rest[1], true)
		default:
			return
		}
	}
}

func (s *sedScript) part(text string, delimiter byte, isExpression bool) string {
	inside, rest, closed := textDelimited(text, delimiter, isExpression)
	s.rest, s.isOdd = rest, s.isOdd || !closed
	return inside
}

// substitute reads s or y. It leaves the flag w to be read as the command of that name.
func (s *sedScript) substitute(isExpression, isForAll bool) {
	if s.rest == "" {
		return
	}
	delimiter := s.rest[0]
	old := s.part(s.rest[1:], delimiter, isExpression)
	replacement := s.part(s.rest, delimiter, false)
	flags := sedSubstitute().FindString(s.rest)
	s.rest = s.rest[len(flags):]
	s.isOdd, s.prints = s.isOdd || strings.Contains(flags, "e"), s.prints || strings.Contains(flags, "p")
	s.deletesAll = s.deletesAll || isForAll && replacement == "" && sedWholeLine.MatchString(old)
}

var (
	awkToken       = memo.MustCompile(`^(?s:[\w.$]+|\|\||&&|>>|\+\+|--|\\\n|#[^\n]*|.)`)
	awkReachesOut  = memo.MustCompile(`\bsystem\s*\(|\b(ARGV|SYMTAB)\b|\|&?\s*getline`)
	awkEnvironment = memo.MustCompile(`\bENVIRON\b(?:\["(\w+)"\])?`)
	awkAssignment  = memo.MustCompile(`^\w+=`)
)

// awkProgram is what a program of awk does besides printing.
type awkProgram struct {
	isOdd, pipes bool
	strings      []string
	written      []word

	previous          string // token
	printing, getting bool   // the statement has print, or getline
	depth             int    // of brackets since print
}

func awkRun(c *call) {
	operands, programs := c.operands, c.values("-e")
	if len(operands) > 0 && !c.has("-e", "-f") {
		programs, operands = operands[:1], operands[1:]
	}
	for _, library := range c.values("-i") {
		if library.text != "inplace" {
			c.runFile(library, nil)
		}
	}
	text := joinWords(programs, "\n")
	awkJudgeProgram(c, text)
	var files []word
	for _, operand := range operands {
		if !awkAssignment.MatchString(operand.text) {
			files = append(files, operand)
		}
	}
	textRewrite(c, files, c.has("-i"), matchesAny("0 {}", text.text) || text.text == "" && !c.has("-f"))
}

func awkJudgeProgram(c *call, text word) {
	program := awkProgram{isOdd: awkReachesOut.MatchString(text.text)}
	for rest := text.text; rest != ""; {
		rest = program.read(rest)
	}
	if text.unknown {
		c.unclear("Gives awk a program with a part that cannot be told from the line")
	}
	if program.isOdd || program.pipes {
		c.inline(text)
	}
	if program.pipes {
		c.roughly(strings.Join(program.strings, "\n"))
	}
	filesTouch(c, writing, program.written)
	for _, use := range awkEnvironment().FindAllStringSubmatch(text.text, -1) {
		if use[1] == "" {
			c.printsEnvironment()
		} else if isSecretVariable(use[1]) {
			c.usesSecret(use[1])
		}
	}
}

// read takes one token off a text.
func (p *awkProgram) read(text string) (rest string) {
	token := awkToken().FindString(text)
	rest = text[max(len(token), 1):]
	switch token {
	case " ", "\t", "\\\n":
		return rest
	case `"`:
		return p.literal(rest, '"')
	case "/":
		const beforeOperand = "( , { } ; ! ~ && || = ? : print printf return case else"
		if p.previous == "" || p.previous == "\n" || slices.Contains(strings.Fields(beforeOperand), p.previous) {
			return p.literal(rest, '/')
		}
	case "print", "printf":
		p.printing, p.depth = true, 0
	case "getline":
		p.getting = true
	case ";", "}":
		p.printing, p.getting = false, false
	case "\n":
		p.printing = p.printing && matchesAny(", && || [?] :", p.previous)
	case "(", "[":
		p.depth++
	case ")", "]":
		p.depth--
	case "|":
		p.pipes = true
	case "@":
		p.isOdd = true
	case "<":
		p.isOdd = p.isOdd || p.getting
	case ">", ">>":
		p.redirect(rest)
	}
	p.previous = token
	return rest
}

func (p *awkProgram) literal(text string, delimiter byte) (rest string) {
	inside, rest, closed := textDelimited(text, delimiter, delimiter == '/')
	p.isOdd, p.previous = p.isOdd || !closed, `"`
	if delimiter == '"' {
		p.strings = append(p.strings, inside)
	}
	return rest
}

var awkFileName = memo.MustCompile(`^\s*"([^"\\]*)"[ \t]*([;}\n]|$)`)

func (p *awkProgram) redirect(rest string) {
	if !p.printing || p.depth > 0 {
		return
	}
	name := awkFileName().FindStringSubmatch(rest)
	if name != nil {
		p.written = append(p.written, word{text: name[1]})
	}
	p.isOdd = p.isOdd || name == nil || !matchesAny(harmlessDevices, name[1])
}

var (
	perlHarmless = memo.MustCompile(`\\[^c]|\$\{\d+\}`)
	// Blocks and subscripts in a pattern or a string are code.
	perlEmbedsCode = memo.MustCompile(`[$@]\s*([\w:'$#]*|[^\s\w])\s*(->)?[\[{]|\((\?\??|\*)\{`)
)

func perlRun(c *call) {
	for _, module := range c.values("-M") {
		if !matchesAny("strict warnings utf8", module.text) {
			c.inline(module)
		}
	}
	if !c.has("-e") {
		if len(c.operands) == 0 && !c.has("-v") {
			c.inlineFromInput()
		} else if c.has("-i") {
			filesTouch(c, editing, c.operands[min(1, len(c.operands)):])
		}
		return
	}
	code := joinWords(c.values("-e"), "\n")
	// With -p or -n, perl runs a file's name that ends in a pipe sign. The value of -F becomes code.
	isPlain := !code.unknown && perlOnlySubstitutes(code.text) && !c.has("-F") &&
		!strings.ContainsAny(joinWords(c.operands, "").text, "|<>")
	if !isPlain {
		c.inline(code)
	}
	if c.has("-p", "-n", "-i") {
		textRewrite(
			c, c.operands, c.has("-i"),
			c.has("-n") && !c.has("-p") && !strings.Contains(code.text, "print") && !strings.Contains(code.text, "say"),
		)
	} else {
		c.passOn(c.operands)
	}
}

func perlOnlySubstitutes(code string) bool {
	for code = strings.TrimSpace(code); code != ""; code = strings.TrimLeft(code, "; \t\n") {
		if len(code) < 2 || code[0] != 's' || !strings.ContainsAny(code[1:2], "/|#!,~:") {
			return false
		}
		old, rest, _ := textDelimited(code[2:], code[1], false)
		replacement, rest, closed := textDelimited(rest, code[1], false)
		for _, part := range []string{old, replacement} {
			if !closed || perlEmbedsCode.MatchString(perlHarmless().ReplaceAllString(part, "_")) {
				return false
			}
		}
		if code = strings.TrimLeft(strings.TrimLeft(rest, "gimsxu"), " \t\n"); code != "" && code[0] != ';' {
			return false
		}
	}
	return true
}
