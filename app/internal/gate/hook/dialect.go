// Package hook speaks the pre-tool hooks of coding agents: their input, their answers, and the files that
// install a hook. [Run] answers one call. All that is particular to an agent is in the one file named after it.
//
// The program assent-hook starts for each of an agent's calls and links this package, so
// it must not import net/http, the SDK or the backend, or do work when it is initialised.
package hook

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/app/internal/gate"
)

// Events of Claude Code, which several other agents share.
const (
	PreToolUse        = "PreToolUse"
	PermissionRequest = "PermissionRequest" // only where the agent would prompt
)

// ExitBlock is the exit code with which every agent blocks a call.
const ExitBlock = 2

type object = map[string]any

// Dialect is how one coding agent speaks to its hooks.
type Dialect struct {
	Name  string
	Title string
	// Timeout is how long a hook waits by default. It is below the agent's own
	// default, after which the agent would let the tool run.
	Timeout time.Duration
	// MaxTimeout is the longest that a hook may wait, for an agent whose own limit cannot be raised. Zero means any time.
	MaxTimeout time.Duration
	// Events are those that the hook can answer. The first is assumed when the input names none.
	Events []string
	// Installed are the events that hook install uses by default.
	Installed []string
	// Tools matches, for events that come before every tool, those that change something.
	Tools string
	// Afterwards is what the user has to do for a new hook to take effect.
	Afterwards string

	// AsksAboutAll means that hook install does not make its hooks defer.
	AsksAboutAll bool

	program string // its name on PATH
	// Its hooks are in a file below a folder of the home folder, unless a variable names another folder.
	folder, file, folderVariable string
	homeVariable                 string // names a folder that the agent takes for the home folder
	// subfolder is the agent's own, where that folder is shared with other programs.
	subfolder string
	// entry returns one hook as that file holds it. It is nil if the file is one of ownFiles.
	entry       func(command, tools string, limit time.Duration) object
	versioned   bool   // the file needs "version": 1
	failsClosed bool   // the agent denies when a hook fails
	formerEvent string // at which hook install put its one hook before hooks could defer
	// ownFiles returns the files that an installation needs besides an entry, or in place of one.
	// Their paths must not depend on the installation.
	ownFiles func(settingsPath string, agent Dialect, installation Installation) []ownFile
	obstacle func(Surroundings) *Obstacle
	// unreadable are the liberties with which it has been seen to ignore or refuse its settings file.
	unreadable liberty

	// halts are the events that tell when it has finished, is waiting, or goes on.
	halts []haltEvent

	// dropsAnswerOnBlock means that with ExitBlock, the model would not get the reason.
	dropsAnswerOnBlock bool

	// read decodes an input whose members are not those of Input.
	read func([]byte) (Input, error)
	// call turns an input into a call, for an agent whose input is not in Claude Code's form.
	call func(Input) (gate.Call, error)
	// answer returns what to print, or nil for nothing.
	answer func(Input, Verdict) object

	// The rest is for a hook that defers to the agent (see Options.Defer). Each function may be nil.

	// order lists the events that one call passes through. An approval at the first holds at the second.
	order []string
	// wouldAsk reports whether the agent would prompt for a call, if it has no event that says so.
	wouldAsk func(Input, gate.Call) bool
	// canPrompt reports whether the answer OwnPrompt is safe: it brings up the agent's prompt, or else denies.
	canPrompt func(Input) bool
	// amend adds what else is known of a call. amendForOwner does so only on the way to a card, and may take time.
	amend, amendForOwner func(gate.Call, Input) gate.Call
	// converses means that it has Claude Code's tools for questions and plans, and lets a hook answer them.
	converses bool
	// goesToProxy reports whether a call will pass through assent mcp, which asks the server with this key about it.
	goesToProxy func(input Input, serverKey string) bool
	// isSettled reports whether a new line of the transcript shows that the user has answered or cancelled the call.
	isSettled func(input Input, line []byte) bool
}

// Dialects lists the coding agents.
var Dialects = []Dialect{claudeCode, codex, gemini, cursor, copilot, qwen, opencode, pi, cline}

// Names returns the agents' names.
func Names() (names []string) {
	for _, agent := range Dialects {
		names = append(names, agent.Name)
	}
	return names
}

// Find returns the agent with the given name.
func Find(name string) (Dialect, error) {
	index := slices.Index(Names(), name)
	if index < 0 {
		return Dialect{}, fmt.Errorf("the agent %q is not one of %s", name, strings.Join(Names(), ", "))
	}
	return Dialects[index], nil
}

// Capped shortens a time-out to what the agent will wait for.
func (a Dialect) Capped(timeout time.Duration) time.Duration {
	return min(timeout, cmp.Or(a.MaxTimeout, timeout))
}

// SettingsPath returns the user's own settings file for the agent.
func (a Dialect) SettingsPath() (string, error) {
	folder, err := a.settingsFolder()
	return filepath.Join(folder, a.file), err
}

func (a Dialect) settingsFolder() (string, error) {
	if folder := os.Getenv(a.folderVariable); folder != "" {
		return filepath.Join(folder, a.subfolder), nil
	}
	if home := os.Getenv(a.homeVariable); home != "" {
		return filepath.Join(home, a.folder), nil
	}
	home, err := os.UserHomeDir()
	return filepath.Join(home, a.folder, a.subfolder), err
}

// eventOf returns the event that an input is for, given the one that the hook was installed at.
func (a Dialect) eventOf(input Input, installedAt string) string {
	return cmp.Or(input.Event, installedAt, a.Events[0])
}

// groupEntry is a hook as Claude Code's settings hold it, with its time limit in some unit.
func groupEntry(unit time.Duration) func(string, string, time.Duration) object {
	return func(command, tools string, limit time.Duration) object {
		entry := object{"hooks": []object{{"type": "command", "command": command, "timeout": int(limit / unit)}}}
		if tools != "" {
			entry["matcher"] = tools
		}
		return entry
	}
}
