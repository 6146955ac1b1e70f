package effect

import (
	"path"
	"slices"
	"strings"
)

// toolAdds is a subcommand that adds the packages that it names, or else installs those that the project lists.
func toolAdds(name, manager, flags string) program {
	return program{
		name: name, flags: flags, operands: "package...",
		when: []variant{{given: "bare", does: Dependencies, target: manager}},
	}
}

// toolPublishes is a subcommand that publishes a package, unless it has the flag for a dry run.
func toolPublishes(name, dryRun, flags string) program {
	entry := program{
		name: name, does: Release, says: "Publishes a package for others to install, with {name} {args}", anyFlag: true,
		flags: flags,
	}
	if dryRun != "" {
		entry.flags += " --no-dry-run " + dryRun
		entry.when = []variant{{given: dryRun + " !--no-dry-run|word=false", does: Build}}
	}
	return entry
}

// toolTask judges one of the project's tasks with its arguments. After a
// routine task, plain words are filters and say nothing.
func toolTask(c *call, words []word) {
	if len(words) == 0 {
		return
	}
	toolTasks(c, words[:1])
	name, arguments := wordsOf(words[0].text), words[1:]
	if hasWord(name, routineTaskWords) && !hasWord(name, notableTaskWords) {
		arguments = slices.DeleteFunc(slices.Clone(arguments), func(w word) bool { return !isFlag(w) })
	}
	if riskOfName(name) == "" {
		c.guessFromNames(words[0].text, arguments)
	}
}

func toolFirstTask(c *call) { toolTask(c, c.operands) }

// toolTasks judges tasks that run in turn. The engine looks among the operands for what follows a clean.
func toolTasks(c *call, tasks []word) {
	operands := c.operands
	c.operands = slices.DeleteFunc(slices.Clone(tasks), toolIsSetting)
	for _, task := range tasks {
		c.runTask(task)
	}
	c.operands = operands
}

func toolIsSetting(w word) bool { return strings.Contains(w.text, "=") }

// toolGuess adds what the arguments of a project's own program speak of.
func toolGuess(c *call) { c.guessFromNames(c.name, c.operands) }

// toolInterprets judges an interpreter's script, or else its input. A script that starts a known tool is that tool.
func toolInterprets(c *call) {
	script := c.operand(0)
	isLauncher := matchesAny(projectLaunchers, path.Base(script.text)) ||
		matchesAny("*vendor/bin *node_modules/.bin", path.Dir(script.text))
	switch {
	case len(c.operands) == 0:
		c.inlineFromInput()
	case isLauncher && c.programs.find(path.Base(script.text)) != nil:
		c.command(c.operands)
	case matchesAny("http://* https://*", script.text):
		c.fetch(script)
		c.add(RunDownload, "", RunDownload.info().says)
	default:
		c.runScript(script)
	}
}

// toolInterpretsUnless is toolInterprets for an interpreter that runs no script if it has one of some flags.
func toolInterpretsUnless(flags ...string) func(*call) {
	return func(c *call) {
		if !c.has(flags...) {
			toolInterprets(c)
		}
	}
}

// toolFetched judges a tool that is downloaded to be run, even if a table has it.
func toolFetched(c *call) {
	if len(c.operands) > 0 {
		c.addOn(Install, c.operands[0], "Runs the third-party package "+excerpt(c.operands[0].text)+" with "+c.name)
		c.runTool(c.operands)
	}
}

// toolCommandOrTask judges a word that may be one of some tools, or else one of the project's tasks.
func toolCommandOrTask(tools string) func(*call) {
	return func(c *call) {
		if matchesAny(tools, c.operand(0).text) {
			c.command(c.operands)
		} else {
			toolFirstTask(c)
		}
	}
}

// toolCheckSettings judges NAME=value settings, of which only those with some
// names, in lower case, steer what is run or written.
func toolCheckSettings(c *call, settings []word, steering string) {
	for _, given := range settings {
		if name, _, _ := strings.Cut(given.text, "="); matchesAny(steering, strings.ToLower(name)) || strings.ContainsAny(name, "$`") {
			c.use("setting", given)
		}
	}
}

// toolGoal says what some of a build tool's goals or tasks do. The patterns are in lower case.
type toolGoal struct {
	kind     Kind
	patterns string
}

// toolKnownGoal adds the effect of a goal that a list has under a name, and reports whether it has.
func toolKnownGoal(c *call, known []toolGoal, name string, goal word) bool {
	index := slices.IndexFunc(known, func(entry toolGoal) bool {
		return matchesAny(entry.patterns, strings.ToLower(name))
	})
	if index < 0 || !goal.isCertain() {
		return false
	}
	kind, target := known[index].kind, c.name+" "+goal.text
	says := "Runs " + excerpt(target) + ", which is for " + kind.Doing()
	if kind == Dependencies {
		target = c.name
	}
	c.add(kind, target, says)
	return true
}

// toolTasksBeforeDashes judges TASKS -- ARGUMENTS. With --dry, the tasks are only listed.
func toolTasksBeforeDashes(c *call) {
	tasks := c.operands
	if c.dashes >= 0 {
		tasks = tasks[:c.dashes]
		c.passOn(c.operands[c.dashes:])
	}
	if c.has("--dry") {
		c.add(Read, "", "Lists the tasks that "+c.name+" would run")
	} else {
		toolTasks(c, tasks)
	}
}
