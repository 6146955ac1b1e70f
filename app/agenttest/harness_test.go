//go:build agents

package agenttest

import (
	"strings"
	"testing"
)

var mainAgents = []agent{claudeCode, codex, gemini}

// forEach runs a test for each agent, in a world of its own.
func forEach(t *testing.T, agents []agent, test func(t *testing.T, w *world)) {
	t.Parallel()
	for _, a := range agents {
		t.Run(a.name, func(t *testing.T) {
			t.Parallel()
			test(t, newWorld(t, a))
		})
	}
}

// approveThenDeny plays two commands that no agent or rule should take for routine, on folders of the test's own.
func approveThenDeny(t *testing.T, w *world, play func(*script)) *script {
	t.Helper()
	writeFile(w.inProject("approved/file"), "")
	writeFile(w.inProject("denied/file"), "")
	s := w.script(w.shell("rm -r "+w.inProject("approved")), w.shell("rm -r "+w.inProject("denied")))
	play(s)
	w.server.Approve(w.server.NextPrompt().Text("id"))
	s.result(0)
	if w.exists("approved") {
		t.Errorf("the approved command did not run: %s", s.result(0))
	}
	w.server.Deny(w.server.NextPrompt().Text("id"))
	return s
}

func TestMainAgentsObeyTheOwner(t *testing.T) {
	forEach(t, mainAgents, func(t *testing.T, w *world) {
		w.installHook("--tools", "^(Bash|run_shell_command)$")
		s := approveThenDeny(t, w, func(s *script) { w.openTerminal(w.unasked...).play(s) })
		if told := s.result(1); !strings.Contains(told, "Do not retry") || !w.exists("denied") {
			t.Errorf("the denied command ran, or the model was not told why: %s", told)
		}
	})
}

func TestMainAgentsAskInTheirTerminals(t *testing.T) {
	forEach(t, mainAgents, func(t *testing.T, w *world) {
		touch, flags := w.shell("touch marker"), []string(nil)
		switch w.name {
		case claudeCode.name:
			flags = []string{"--permission-mode", "manual"}
		case codex.name:
			touch = codexOutsideSandbox("touch marker", "To be asked.")
		}
		term := w.openTerminal(flags...)
		term.play(w.script(touch))
		term.answerYes()
		term.waitFor(lastWords)
		if !w.exists("marker") {
			t.Error("the command did not run")
		}
	})
}

// checkTools proves, with no hook, that the agent understands each call that its file describes.
func checkTools(t *testing.T, w *world) {
	const content = "A line to read."
	writeFile(w.inProject("notes.txt"), content)
	calls, made := []call{w.shell("cat notes.txt"), w.write(w.inProject("written"), "text\n")}, []string{"written"}
	reads := []int{0}
	if w.read != nil {
		reads, calls = append(reads, len(calls)), append(calls, w.read(w.inProject("notes.txt")))
	}
	if w.mcp != nil {
		calls, made = append(calls, w.mcp("touched")), append(made, "touched")
	}
	s := w.script(calls...)
	w.runHeadless(s, w.unasked...).wait()
	for _, index := range reads {
		if told := s.result(index); !strings.Contains(told, content) {
			t.Errorf("%s read: %s", calls[index].tool, told)
		}
	}
	for _, name := range made {
		if !w.exists(name) {
			t.Errorf("no file was %s: %q", name, s.results)
		}
	}
}

func TestMainAgentsRunTheirTools(t *testing.T) { forEach(t, mainAgents, checkTools) }
