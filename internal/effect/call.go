package effect

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"
)

// call is one command while it is judged. A table entry's judge function works through its methods.
type call struct {
	*analysis
	step   *Step
	around setting
	folder string // where relative paths start; a flag such as -C changes it
	stdin  stream
	piped  bool

	name     string // the program with its subcommands, as the tables spell them
	words    []word // all of them, after the shell has expanded them
	entry    *program
	flags    []givenFlag
	operands []word
	given    []word // for a tool, the files that the gate found in its input
	dashes   int    // the number of operands before "--", or -1

	environment scope // that its words are expanded in, and that a shell which it starts has
	after       scope // the shell's state if it succeeds
	ifFailed    scope
	output      stream
	isBeyond    bool // effects that are added now are beyond its words
	wraps       bool // it runs another command, which has a step of its own
	said        map[Effect]bool
}

func (a *analysis) newCall(step *Step, folder string, in scope, around setting) *call {
	a.budget.steps++
	if a.budget.steps > MaxSteps {
		a.exceed(fmt.Sprintf("has more than %d commands", MaxSteps))
	} else {
		a.steps = append(a.steps, step)
	}
	step.Folder, step.Wrapper = folder, around.wrapper
	return &call{
		analysis: a, step: step, around: around, folder: folder, stdin: around.stdin, piped: around.piped, dashes: -1,
		environment: in, after: in, ifFailed: in, output: stream{present: true}, said: map[Effect]bool{},
	}
}

func (c *call) outcome() outcome {
	return outcome{succeeded: c.after, failed: c.ifFailed, output: c.output}
}

// beyondWords marks the effects that are added until the returned function is called.
func (c *call) beyondWords() (restore func()) {
	was := c.isBeyond
	c.isBeyond = true
	return func() { c.isBeyond = was }
}

func (c *call) addEffect(effect Effect) {
	effect.BeyondWords = c.isBeyond
	effect.Vague = effect.Vague || effect.Kind == Unclear
	if c.said[effect] {
		return
	}
	c.effects++
	if c.effects > maxEffects {
		c.exceed("has too many effects")
		return
	}
	c.said[effect] = true
	c.step.Effects = append(c.step.Effects, effect)
}

// add adds an effect. A kind that acts on the working folder becomes a notable one outside the project.
func (c *call) add(kind Kind, target, says string) { c.addOn(kind, word{text: target}, says) }

// addOn is add for a target that may have parts which cannot be told.
func (c *call) addOn(kind Kind, target word, says string) {
	effect := Effect{Kind: kind, Target: target.text, Says: says}
	effect.Vague = target.unknown && kind.Class() > Routine || target.opaque && kind.Class() > Notable
	switch kind {
	case Read, Edit, Build, Version:
		c.workIn(effect)
	case Dependencies, Delete, Discard, Rewrite, Publish, ForcePush, DeleteRemote, Release, Run:
		c.addEffect(c.inOtherFolder(effect))
	default:
		c.addEffect(effect)
	}
}

// inOtherFolder keeps a rule for an effect in the project from covering the same one in another folder.
func (c *call) inOtherFolder(effect Effect) Effect {
	switch {
	case c.folder == "":
		effect.Vague = true
	case c.zoneOf(c.folder) != inProject && c.folder != c.cwd && !isAbsolute(effect.Target):
		effect.Target += " in " + c.folder
		effect.Says += ", in " + c.shown(c.folder)
	}
	return effect
}

func (c *call) unclear(says string) { c.add(Unclear, "", says) }

func (c *call) identify(program string) {
	c.name, c.step.Runs = program, program
	c.step.spelling = spelling{command: []string{program}}
}

// run judges the command that some words make up.
func (c *call) run(words []word) {
	if !c.descend() {
		return
	}
	defer c.ascend()
	name := c.programName(words[0])
	c.identify(name)
	c.words = words
	if entry := c.programs.find(name); entry != nil {
		c.interpret(entry, words[1:])
	} else {
		c.runUnknown(words[0], words[1:])
	}
	c.output.downloaded = c.output.downloaded || c.stdin.downloaded
	c.output.committed = c.output.committed || c.stdin.committed || printsCommitted(c.name)
	for _, w := range words {
		c.output.downloaded = c.output.downloaded || w.downloaded
		if w.secret != "" && name != "test" && name != "[" {
			c.usesSecret(w.secret)
		}
	}
	if len(c.step.Effects) == 0 && !c.piped && !c.wraps && name != "cd" {
		c.add(Inspect, "", c.sentence(Inspect.info().says))
	}
}

// Folders that hold the programs of the system, of a version manager, or of a project's dependencies.
const (
	systemFolders = `/bin /sbin /usr/bin /usr/sbin /usr/local/bin /usr/local/sbin /usr/local/go/bin /opt/homebrew/bin
		/opt/homebrew/opt/*/bin /snap/bin /nix/store/*/bin /usr/lib/*/bin`
	homeFolders = `/go/bin /.cargo/bin /.local/bin /.bun/bin /.deno/bin /.dotnet /.volta/bin /.nvm/versions/*/bin
		/.pyenv/* /.rbenv/* /.asdf/shims /.local/share/mise/*`
	projectFolders = `*/node_modules/.bin */.venv/bin */venv/bin */env/bin */.venv/Scripts */.tox/*/bin */vendor/bin`
	// Launchers that a project keeps among its own files.
	projectLaunchers = `gradlew mvnw rails rake rspec rubocop bundle phpunit artisan manage.py`
)

// programName returns the name by which a program is looked up. A program outside the usual
// folders counts as an unknown one, and is judged by its name as well.
func (c *call) programName(program word) string {
	if program.downloaded {
		c.add(RunDownload, "", RunDownload.info().says)
	}
	text := c.slashed(program.text)
	name := strings.TrimSuffix(strings.ToLower(path.Base(text)), ".exe")
	switch {
	case !program.isCertain():
		c.unclear("Runs " + excerpt(program.text) + ", a program that cannot be told from the line")
		if strings.ContainsAny(name, "$`)"+wildcards) {
			c.step.Unread = true
		}
	case strings.Contains(text, "/") && c.programs.find(name) != nil && !c.isInstalled(program, name):
		c.runFile(program, nil)
	}
	return name
}

func (c *call) isInstalled(program word, name string) bool {
	at := c.locate(program, c.folder, true)
	if at.vague || c.isDownloaded(at.real) {
		return false
	}
	folder := path.Dir(at.real)
	if c.zoneOf(folder) == inProject {
		return matchesAny(projectFolders, folder) || matchesAny(projectLaunchers, name)
	}
	return slices.ContainsFunc(at.names, func(file string) bool {
		inHome, isInHome := strings.CutPrefix(path.Dir(file), c.places.Home)
		return matchesAny(systemFolders, path.Dir(file)) || isInHome && matchesAny(homeFolders, inHome)
	})
}

// runUnknown judges a program that no table has.
func (c *call) runUnknown(program word, arguments []word) {
	c.step.spelling.addUnparsed(arguments)
	switch {
	case !program.isCertain():
	case strings.Contains(c.slashed(program.text), "/"):
		c.runFile(program, arguments)
	default:
		c.runNamed(arguments)
	}
	c.passOn(arguments)
}

// runNamed adds the effect of a program or subcommand that is not known. Its first plain word counts as a subcommand.
func (c *call) runNamed(arguments []word) {
	target := c.name
	if len(arguments) > 0 && isSubcommand(arguments[0]) {
		c.name += " " + arguments[0].text
	}
	last := len(arguments) - 1
	endsInHelp := last >= 0 && arguments[last].text == "--help"
	if endsInHelp && !slices.ContainsFunc(arguments[:last], isNoSubcommand) {
		target += " --help" // so that one rule covers all its help pages
	} else {
		target = c.name
	}
	c.add(Run, target, "Runs "+c.name+", which Assent does not know")
	c.guessFromNames(c.name, arguments)
	c.guessCommandAmong(arguments)
}

func isNoSubcommand(w word) bool { return !isSubcommand(w) }

func isSubcommand(w word) bool {
	const longest = 32
	if w.unknown || w.text == "" || len(w.text) > longest {
		return false
	}
	return isLetter(w.text[0]) && strings.Trim(w.text, "abcdefghijklmnopqrstuvwxyz0123456789-_:") == ""
}

// guessCommandAmong finds a risky command among the words of a program that may be a wrapper.
func (c *call) guessCommandAmong(arguments []word) {
	index := slices.IndexFunc(arguments, func(w word) bool {
		return matchesAny(oftenWrapped, path.Base(w.text))
	})
	if index >= 0 {
		before := len(c.steps)
		c.command(arguments[index:])
		keepRisky(c.steps[before:])
	}
}

const oftenWrapped = `rm git gh sudo sh bash zsh find dd shred npm pnpm yarn cargo docker kubectl helm terraform aws
	gcloud az psql mysql`

// passOn judges arguments that go to a program whose use of them is not known.
func (c *call) passOn(arguments []word) {
	for _, argument := range arguments {
		c.mention(argument)
	}
}

// runFile adds the effect of running a script or a program by its path.
func (c *call) runFile(file word, arguments []word) {
	at := c.locate(file, c.folder, false)
	c.step.Touches = append(c.step.Touches, Touch{Names: at.names, Vague: at.vague})
	switch {
	case file.downloaded || c.isDownloaded(at.real):
		c.add(RunDownload, "", RunDownload.info().says)
	case at.vague || at.pattern || strings.HasPrefix(file.text, "/dev/"):
		c.unclear("Runs " + excerpt(file.text) + ", a script that cannot be told from the line")
	default:
		target := at.real
		if top := cmp.Or(c.root(c.folder), c.places.Project); c.zoneOf(at.real) == inProject && within(at.real, top) {
			target = cmp.Or(strings.TrimPrefix(at.real[len(top):], "/"), ".") // the same in each worktree
		}
		c.addEffect(Effect{Kind: Run, Target: target, Says: "Runs the script or program " + c.shown(at.real)})
		c.guessFromNames(path.Base(at.real), arguments)
	}
	if content := c.written[at.real]; content.text != "" {
		c.scriptText(content.text, at.real)
	}
}

// scriptText keeps what is risky in a script that the same line wrote.
func (c *call) scriptText(text, file string) {
	before := len(c.steps)
	if extension := path.Ext(file); extension == "" || strings.HasSuffix(extension, "sh") {
		c.shellLine(word{text: text}, nil)
		keepRisky(c.steps[before:])
	} else {
		c.scanCode(text)
	}
}

func (a *analysis) isDownloaded(file string) bool {
	for ; len(a.downloads) > 0 && file != path.Dir(file); file = path.Dir(file) {
		if a.downloads[file] {
			return true
		}
	}
	return false
}

// load judges a file or folder whose code a build tool runs. The project's own is part of the build.
func (c *call) load(file word) {
	if file.text == "-" {
		c.inlineFromInput()
		return
	}
	at := c.locate(file, c.folder, false)
	if !at.vague && c.zoneOf(at.real) == inProject && !c.isDownloaded(at.real) {
		c.touchPlace(listing, at)
		return
	}
	c.runFile(file, nil)
}

// enter makes a folder the one that the command works in.
func (c *call) enter(folder word) {
	at := c.locate(folder, c.folder, false)
	c.folder = at.real
	if at.vague {
		c.folder = ""
	}
}

// inner returns the setting of a command that this one runs.
func (c *call) inner() setting {
	c.wraps = true
	around := setting{stdin: c.stdin, piped: c.piped, wrapper: c.step}
	if c.isBeyond {
		around.wrapper = nil
	}
	return around
}

// command judges a command that this one runs, given as words.
func (c *call) command(words []word) {
	step := &Step{Source: joinWords(words, " ").text}
	for _, w := range words {
		step.Words = append(step.Words, Word{Text: w.text, Expands: !w.isCertain()})
	}
	inner := c.newCall(step, c.folder, c.environment.in(c.folder), c.inner())
	if len(words) > 0 && c.spend(len(step.Source)) {
		inner.run(words)
		c.output = inner.output
	}
}

// shellLine judges text that this command has a shell run. The parameters are $0, $1 and so on.
func (c *call) shellLine(text word, parameters []word) outcome {
	switch {
	case text.downloaded:
		c.add(RunDownload, "", RunDownload.info().says)
	case text.unknown || text.opaque:
		c.unclear("Runs shell code that cannot be told from the line")
	}
	in := c.environment.in(c.folder)
	for i, parameter := range parameters[:min(len(parameters), 10)] {
		in = in.with(fmt.Sprint(i), parameter)
	}
	if len(parameters) == 2 {
		in = in.with("@", parameters[1]).with("*", parameters[1])
	}
	if !c.descend() {
		return unchanged(in)
	}
	defer c.ascend()
	result := c.line(text.text, in, c.inner())
	c.output = result.output
	return result
}

// onAnotherMachine judges what is run in a container or on a server. Its files are not this
// disk's, so what counts is what it runs, and what is risky anywhere.
func (c *call) onAnotherMachine(judge func(there *call)) {
	const folder = "/(there)"
	w := &witness{known: map[question][]string{}, asked: map[question]bool{}}
	w.Places = Places{Project: folder, Home: "/(there)~", Temp: []string{"/tmp"}}
	there := *c
	there.analysis = newAnalysis(w, folder, c.budget, c.programs)
	there.folder, there.environment = folder, scope{folders: []string{folder}}
	judge(&there)
	for _, step := range there.steps {
		step.Touches, step.Folder = nil, c.folder
		step.Effects = slices.DeleteFunc(step.Effects, func(e Effect) bool {
			return e.Class() == Routine || e.Kind.IsElsewhere()
		})
		for i := range step.Effects {
			effect := &step.Effects[i]
			effect.Path, effect.verb = "", ""
			effect.Target = strings.ReplaceAll(effect.Target, folder, "") + " through " + c.name
			effect.Says = strings.ReplaceAll(effect.Says, folder, "") + ", through " + c.name
		}
	}
	c.steps, c.wraps = append(c.steps, there.steps...), true
}
