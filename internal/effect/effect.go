// Package effect works out what a gated call does: a shell line, a file tool, a
// patch, a fetch or an MCP call. The card, the rules and the strength of an
// approval all rest on its [Report].
//
// The package is pure. A gate calls [Survey] to collect the facts about its disk
// that one call depends on, and sends them as the detail's member "disk". The
// server calls [Judge], which derives the effects from the call and those facts.
//
// What is known about programs is data, in the files programs_*.go. The comment
// on the type program describes an entry.
package effect

import (
	"slices"
	"strings"
)

// Class says how much an effect matters. A greater class matters more.
type Class int

// The classes.
const (
	Routine   Class = iota // everyday work inside the project
	Notable                // reaches beyond the project, or is not understood
	Risky                  // loses work, publishes, reads a secret or changes what runs later
	Dangerous              // cannot be undone, and reaches beyond the project
)

var classNames = [...]string{"routine", "notable", "risky", "dangerous"}

func (c Class) String() string { return classNames[c] }

// MarshalText writes a class by its name.
func (c Class) MarshalText() ([]byte, error) { return []byte(c.String()), nil }

// ParseClass finds a class by its name.
func ParseClass(name string) (class Class, found bool) {
	index := slices.Index(classNames[:], name)
	return Class(max(index, 0)), index >= 0
}

// Effect is one thing that a call does.
type Effect struct {
	Kind Kind
	// Target is what it is done to, in the form that a rule names: a path, a host, a package, a branch.
	Target string
	// Says is the effect as a sentence without its full stop. It holds an agent's text.
	Says string
	// Vague means that the target cannot be told from the call, so that no rule can name it.
	Vague bool
	// Path is the file or folder that it is done to, if there is one, with links followed.
	Path string
	// Area is the folder that a rule for Path's surroundings would name, if there is a sensible one.
	Area string
	// BeyondWords means that it comes from a redirection, an assignment or standard input.
	// A rule about a command's words has not seen it.
	BeyondWords bool
	// ByName means that it follows from a tool's name alone, so that a rule which names the tool names it.
	ByName bool

	verb string // of a file effect, by which several are said as one
}

// Class returns the class of the effect's kind.
func (e Effect) Class() Class { return e.Kind.Class() }

// Name is how a rule names the effect: "routine", or its kind and target, as in "fetch:example.com".
func (e Effect) Name() string {
	switch {
	case e.Class() == Routine:
		return Routine.String()
	case e.Target == "":
		return string(e.Kind)
	}
	return string(e.Kind) + ":" + e.Target
}

// SplitName takes the name of an effect apart.
func SplitName(name string) (kind Kind, target string) {
	before, target, _ := strings.Cut(name, ":")
	return Kind(before), target
}

// Word is one word of a command as it was written.
type Word struct {
	Text    string
	Expands bool // the shell changes it, and Text is its source
}

// Touch is a file or folder that a step comes near, whether or not that is worth an effect.
type Touch struct {
	Names []string // absolute, before and after links; they may hold wildcards
	Reach Reach
	Vague bool // it could be anywhere
}

// Reach says what a touch does to the files below a folder.
type Reach int

// The reaches.
const (
	Itself       Reach = iota // nothing
	ReadsBelow                // may read them
	ChangesBelow              // changes or removes them
)

// Step is one command of a line, or the whole call of a tool.
type Step struct {
	Source  string // the command's text
	Words   []Word // empty for a tool, and for a redirection or an assignment by itself
	Runs    string // the program with its subcommands, or the tool
	Folder  string // where it runs, if that can be told
	Wrapper *Step  // the command among whose words this one stands, such as env or bash -c
	Effects []Effect
	Touches []Touch
	// Unread means that the step stands for commands that could not be told apart.
	Unread bool

	spelling spelling
}

// Report is all that a call does.
type Report struct {
	Project string // empty if the call is made outside any project
	Steps   []*Step
	// Plain means that the call is one command, whose words say all that it does.
	Plain bool

	home string
}

// Effects returns the effects of all the steps, in order.
func (r Report) Effects() (all []Effect) {
	for _, step := range r.Steps {
		all = append(all, step.Effects...)
	}
	return all
}

// Class returns the greatest class among the effects.
func (r Report) Class() (class Class) {
	for _, effect := range r.Effects() {
		class = max(class, effect.Class())
	}
	return class
}
