package effect

import (
	"cmp"
	"slices"
	"strings"
)

// flagSpec is one item of an entry's flags.
type flagSpec struct {
	spellings []string
	takes     byte // '=' for a value, '?' for one that must be attached, or 0
	role      role
}

func parseFlagSpecs(list string) (specs []flagSpec) {
	for item := range strings.FieldsSeq(list) {
		var spec flagSpec
		if at := strings.LastIndexAny(item, "=?"); at > 1 {
			item, spec.takes, spec.role = item[:at], item[at], role(item[at+1:])
		}
		spec.spellings = strings.Split(item, "|")
		specs = append(specs, spec)
	}
	return specs
}

// givenFlag is a flag that a command has.
type givenFlag struct {
	flagSpec // for one that is not listed, only its spelling
	value    word
	hasValue bool
	unlisted bool
	guessed  bool   // it is the start of a listed flag, which many programs accept
	rest     []word // for a role that takes all later words
}

func (f givenFlag) is(spelling string) bool { return slices.Contains(f.spellings, spelling) }

// isOff reports whether a flag that takes no value is turned off, as in --dry-run=false.
func (f givenFlag) isOff() bool {
	return f.takes != '=' && f.hasValue && matchesAny("false 0 no none off f", strings.ToLower(f.value.text))
}

// parser takes a command's words apart by its entry.
type parser struct {
	entry     *program
	path      []string   // the program and its subcommands
	specs     []flagSpec // the innermost entry's first
	inherited []flagSpec
	wordFlags bool
	words     []word // not yet read

	flags      []givenFlag
	operands   []word
	dashes     int
	unknownSub bool // the first operand stands where a subcommand should
}

func parseCommand(entry *program, name string, words []word) *parser {
	p := &parser{dashes: -1, words: words}
	p.enter(entry, name)
	for len(p.entry.subcommands()) > 0 {
		if !p.findSubcommand() {
			break
		}
	}
	if p.entry.raw {
		p.operands = p.words
		return p
	}
	p.readRest()
	return p
}

func (p *parser) enter(entry *program, typed string) {
	name := cmp.Or(entry.called(typed, false), entry.called(typed, true), typed)
	p.entry, p.path, p.wordFlags = entry, append(p.path, name), p.wordFlags || entry.wordFlags
	p.inherited = slices.Concat(parseFlagSpecs(entry.flags), p.inherited)
	p.specs = slices.Concat(parseFlagSpecs(entry.leading), p.inherited)
}

func isFlag(w word) bool { return len(w.text) > 1 && w.text[0] == '-' && w.text != "--" }

// findSubcommand reads up to the next subcommand, and enters it. A flag that is not known
// here may be the subcommand's, so it is put back, with the word that may be its value.
func (p *parser) findSubcommand() bool {
	const mostPutBack = 16
	var putBack []word
	defer func() { p.words = slices.Concat(putBack, p.words) }()
	mayBeValue := false
	for len(p.words) > 0 && p.words[0].text != "--" && len(putBack) < mostPutBack {
		next := p.words[0]
		if isFlag(next) || strings.HasPrefix(next.text, "+") && p.find(next.text) != nil {
			before, words := len(p.flags), p.words
			p.readFlag()
			if mayBeValue = slices.ContainsFunc(p.flags[before:], func(f givenFlag) bool { return f.unlisted }); mayBeValue {
				p.flags, p.words, putBack = p.flags[:before], words[1:], append(putBack, next)
			}
			continue
		}
		if sub := p.subcommand(next); sub != nil {
			p.words = p.words[1:]
			p.enter(sub, next.text)
			return true
		}
		if !mayBeValue || !slices.ContainsFunc(p.words[1:], func(w word) bool { return p.subcommand(w) != nil }) {
			break
		}
		p.words, putBack, mayBeValue = p.words[1:], append(putBack, next), false
	}
	p.unknownSub = p.entry.operands == ""
	return false
}

func (p *parser) subcommand(w word) *program {
	if !w.isCertain() || isFlag(w) {
		return nil
	}
	known := p.entry.subcommands()
	if sub := findAmong(known, w.text); sub != nil {
		return sub
	}
	if last := &known[len(known)-1]; last.name == "*" {
		return last
	}
	return nil
}

// readRest reads flags and operands in any order, until an operand's role takes all that follows.
func (p *parser) readRest() {
	flagsEnd := flagsEndAt(p.entry.operands)
	for len(p.words) > 0 {
		next := p.words[0]
		switch {
		case p.dashes < 0 && next.text == "--" && !flagsEnd.isPassed(len(p.operands)):
			p.dashes, p.words = len(p.operands), p.words[1:]
		case p.dashes < 0 && isFlag(next) && !flagsEnd.isPassed(len(p.operands)):
			p.readFlag()
		default:
			p.operands, p.words = append(p.operands, next), p.words[1:]
		}
	}
	p.unknownSub = p.unknownSub && len(p.operands) > 0
}

// operandCount is the number of operands after which no word is the program's own flag, or 0 for no such number.
type operandCount int

func (n operandCount) isPassed(operands int) bool { return n > 0 && operands >= int(n) }

func flagsEndAt(operands string) operandCount {
	for i, slot := range parseSlots(operands) {
		switch {
		case slot.role == "args":
			return operandCount(max(i, 1))
		case slot.role.takesRest():
			return operandCount(i + 1)
		}
	}
	return 0
}

// find returns the flag with a spelling, or else one whose wildcard matches it.
func (p *parser) find(spelling string) *flagSpec {
	other := spelling
	if p.wordFlags {
		other = "-" + spelling
		if strings.HasPrefix(spelling, "--") {
			other = spelling[1:]
		}
	}
	for i := range p.specs {
		if spellings := p.specs[i].spellings; slices.Contains(spellings, spelling) || slices.Contains(spellings, other) {
			return &p.specs[i]
		}
	}
	isNumber := strings.Trim(spelling[1:], "0123456789") == ""
	for i := range p.specs {
		for _, candidate := range p.specs[i].spellings {
			prefix, isPrefix := strings.CutSuffix(candidate, "*")
			if isPrefix && strings.HasPrefix(spelling, prefix) || candidate == "-NUM" && isNumber {
				return &p.specs[i]
			}
		}
	}
	return nil
}

func (p *parser) readFlag() {
	flag := p.words[0]
	p.words = p.words[1:]
	spelling, value, hasValue := strings.Cut(flag.text, "=")
	spec := p.find(spelling)
	switch {
	case spec != nil && !slices.Contains(spec.spellings, spelling) && slices.ContainsFunc(spec.spellings, isWildSpelling):
		p.readWild(*spec, flag)
	case spec != nil && (len(spelling) > 2 || !hasValue || p.wordFlags):
		p.take(givenFlag{flagSpec: *spec, value: flag.withText(value), hasValue: hasValue})
	case p.wordFlags || strings.HasPrefix(spelling, "--"):
		p.readUnlisted(spelling, flag.withText(value), hasValue)
	default:
		p.readCluster(flag)
	}
}

func isWildSpelling(spelling string) bool { return strings.HasSuffix(spelling, "*") }

// readWild reads a flag such as -Dname=value, whose value is what follows the fixed part.
func (p *parser) readWild(spec flagSpec, flag word) {
	spelling, _, _ := strings.Cut(flag.text, "=")
	given := givenFlag{flagSpec: spec, hasValue: true}
	for _, candidate := range spec.spellings {
		if value, found := strings.CutPrefix(flag.text, strings.TrimSuffix(candidate, "*")); found {
			given.value = flag.withText(value)
		}
	}
	given.spellings = append(slices.Clone(spec.spellings), spelling)
	given.hasValue = given.value.text != "" || spec.takes != '='
	p.take(given)
}

func (p *parser) readUnlisted(spelling string, value word, hasValue bool) {
	if negated, isNegation := strings.CutPrefix(spelling, "--no-"); isNegation {
		if spec := p.find("--" + negated); spec != nil {
			p.flags = append(p.flags, givenFlag{
				flagSpec: flagSpec{spellings: spec.spellings}, value: word{text: "false"}, hasValue: true,
			})
			return
		}
	}
	var started []flagSpec
	for _, spec := range p.specs {
		if len(spelling) > 2 && slices.ContainsFunc(spec.spellings, func(whole string) bool { return strings.HasPrefix(whole, spelling) }) {
			started = append(started, spec)
		}
	}
	p.flags = append(p.flags, givenFlag{
		flagSpec: flagSpec{spellings: []string{spelling}}, value: value, hasValue: hasValue, unlisted: true,
	})
	if len(started) == 1 && !p.wordFlags {
		guess := givenFlag{flagSpec: started[0], value: value, hasValue: hasValue, guessed: true}
		if guess.takes == '=' && !hasValue && len(p.words) > 0 && !isFlag(p.words[0]) {
			guess.value, guess.hasValue = p.words[0], true // and it stays an operand, in case the guess is wrong
		}
		p.flags = append(p.flags, guess)
	}
}

// readCluster reads -abc as -a -b -c, up to a flag that takes the rest as its value.
func (p *parser) readCluster(cluster word) {
	const longest = 64
	for i := 1; i < min(len(cluster.text), longest); i++ {
		spelling, rest := "-"+cluster.text[i:i+1], cluster.text[i+1:]
		switch spec := p.find(spelling); {
		case spec == nil:
			p.flags = append(p.flags, givenFlag{
				flagSpec: flagSpec{spellings: []string{spelling}}, unlisted: true, value: cluster.withText(""),
			})
		case spec.takes != 0:
			p.take(givenFlag{flagSpec: *spec, value: cluster.withText(strings.TrimPrefix(rest, "=")), hasValue: rest != ""})
			return
		default:
			p.take(givenFlag{flagSpec: *spec})
		}
	}
	if len(cluster.text) > longest {
		p.flags = append(p.flags, givenFlag{
			flagSpec: flagSpec{spellings: []string{cluster.text}}, unlisted: true, value: word{unknown: true},
		})
	}
}

// take adds a flag, with the next word as its value if it needs one.
func (p *parser) take(flag givenFlag) {
	if flag.takes == '=' && !flag.hasValue && len(p.words) > 0 {
		flag.value, flag.hasValue, p.words = p.words[0], true, p.words[1:]
	}
	if flag.hasValue && flag.role.takesRest() {
		flag.rest, p.words = append([]word{flag.value}, p.words...), nil
	}
	p.flags = append(p.flags, flag)
}

// has reports whether the command has one of some flags, and a later word does not turn it off.
func (c *call) has(spellings ...string) bool {
	return slices.ContainsFunc(spellings, func(spelling string) bool {
		for _, flag := range slices.Backward(c.flags) {
			if flag.is(spelling) {
				return !flag.isOff()
			}
		}
		return false
	})
}

// values returns the values of a flag, each time that it is given.
func (c *call) values(spelling string) (values []word) {
	for _, flag := range c.flags {
		if flag.is(spelling) && flag.hasValue {
			values = append(values, flag.value)
		}
	}
	return values
}

// value returns the last value of a flag, or an empty word.
func (c *call) value(spelling string) word {
	if values := c.values(spelling); len(values) > 0 {
		return values[len(values)-1]
	}
	return word{}
}

// operand returns an operand by its index, or an empty word.
func (c *call) operand(index int) word {
	if index < 0 || index >= len(c.operands) {
		return word{}
	}
	return c.operands[index]
}
