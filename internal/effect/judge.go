package effect

import (
	"cmp"
	"slices"
	"strings"

	"github.com/assent/assent/internal/strictjson"
)

// The limits past which a call is not judged. It then has the effect Unread.
const (
	MaxLineBytes = 128 << 10
	MaxSteps     = 512 // commands, counting each round of a loop
	MaxDepth     = 32  // of shells, wrappers, substitutions and blocks within each other

	maxWorkBytes = 16 * MaxLineBytes // of text that is parsed or expanded
	maxEffects   = 4096
	maxLookups   = 2048 // of paths, each time that one is named
)

// IsCall reports whether a run_command or tool_call detail names a command or a tool at all.
func IsCall(detail strictjson.Node) bool {
	return slices.ContainsFunc(detail.Children, func(member strictjson.Node) bool {
		return matchesAny("command argv tool path paths *_as_json", strings.ToLower(member.Name))
	})
}

// Judge returns what a run_command or tool_call detail does. There is always at least one effect.
func Judge(detail strictjson.Node) Report {
	return analyse(detail, witnessOfNotes(detail, cwdOf(detail)))
}

// Survey returns the facts about a disk that [Judge] needs for a detail, as its member [FactsMember].
// It also returns the report that Judge will then give.
func Survey(detail strictjson.Node, disk Disk) (strictjson.Node, Report) {
	w := witnessOfDisk(disk, cwdOf(detail))
	report := analyse(detail, w)
	return w.notes(), report
}

// unnamedFolder stands for the working folder of a call that names none. It counts as a project that no rule can trust.
const unnamedFolder = "/(working folder)"

// cwdOf returns "" for a working folder that is named, but not by a plain path.
func cwdOf(detail strictjson.Node) string {
	switch cwd, isNamed := detail.Member("cwd"); {
	case !isNamed:
		return unnamedFolder
	case cwd.Kind == strictjson.String && isPlain(cwd.Text):
		return cwd.Text
	}
	return ""
}

// forgetUnnamedFolder takes the stand-in out of a report, since what lies in it could be anywhere.
func (r *Report) forgetUnnamedFolder() {
	r.Project = ""
	for _, step := range r.Steps {
		if within(step.Folder, unnamedFolder) {
			step.Folder = ""
		}
		for i, touch := range step.Touches {
			step.Touches[i].Vague = touch.Vague || within(touch.Names[0], unnamedFolder)
		}
		for i := range step.Effects {
			if effect := &step.Effects[i]; within(effect.Path, unnamedFolder) {
				effect.Path, effect.verb = "", ""
			}
		}
	}
}

// analysis is the work on one call.
type analysis struct {
	*witness
	*budget
	programs     *index
	places       Places
	cwd          string
	entered      string // where a leading cd leads, as a gate that sends no facts says
	steps        []*Step
	hasJob       bool              // an earlier step was started in the background
	downloads    map[string]bool   // files that an earlier step fetched
	written      map[string]stream // files that an earlier step filled
	guardedLinks []link
}

// budget keeps the work in step with the length of the call.
type budget struct {
	steps, bytes, effects, lookups, depth int
	exceeded                              string // the first limit that was passed
}

func (b *budget) exceed(limit string) {
	if b.exceeded == "" {
		b.exceeded = limit
	}
}

// spend reports whether there is room for so much more text.
func (b *budget) spend(bytes int) bool {
	if b.bytes += bytes; b.bytes > maxWorkBytes {
		b.exceed("expands to too much text")
	}
	return b.exceeded == ""
}

// descend reports whether there is room for one more level. If there is, call ascend after it.
func (b *budget) descend() bool {
	if b.depth >= MaxDepth {
		b.exceed("is nested too deeply")
	}
	if b.exceeded != "" {
		return false
	}
	b.depth++
	return true
}

func (b *budget) ascend() { b.depth-- }

func newAnalysis(w *witness, cwd string, limits *budget, programs *index) *analysis {
	return &analysis{
		witness: w, budget: limits, programs: programs, places: w.credible(cwd), cwd: cwd,
		downloads: map[string]bool{}, written: map[string]stream{},
	}
}

func analyse(detail strictjson.Node, w *witness) Report {
	a := newAnalysis(w, cwdOf(detail), &budget{}, knownPrograms)
	report := Report{Project: a.places.Project, home: a.places.Home}
	if kind, _ := detail.Member("type"); kind.Text == "tool_call" {
		a.toolCall(detail)
	} else {
		report.Plain = a.runCommand(detail)
	}
	if w.isExhausted() {
		a.exceed("names too many files")
	}
	if a.exceeded != "" {
		a.unread(Unread, "Cannot be judged, since it "+a.exceeded)
	}
	if !slices.ContainsFunc(a.steps, func(step *Step) bool { return len(step.Effects) > 0 }) {
		a.idle()
	}
	report.Steps = a.steps
	if a.cwd == unnamedFolder {
		report.forgetUnnamedFolder()
	}
	return report
}

// unread adds a step that stands for commands which could not be told apart.
func (a *analysis) unread(kind Kind, says string) {
	a.steps = append(a.steps, &Step{Unread: true, Effects: []Effect{{Kind: kind, Says: says, Vague: true}}})
}

// idle gives a call that does nothing an effect, since without one no rule would be asked for.
func (a *analysis) idle() {
	if len(a.steps) == 0 {
		a.steps = append(a.steps, &Step{Source: ":", Runs: "true", Folder: a.cwd})
	}
	a.steps[0].Effects = []Effect{{Kind: Inspect, Says: "Changes nothing"}}
}

func (a *analysis) start() scope { return scope{folders: []string{a.cwd}} }

// runCommand reports whether the call is plain.
func (a *analysis) runCommand(detail strictjson.Node) (plain bool) {
	line, hasLine := detail.Member("command")
	argv, hasArgv := detail.Member("argv")
	_, hasShell := detail.Member("shell")
	words, isArgv := textsOf(argv)
	switch {
	case hasLine && !hasArgv && line.Kind == strictjson.String && hasShell:
		a.foreignLine(line.Text)
	case hasLine && !hasArgv && line.Kind == strictjson.String:
		entered, _ := detail.Member("enters")
		a.entered = entered.Text
		plain = a.line(line.Text, a.start(), setting{}).plain
	case !hasLine && isArgv:
		program, _ := detail.Member("program")
		a.argv(words, program.Text)
		plain = true
	default:
		a.unread(Unclear, "Has neither one line nor one list of words")
	}
	a.extraMembers(detail, "command argv shell program enters")
	return plain
}

func textsOf(list strictjson.Node) (texts []string, isList bool) {
	for _, item := range list.Children {
		if item.Kind != strictjson.String {
			return nil, false
		}
		texts = append(texts, item.Text)
	}
	return texts, list.Kind == strictjson.Array && len(texts) > 0
}

// argv judges words that no shell reads. The program is the file that the first of them was found at, if that is known.
func (a *analysis) argv(texts []string, program string) {
	words, written := make([]word, len(texts)), make([]Word, len(texts))
	for i, text := range texts {
		words[i], written[i] = word{text: text}, Word{Text: text}
	}
	if program != "" && a.programs.find(texts[0]) != nil {
		words[0].text = program
	}
	a.newCall(&Step{Source: cmp.Or(strings.Join(texts, " "), `""`), Words: written}, a.cwd, a.start(), setting{}).run(words)
}

// Options of an agent's shell tool that do not change what the command does.
const harmlessOptions = `run_in_background is_background yield_time_ms max_output_tokens tty login prefix_rule`

// extraMembers adds an effect for each member of a detail that the analysis
// has not read, since it may change what is done.
func (a *analysis) extraMembers(detail strictjson.Node, read string) {
	var names []string
	for _, member := range detail.Children {
		switch {
		case matchesAny("type cwd about "+FactsMember+" "+read, member.Name):
		case strings.HasSuffix(member.Name, "_as_json"):
			a.unread(Unclear, "Has input that cannot be read")
		case member.Name == "options" && member.Kind == strictjson.Object:
			for _, option := range member.Children {
				if !matchesAny(harmlessOptions, option.Name) {
					names = append(names, option.Name+"="+string(option.JSON()))
				}
			}
		default:
			names = append(names, member.Name+"="+digest(string(member.JSON())))
		}
	}
	if len(names) == 0 {
		return
	}
	if len(a.steps) == 0 {
		a.idle()
	}
	for _, name := range names {
		option := Effect{Kind: Option, Target: name, Says: "Has the option " + excerpt(name)}
		if matchesAny(leavingOptions, name) {
			option.Target, option.Says = a.programsRun()+" outside the sandbox", "Runs outside the agent's sandbox"
		}
		a.steps[0].Effects = append(a.steps[0].Effects, option)
	}
}

const leavingOptions = `leaves_sandbox=true dangerouslyDisableSandbox=true sandbox_permissions="require_escalated"`

func (a *analysis) programsRun() string {
	var programs []string
	for _, step := range a.steps {
		if len(step.Effects) > 0 {
			programs = append(programs, step.Runs)
		}
	}
	return digest(strings.Join(slices.Compact(slices.Sorted(slices.Values(programs))), ", "))
}
