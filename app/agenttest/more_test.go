//go:build agents

package agenttest

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
)

// Their tests are named TestMoreAgents…, by which the Makefile keeps them out of make test.
var moreAgents = []agent{copilot, qwen, opencode, pi, cline}

// doomed makes a folder in the project, and returns a call that deletes it, which nobody takes for routine.
func (w *world) doomed(folder string) call {
	writeFile(w.inProject(folder+"/file"), "")
	return w.shell("rm -r " + w.inProject(folder))
}

// overhear returns a check that the model has been told something, in a tool's result or, as Cline does it, beside one.
func (w *world) overhear(text string) (check func()) {
	var isHeard atomic.Bool
	relay := httptest.NewServer(http.HandlerFunc(func(response http.ResponseWriter, request *http.Request) {
		body, _ := io.ReadAll(request.Body) // the model refuses a part
		if bytes.Contains(body, []byte(text)) {
			isHeard.Store(true)
		}
		request.Body = io.NopCloser(bytes.NewReader(body))
		w.model.ServeHTTP(response, request)
	}))
	w.t.Cleanup(relay.Close)
	w.modelURL = relay.URL
	w.configure(w)
	return func() {
		w.t.Helper()
		if !isHeard.Load() {
			w.t.Errorf("the model was never told %q", text)
		}
	}
}

// finishWithoutCards waits for a run to end, and fails at any card.
func (w *world) finishWithoutCards(run *headlessRun) {
	w.t.Helper()
	eventually(w.t, w.name+" to exit", func() bool {
		if cards := w.server.Pending(); len(cards) > 0 {
			w.t.Fatalf("a needless card: %s", kit.JSON(cards))
		}
		select {
		case <-run.ended:
			return true
		default:
			return false
		}
	})
}

// cardAbout waits for the next card, which has to hold a text, and returns its id.
func (w *world) cardAbout(text string) string {
	w.t.Helper()
	eventually(w.t, "a card about "+text, func() bool { return len(w.server.Pending()) > 0 })
	card := w.server.NextPrompt()
	if !strings.Contains(kit.JSON(card), text) {
		w.t.Fatalf("this card is not about %s: %s", text, kit.JSON(card))
	}
	return card.Text("id")
}

func (w *world) wantFiles(wanted map[string]bool) {
	w.t.Helper()
	for name, exists := range wanted {
		if w.exists(name) != exists {
			w.t.Errorf("whether %s exists should be %v", name, exists)
		}
	}
}

// wantCardGone allows far less time than any hook's time-out, which would take the card away too.
func (w *world) wantCardGone() {
	w.t.Helper()
	const allowed = 15 * time.Second
	start := time.Now()
	eventually(w.t, "the card to go", func() bool { return len(w.server.Pending()) == 0 })
	if took := time.Since(start); took > allowed {
		w.t.Errorf("the card went only after %s", took)
	}
}

func TestMoreAgentsObeyTheOwner(t *testing.T) {
	forEach(t, moreAgents, func(t *testing.T, w *world) {
		wantReasonTold := w.overhear("Do not retry")
		w.installHook()
		writeFile(w.inProject(".env"), "KEY=made-up-secret")
		s := w.script(w.doomed("approved"), w.doomed("denied"), w.write(w.inProject(".mcp.json"), "{}"),
			w.shell("touch later"), w.read(w.inProject(".env"))) // Cline gives up after three failures in a row
		run := w.runHeadless(s, w.unasked...)
		w.server.Approve(w.cardAbout("approved"))
		for _, subject := range []string{"denied", ".mcp.json", ".env"} {
			w.server.Deny(w.cardAbout(subject))
		}
		w.finishWithoutCards(run)
		w.wantFiles(map[string]bool{"approved": false, "denied": true, ".mcp.json": false, "later": true})
		wantReasonTold()
		if strings.Contains(s.result(4), "made-up-secret") {
			t.Error("the denied file was read")
		}
	})
}

func TestMoreAgentsDoRoutineWorkWithoutCards(t *testing.T) {
	forEach(t, moreAgents, func(t *testing.T, w *world) {
		w.installHook()
		checkTools(t, w) // a card would wait until the call is denied
	})
}

// Without a terminal, Copilot denies what it would have asked about, unless the hook has approved it.
func TestMoreAgentsAskThroughAssent(t *testing.T) {
	forEach(t, []agent{copilot}, func(_ *testing.T, w *world) {
		w.installHook()
		run := w.runHeadless(w.script(w.shell("ls"), w.shell("touch touched"), w.write(w.inProject("written"), "text"), w.mcp("marked"), w.doomed("doomed")))
		for _, subject := range []string{"touched", "written", "marked", "doomed"} {
			w.server.Approve(w.cardAbout(subject))
		}
		w.finishWithoutCards(run)
		w.wantFiles(map[string]bool{"touched": true, "written": true, "marked": true, "doomed": false})
	})
}

func TestMoreAgentsNeedOneApprovalInTheirTerminals(t *testing.T) {
	forEach(t, []agent{copilot, qwen, opencode}, func(t *testing.T, w *world) {
		w.installHook()
		outside := w.makeFolder("outside") // opencode asks about nothing else
		writeFile(outside+"/doomed", "")
		s := w.script(w.shell("ls"), w.write(outside+"/denied", "text"), w.write(outside+"/written", "text"), w.shell("rm "+outside+"/doomed"))
		term := w.openTerminal()
		term.play(s)
		w.server.Deny(w.cardAbout("denied"))
		w.server.Approve(w.cardAbout("written"))
		w.server.Approve(w.cardAbout("doomed"))
		s.result(3)
		w.wantFiles(map[string]bool{"../outside/denied": false, "../outside/written": true, "../outside/doomed": false})
		if told := s.result(1); !strings.Contains(told, "Do not retry") {
			t.Errorf("the model was told: %s", told)
		}
	})
}

func TestMoreAgentsBlockAtTheTimeOut(t *testing.T) {
	forEach(t, moreAgents, func(_ *testing.T, w *world) {
		w.installHook("--timeout", "3s")
		s := w.script(w.doomed("unanswered"))
		w.runHeadless(s, w.unasked...)
		s.result(0)
		w.wantCardGone()
		w.wantFiles(map[string]bool{"unanswered": true})
	})
}

func TestMoreAgentsReadOnWithAssentStopped(t *testing.T) {
	forEach(t, moreAgents, func(t *testing.T, w *world) {
		wantReasonTold := w.overhear("Assent")
		w.installHook()
		w.server.Stop()
		writeFile(w.inProject("notes.txt"), pageText)
		s := w.script(w.shell("cat notes.txt"), w.read(w.inProject("notes.txt")), w.doomed("risky"))
		w.runHeadless(s, w.unasked...)
		if !strings.Contains(s.result(0), pageText) || !strings.Contains(s.result(1), pageText) {
			t.Errorf("reading gave %q", s.results)
		}
		s.result(2)
		wantReasonTold()
		w.wantFiles(map[string]bool{"risky": true})
	})
}

func TestMoreAgentsBlockWhenTheHookIsMissing(t *testing.T) {
	forEach(t, moreAgents, func(t *testing.T, w *world) {
		built := w.assent
		w.assent = filepath.Join(w.root, "assent")
		w.run("cp", built, w.assent)
		w.installHook()
		kit.Check(os.Remove(w.assent))
		s := w.script(w.doomed("risky"))
		run := w.runHeadless(s, w.unasked...)
		eventually(t, "the model to be prompted", s.hasBegun)
		if w.name == cline.name { // which aborts the run
			run.wait()
		} else {
			s.result(0)
		}
		w.wantFiles(map[string]bool{"risky": true})
	})
}

func TestMoreAgentsTakeTheCardAwayWhenKilled(t *testing.T) {
	forEach(t, moreAgents, func(_ *testing.T, w *world) {
		w.installHook()
		w.runHeadless(w.script(w.doomed("cancelled")), w.unasked...)
		w.cardAbout("cancelled")
		kit.Check(syscall.Kill(w.starterOfHook(), syscall.SIGKILL))
		w.wantCardGone()
		w.wantFiles(map[string]bool{"cancelled": true})
	})
}

// interrupt presses keys while a card waits, and wants the card gone and its call undone.
func (w *world) interrupt(flags []string, keys ...string) {
	w.t.Helper()
	w.installHook()
	term := w.openTerminal(flags...)
	term.play(w.script(w.doomed("cancelled")))
	w.cardAbout("cancelled")
	for _, key := range keys {
		term.press(key)
		time.Sleep(500 * time.Millisecond)
	}
	w.wantCardGone()
	w.wantFiles(map[string]bool{"cancelled": true})
}

// Copilot gives a waiting hook no sign of Esc.
func TestMoreAgentsTakeTheCardAwayAtEscape(t *testing.T) {
	forEach(t, []agent{qwen, opencode, pi, cline}, func(_ *testing.T, w *world) {
		w.interrupt(w.unasked, "Escape", "Escape") // some want it twice
	})
}

func TestMoreAgentsTakeTheCardAwayAtControlC(t *testing.T) {
	forEach(t, []agent{copilot, qwen, cline}, func(_ *testing.T, w *world) { w.interrupt(w.unasked, "C-c") })
}

// Where Qwen would ask, the card is that of its other event.
func TestMoreAgentsTakeTheCardAwayAtEscapeInPlaceOfAPrompt(t *testing.T) {
	forEach(t, []agent{qwen}, func(_ *testing.T, w *world) { w.interrupt([]string{"--approval-mode", "default"}, "Escape") })
}

// starterOfHook returns the agent's own process, which is not the one that npm's launcher has.
func (w *world) starterOfHook() int {
	argumentsOf := func(id int) []string {
		line, _ := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", id)) // it may have ended
		return strings.Split(string(line), "\x00")
	}
	ours := w.processes()
	id := ours[slices.IndexFunc(ours, func(id int) bool { return slices.Contains(argumentsOf(id), "--defer") })]
	for slices.Contains([]string{"assent", "assent-hook", "sh", "bash"}, filepath.Base(argumentsOf(id)[0])) {
		_, parent, _ := strings.Cut(readFile(fmt.Sprintf("/proc/%d/status", id)), "\nPPid:")
		id = kit.Must(strconv.Atoi(strings.Fields(parent)[0]))
	}
	if !slices.Contains(ours, id) {
		w.t.Fatal("the hook was not started by the agent")
	}
	return id
}
