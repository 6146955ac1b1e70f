//go:build agents

package agenttest

import (
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	kit "github.com/assent/assent/app/testkit"
)

// terminal is an agent's own interface, in a tmux server of its own.
type terminal struct {
	w      *world
	socket string
}

// openTerminal starts the agent, and waits until it takes a prompt. Its screen is shown if the test fails.
func (w *world) openTerminal(flags ...string) *terminal {
	w.t.Helper()
	term := w.startTerminal(flags...)
	term.waitFor(w.readyText)
	return term
}

// startTerminal is openTerminal for a start that brings up a dialog.
func (w *world) startTerminal(flags ...string) *terminal {
	w.t.Helper()
	folder := kit.Must(os.MkdirTemp(w.root, "tmux-"))
	term, settings := &terminal{w: w, socket: filepath.Join(folder, "socket")}, filepath.Join(folder, "conf")
	writeFile(settings, "set -g remain-on-exit on\nset -s escape-time 0\n") // the last words of an agent that fails stay readable
	term.tmux(slices.Concat([]string{"-f", settings, "new-session", "-d", "-x", "160", "-y", "60", "env", w.program}, w.terminalFlags, flags)...)
	w.t.Cleanup(func() {
		if w.t.Failed() {
			w.t.Logf("%s showed:\n%s", w.name, term.screen())
		}
	})
	return term
}

func (term *terminal) tmux(arguments ...string) string {
	term.w.t.Helper()
	return term.w.run("tmux", append([]string{"-S", term.socket}, arguments...)...)
}

func (term *terminal) screen() string {
	return strings.TrimSpace(term.tmux("capture-pane", "-p", "-J"))
}

func (term *terminal) shows(text string) bool { return strings.Contains(term.screen(), text) }

func (term *terminal) waitFor(text string) {
	term.w.t.Helper()
	eventually(term.w.t, strconv.Quote(text)+" on the screen", func() bool { return term.shows(text) })
}

// press sends keys by their names in tmux, such as Enter, Escape and y.
func (term *terminal) press(keys ...string) {
	term.w.t.Helper()
	term.tmux(append([]string{"send-keys"}, keys...)...)
}

// play submits a script's prompt, and waits until the model has it.
func (term *terminal) play(s *script) {
	term.w.t.Helper()
	term.press("-l", s.prompt)
	term.waitFor(s.prompt)
	term.pressEnterUntil("the model to be prompted", s.hasBegun)
}

// answerYes waits for the agent's own question about a shell command, and takes its first choice.
func (term *terminal) answerYes() {
	term.w.t.Helper()
	term.waitFor(term.w.questionText)
	term.pressEnterUntil("the question to go", func() bool { return !term.shows(term.w.questionText) })
}

// pressEnterUntil repeats, since agents drop an Enter that comes hard upon other keys or a new dialog.
func (term *terminal) pressEnterUntil(what string, holds func() bool) {
	term.w.t.Helper()
	next := time.Now().Add(200 * time.Millisecond)
	eventually(term.w.t, what, func() bool {
		if holds() {
			return true
		}
		if time.Now().After(next) {
			term.press("Enter")
			next = time.Now().Add(5 * time.Second) // long, or a late one would answer the next question
		}
		return false
	})
}
