package effect

import (
	"slices"
	"strings"
	"unicode"
)

// A project's scripts, unknown programs and MCP tools can be judged only by their names.
// A name can make a call ask. Only a task's name can make one routine.

// Words that say that something risky is done. The first kind that has one of a name's words counts.
var riskyWords = []struct {
	kind  Kind
	words string
}{
	{Destroy, `destroy nuke terminate decommission`},
	{
		Delete,
		`delete del remove rm rmi rmdir purge prune wipe erase trash unlink uninstall clean cleanup distclean mrproper clobber rimraf clear teardown empty shred`,
	},
	{ChangeData, `drop truncate migrate rollback reset seed restore flush`},
	{
		Publish,
		`deploy publish release push upload ship promote rollout send submit merge unpublish yank revoke transfer pay refund charge`,
	},
	{Stop, `kill stop shutdown reboot restart halt down`},
}

// More words that say so in the name of an MCP tool, which often acts on a service that others see.
const publishingToolWords = `post reply comment invite share tweet email approve close archive assign`

// Words that make a task routine, and words that may come with those.
const (
	routineTaskWords = `build compile test tests spec specs lint lints fmt format check
		checks typecheck types tsc vet verify validate analyze analyse
		bench benchmark benchmarks cover coverage generate gen codegen docs doc assemble
		all default ci unit integration e2e prettier eslint biome
		clippy mypy ruff pytest jest vitest rubocop spotless ktlint detekt checkstyle
		classes jar tidy fix help list tasks typegen style precommit`
	// These make a task more than routine, whatever else its name says.
	notableTaskWords = `install setup init bootstrap update upgrade sync download fetch
		pull start serve run exec up docker image container live remote
		prod production staging db database sign login tag version bump`
)

// wordsOf splits a name such as db:migrate, deploy-prod.sh or publishToMaven into its words, in lower case.
func wordsOf(name string) (words []string) {
	for part := range strings.FieldsFuncSeq(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
		start, previous := 0, rune(0)
		for i, r := range part {
			if unicode.IsUpper(r) && unicode.IsLower(previous) {
				words, start = append(words, strings.ToLower(part[start:i])), i
			}
			previous = r
		}
		words = append(words, strings.ToLower(part[start:]))
	}
	return words
}

func hasWord(words []string, list string) bool {
	return slices.ContainsFunc(words, func(w string) bool { return matchesAny(list, w) })
}

// riskOfName returns the risky kind that a name speaks of, or "".
func riskOfName(words []string) Kind {
	if len(words) > 1 && matchesAny("build assemble compile bundle test lint check", words[0]) { // where it names a kind of build
		words = slices.DeleteFunc(slices.Clone(words), func(w string) bool { return w == "release" })
	}
	for _, risky := range riskyWords {
		if hasWord(words, risky.words) {
			return risky.kind
		}
	}
	return ""
}

// guessFromNames adds the risky effect that a program's name, its first plain arguments or a flag speak of.
func (c *call) guessFromNames(name string, arguments []word) {
	const mostArguments = 4
	words, plain := wordsOf(name), 0
	for _, argument := range arguments {
		switch {
		case matchesAny("--delete --delete-* --destroy --purge --prune --wipe --drop --reset --publish --deploy --push --upload", argument.text):
			words = append(words, wordsOf(argument.text)...)
		case isSubcommand(argument) && plain < mostArguments:
			words, plain = append(words, wordsOf(argument.text)...), plain+1
		}
	}
	if kind := riskOfName(words); kind != "" {
		whole := joinWords(slices.Concat([]word{{text: name}}, arguments), " ")
		c.addOn(guessed(kind), whole, "Runs "+excerpt(whole.text)+", which by its name is for "+kind.Doing())
	}
}

// guessed keeps a guess from asking for a passkey.
func guessed(kind Kind) Kind {
	if kind == Destroy {
		return Delete
	}
	return kind
}

// runTask judges one of the project's scripts or targets by its name.
func (c *call) runTask(task word) {
	if name, value, isSetting := strings.Cut(task.text, "="); isSetting {
		c.export(name, task.withText(value))
		return
	}
	whole := word{text: c.step.spelling.command[0] + " "}.plus(task)
	words := wordsOf(task.text)
	says := "Runs the project's task " + excerpt(task.text) + " with " + c.step.spelling.command[0]
	switch risk := riskOfName(words); {
	case !task.isCertain():
		c.unclear("Runs a task that cannot be told from the line, " + excerpt(task.text))
	case risk == Delete && isCleanBeforeBuild(words, c.operands):
		c.add(Build, "", says)
	case risk != "":
		c.addOn(guessed(risk), whole, says+", which by its name is for "+risk.Doing())
	case hasWord(words, routineTaskWords) && !hasWord(words, notableTaskWords):
		c.add(Build, "", says)
	default:
		c.addOn(Run, whole, says)
	}
}

// isCleanBeforeBuild finds the clean of "make clean test", whose files are made again at once.
func isCleanBeforeBuild(words []string, tasks []word) bool {
	return slices.Equal(words, []string{"clean"}) && len(tasks) > 1 &&
		hasWord(wordsOf(tasks[len(tasks)-1].text), routineTaskWords+" package")
}
