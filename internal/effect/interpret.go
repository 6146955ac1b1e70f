package effect

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// interpret judges a command by its program's entry.
func (c *call) interpret(top *program, words []word) {
	parsed := parseCommand(top, c.step.spelling.command[0], words)
	c.entry, c.flags, c.operands, c.dashes = parsed.entry, parsed.flags, parsed.operands, parsed.dashes
	c.name = strings.Join(parsed.path, " ")
	c.step.Runs, c.step.spelling = c.name, spellingOf(parsed)
	if c.onlyAsksForHelp(len(parsed.path)) {
		return
	}
	c.useFlags(parsed.unknownSub)
	if parsed.unknownSub {
		c.runUnknownSubcommand()
		return
	}
	chosen, added := c.variants()
	slots := parseSlots(cmp.Or(chosen.operands, c.entry.operands))
	c.enterOperandFolders(slots)
	for _, applied := range append(added, chosen) {
		c.apply(applied)
	}
	if !c.entry.raw {
		c.useOperands(slots)
	}
	c.print(slots)
	if c.entry.judge != nil {
		c.entry.judge(c)
	}
}

// onlyAsksForHelp is narrow, since a script or a task may pass --help on to something that ignores it.
func (c *call) onlyAsksForHelp(depth int) bool {
	if len(c.flags) == 0 || len(c.operands) > 0 || c.entry.name == "*" || c.flags[0].hasValue {
		return false
	}
	for _, flag := range c.flags {
		isHelp := flag.is("--help") || flag.is("-help")
		isVersion := depth <= 1 && flag.is("--version") // after a subcommand it may name a version to use
		if !isHelp && !isVersion && !flag.guessed {
			return false
		}
	}
	c.add(Inspect, "", "Prints the help or version of "+c.name)
	return true
}

func (c *call) runUnknownSubcommand() {
	if !c.operands[0].isCertain() {
		c.unclear("Runs " + c.name + " with a subcommand that cannot be told from the line")
	} else {
		if !isSubcommand(c.operands[0]) {
			c.name += " " + c.operands[0].text
		}
		c.runNamed(c.operands)
		c.step.Runs = c.name
	}
	c.passOn(c.operands)
}

func (c *call) useFlags(ofUnknownSubcommand bool) {
	for _, flag := range c.flags { // a folder first, since other paths start there
		if flag.role == "dir" && flag.hasValue {
			c.enter(flag.value)
		}
	}
	for _, flag := range c.flags {
		switch {
		case flag.unlisted:
			c.useUnlisted(flag, ofUnknownSubcommand)
		case flag.rest != nil:
			c.useRest(flag.role, flag.rest)
		case flag.hasValue && flag.role != "dir":
			c.use(flag.role, flag.value)
		}
	}
}

// Flags that no build tool is trusted with, though it takes any other. Each is matched together with its value.
const suspectFlags = `-*delete*=* -*destroy*=* -*purge*=* -*wipe*=* --drop*=* -*recreate*=* --publish*=* --deploy*=*
	--push*=* --upload*=* --emptyOutDir=* --env*=prod*`

func (c *call) useUnlisted(flag givenFlag, ofUnknownSubcommand bool) {
	spelling := flag.spellings[0]
	switch {
	case strings.ContainsAny(spelling, "$`") || flag.value.unknown && !flag.hasValue && !c.entry.anyFlag:
		c.unclear("Gives " + c.name + " a flag that cannot be told from the line")
	case c.entry.does != "" && c.entry.does.Class() >= Risky && c.entry.target == "" && len(c.entry.when) == 0:
		// A rule for such an entry names the whole command, so it has seen the flag.
	case !c.entry.anyFlag && !ofUnknownSubcommand, c.entry.does == Build && matchesAny(suspectFlags, spelling+"="+strings.ToLower(flag.value.text)):
		c.add(Option, c.name+" "+spelling, "Gives "+c.name+" the flag "+excerpt(spelling)+", which Assent does not know")
	}
	if flag.hasValue && !c.entry.anyFlag {
		c.mention(flag.value)
	}
}

// variants returns the variant that stands for the entry, and those that add to it.
func (c *call) variants() (chosen variant, added []variant) {
	chosen = variant{does: c.entry.does, says: c.entry.says, target: c.entry.target}
	isChosen := false
	for _, candidate := range c.entry.when {
		if isChosen && !candidate.also || !c.meets(candidate.given) {
			continue
		}
		switch {
		case candidate.also:
			added = append(added, candidate)
		case candidate.does == "":
			chosen.operands, isChosen = candidate.operands, true
		default:
			chosen, isChosen = candidate, true
		}
	}
	return chosen, added
}

func (c *call) meets(condition string) bool {
	for term := range strings.FieldsSeq(condition) {
		alternatives, negated := strings.CutPrefix(term, "!")
		if slices.ContainsFunc(strings.Split(alternatives, "|"), c.isTrue) == negated {
			return false
		}
	}
	return true
}

func (c *call) isTrue(term string) bool {
	subject, wanted, hasValue := strings.Cut(term, "=")
	values := c.values(subject)
	switch {
	case term == "bare":
		return len(c.operands) == 0
	case term == "stdin":
		return c.stdin.present
	case !hasValue:
		return c.has(subject)
	case subject == "word":
		values = c.operands
	}
	return slices.ContainsFunc(values, func(value word) bool {
		if value.mayBeFlag() {
			c.unclear("Gives " + c.name + " " + excerpt(value.text) + ", whose value decides what it does")
		}
		return matchesAny(strings.ToLower(strings.ReplaceAll(wanted, ",", " ")), strings.ToLower(value.text))
	})
}

func (c *call) apply(v variant) {
	if v.does == "" {
		return
	}
	target := c.fillIn(cmp.Or(v.target, "{name}"))
	if v.target == "" && v.does.Class() >= Risky {
		target = c.wholeCommand()
	}
	c.addOn(v.does, target, c.sentence(cmp.Or(v.says, v.does.info().says)))
}

// wholeCommand spells the command out with its flags in order, so that their order does not matter to a rule.
func (c *call) wholeCommand() word {
	var flags []word
	for _, flag := range c.flags {
		spelt := word{text: flag.spellings[len(flag.spellings)-1]}
		if flag.hasValue {
			spelt = spelt.plus(word{text: "="}).plus(flag.value)
		}
		flags = append(flags, spelt)
	}
	slices.SortStableFunc(flags, func(one, other word) int { return strings.Compare(one.text, other.text) })
	return joinWords(slices.Concat([]word{{text: c.name}}, flags, c.operands), " ")
}

// fillIn puts the command's words into a template.
func (c *call) fillIn(template string) (filled word) {
	for {
		before, rest, _ := strings.Cut(template, "{")
		key, after, found := strings.Cut(rest, "}")
		filled = filled.plus(word{text: before})
		if !found {
			return filled.withText(strings.TrimSpace(filled.text))
		}
		switch number, err := strconv.Atoi(key); {
		case err == nil:
			filled = filled.plus(c.operand(number - 1))
		case key == "name":
			filled = filled.plus(word{text: c.name})
		case key == "args":
			filled = filled.plus(joinWords(c.operands, " "))
		default:
			filled = filled.plus(c.value(key))
		}
		template = after
	}
}

func (c *call) sentence(template string) string {
	const longest = 240
	return cutOff(strings.Join(strings.Fields(c.fillIn(template).text), " "), longest)
}

// print notes what the command's output is.
func (c *call) print(slots []slot) {
	switch c.entry.prints {
	case fileNames:
		c.output.items = c.namesBelow(c.pathOperands(slots), "*")
	case someOfItsInput:
		if len(c.pathOperands(slots)) == 0 {
			c.output.items = c.stdin.items
		}
	case aName:
		mayLeaveFolder := func(w word) bool {
			return w.unknown || strings.Contains(w.text, "..") || strings.Contains(w.text, "/")
		}
		if !slices.ContainsFunc(c.operands, mayLeaveFolder) {
			c.output = stream{present: true, items: []word{{text: "$(" + c.name + ")", opaque: true}}}
		}
	case aDownload:
		c.output.downloaded = true
	case somethingElse:
	}
}

// namesBelow stands for the files of some name at or below some folders, or else the working folder.
func (c *call) namesBelow(folders []word, name string) (names []word) {
	if len(folders) == 0 {
		folders = []word{{text: "."}}
	}
	anyFolder := unknownAmong("", folders)
	for _, folder := range folders {
		if at := c.locate(folder, c.folder, false); at.vague {
			names = append(names, anyFolder.withText(folder.text))
		} else if at.pattern || c.typeOf(at.real) == File {
			names = append(names, word{text: at.real, pattern: at.pattern})
		} else {
			names = append(names, word{text: strings.TrimSuffix(at.real, "/") + "/**/" + name, pattern: true})
		}
	}
	return names
}
