package effect

import (
	"slices"
	"strings"
)

// role says what a program does with an operand or a flag's value.
type role string

// The roles that name a file.
var fileRoles = map[role]access{
	"list":    listing, // sees its name and size, or a folder's entries
	"read":    reading,
	"tree":    readingTree, // reads a file, or all below a folder
	"write":   writing,     // makes or replaces it
	"edit":    editing,     // makes it, adds to it or changes it in place
	"modtree": editingTree, // changes all below a folder
	"delete":  deleting,
	"deltree": deletingTree,
}

// use adds the effects of a word that has a role.
func (c *call) use(r role, w word) {
	if how, isFile := fileRoles[r]; isFile {
		c.touch(how, w)
		return
	}
	switch r {
	case "", "text": // has no effect
	case "path": // may be a file: it counts if it is a secret, or exists outside the project
		c.mention(w)
	case "dir": // the folder that the program works in
		c.enter(w)
	case "code": // a file or folder that is built, tested or loaded: nothing more in the project, and Run outside it
		c.load(w.withText(strings.TrimSuffix(w.text, "/...")))
	case "script": // a file that is run, and that a rule has to name even in the project
		c.runScript(w)
	case "task": // the name of one of the project's scripts or targets, which is judged by its words
		c.runTask(w)
	case "package": // third-party code that is added
		c.install(w)
	case "url": // an address that is read
		c.fetch(w)
	case "shell": // a line of shell
		c.shellLine(w, nil)
	case "inline": // code in the program's own language
		c.inline(w)
	case "sql":
		c.sql(w, word{text: c.name})
	case "setting": // changes what the program does in ways that the table does not follow
		c.addOn(Option, word{text: c.name + " "}.plus(w), "Gives "+c.name+" the setting "+excerpt(w.text))
	default:
		c.unclear("Gives " + c.name + " " + excerpt(w.text) + ", whose effect cannot be told from the line")
	}
}

// takesRest reports whether a role takes its word and all that follow.
func (r role) takesRest() bool {
	return slices.Contains([]role{"command", "tool", "args", "remote", "remoteshell"}, r)
}

func (c *call) useRest(r role, words []word) {
	if len(words) > 0 && words[0].text == "--" {
		words = words[1:]
	}
	if len(words) == 0 {
		return
	}
	switch r {
	case "command": // a command that is run
		c.command(words)
	case "tool": // the same, except that a program which no table has is fetched as a package, as by npx
		c.runTool(words)
	case "remote": // a command that is run in a container or on a server
		c.onAnotherMachine(func(there *call) { there.command(words) })
	case "remoteshell": // the same, joined into a line of shell, as by ssh
		c.onAnotherMachine(func(there *call) { there.shellLine(joinWords(words, " "), nil) })
	default: // "args" go to a script or a task
		c.passOn(words)
	}
}

// slot is one item of an entry's operands.
type slot struct {
	role      role
	many      bool
	orWorking bool // without an operand, it is the working folder
}

func parseSlots(list string) (slots []slot) {
	for item := range strings.FieldsSeq(list) {
		var s slot
		item, s.orWorking = strings.CutSuffix(item, "=.")
		item, s.many = strings.CutSuffix(item, "...")
		s.role = role(item)
		s.many = s.many || s.role.takesRest()
		slots = append(slots, s)
	}
	return slots
}

// share gives each slot its operands, and returns those that are left over.
func share(slots []slot, operands []word) (shares [][]word, left []word) {
	for i, s := range slots {
		count := min(1, len(operands))
		if s.many {
			count = max(len(operands)-(len(slots)-1-i), 0)
		}
		shares, operands = append(shares, operands[:count]), operands[count:]
	}
	return shares, operands
}

func (c *call) enterOperandFolders(slots []slot) {
	shares, _ := share(slots, c.operands)
	for i, s := range slots {
		if s.role == "dir" && len(shares[i]) > 0 {
			c.enter(shares[i][0])
		}
	}
}

func (c *call) useOperands(slots []slot) {
	shares, left := share(slots, c.operands)
	for i, s := range slots {
		switch {
		case s.role.takesRest():
			c.useRest(s.role, shares[i])
		case len(shares[i]) == 0 && s.orWorking:
			c.use(s.role, word{text: "."})
		case s.role != "dir":
			for _, operand := range shares[i] {
				c.useOperand(s.role, operand)
			}
		}
	}
	for _, operand := range left {
		c.useOperand("path", operand)
	}
}

func (c *call) useOperand(r role, operand word) {
	isOtherwiseHarmless := r == "text" || r == "path"
	flagWouldMatter := !c.entry.anyFlag && c.dashes < 0 // nothing after -- is a flag
	if isOtherwiseHarmless && flagWouldMatter && operand.mayBeFlag() {
		c.unclear("Gives " + c.name + " " + excerpt(operand.text) + ", whose value cannot be told from the line")
	}
	c.use(r, operand)
}

func (c *call) pathOperands(slots []slot) (paths []word) {
	shares, _ := share(slots, c.operands)
	for i, s := range slots {
		if _, isFile := fileRoles[s.role]; isFile || s.role == "path" {
			paths = append(paths, shares[i]...)
		}
	}
	return paths
}

// runScript judges an interpreter's first operand, where "-" is standard input.
func (c *call) runScript(file word) {
	if file.text == "-" || file.text == "/dev/stdin" {
		c.inlineFromInput()
		return
	}
	index := slices.Index(c.operands, file)
	c.runFile(file, c.operands[index+1:])
}

// install adds the effect of adding a package. A path in the project is no third party's.
func (c *call) install(name word) {
	if strings.HasPrefix(name.text, ".") || isAbsolute(name.text) {
		local, _, _ := strings.Cut(name.text, "[") // pip's extras
		c.load(word{text: strings.TrimSuffix(local, "/..."), unknown: name.unknown})
		c.add(Dependencies, c.step.spelling.command[0], "Installs "+excerpt(name.text)+" and what it depends on")
		return
	}
	c.addOn(Install, name, "Adds the third-party package "+excerpt(name.text)+" with "+c.name)
}

// runTool judges what npx and its like run. A well-known tool is taken to be among the project's dependencies.
func (c *call) runTool(words []word) {
	name, version := words[0].text, ""
	if at := strings.LastIndex(name, "@"); at > 0 {
		name, version = name[:at], name[at:]
	}
	entry := c.programs.find(name)
	if findAmong(c.programs.projectTools, name) == nil || version != "" {
		c.addOn(Install, words[0], "Runs the third-party package "+excerpt(words[0].text)+" with "+c.name)
	}
	if entry == nil {
		c.guessFromNames(name, words[1:])
		c.passOn(words[1:])
		return
	}
	c.command(slices.Concat([]word{words[0].withText(name)}, words[1:]))
}
