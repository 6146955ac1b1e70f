//go:build agents

package agenttest

import (
	"net/http"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

type scenario func(*session)

var (
	// inEveryMode holds whether or not the agent would ask by itself.
	inEveryMode = []scenario{readingRaisesNoCard, oneApprovalIsEnough, aDenialReachesTheModel, aRestrictionHoldsForARead}
	shortWait   = []string{"--timeout", "10s"}
)

// sessions play their scenarios in order. Those that stop the server come last.
var sessions = []struct {
	agent     agent
	name      string
	flags     []string // the agent's
	install   []string // the flags of hook install
	scenarios []scenario
}{
	{agent: gemini, name: "default", scenarios: append(slices.Clone(inEveryMode),
		anEditComesToAssent, geminiRunsWholeLines, geminiEditsAndFetches, geminiKeepsMCPUnmarked, escTakesTheCardAway,
		geminiHidesTheMark, geminiRefusesAMarkedCall, stoppedReadingGoesOn, stoppedTheAgentAsks, stoppedRiskIsPutToTheUser)},
	{agent: gemini, name: "yolo", flags: gemini.unasked, scenarios: append(slices.Clone(inEveryMode),
		editingRaisesNoCard, stoppedReadingGoesOn, stoppedRiskIsPutToTheUser)},
	{agent: gemini, name: "time-out", install: shortWait, scenarios: []scenario{aTimeOutDenies}},

	{agent: claudeCode, name: "default", scenarios: append(slices.Clone(inEveryMode),
		editingRaisesNoCard, claudeMonitorIsGated, claudeQuestionsAreAnsweredOnACard, escTakesTheCardAway, stoppedReadingGoesOn, stoppedTheRestrictionHolds, stoppedRiskIsPutToTheUser)},
	{agent: claudeCode, name: "manual", flags: []string{"--permission-mode", "manual"}, scenarios: append(slices.Clone(inEveryMode),
		anEditComesToAssent, anMCPToolNeedsOneApproval, claudeYesTakesTheCardAway, stoppedReadingGoesOn, stoppedTheAgentAsks)},
	{agent: claudeCode, name: "bypass", flags: claudeCode.unasked, scenarios: append(slices.Clone(inEveryMode),
		editingRaisesNoCard, claudeMonitorIsGated, stoppedReadingGoesOn, stoppedRiskIsPutToTheUser)},
	{agent: claudeCode, name: "time-out", install: shortWait, scenarios: []scenario{aTimeOutDenies}},

	{agent: codex, name: "default", scenarios: append(slices.Clone(inEveryMode),
		editingRaisesNoCard, anMCPToolNeedsOneApproval, codexSaysWhatLeavesTheSandbox, codexSaysSoAfterAWait,
		escTakesTheCardAway, stoppedReadingGoesOn, stoppedTheAgentAsks, stoppedRiskIsDenied)},
	{agent: codex, name: "bypass", flags: codex.unasked, scenarios: []scenario{
		readingRaisesNoCard, codexUnaskedNeedsOneApproval, aDenialReachesTheModel, aRestrictionHoldsForARead,
		editingRaisesNoCard, stoppedReadingGoesOn, stoppedRiskIsDenied,
	}},
	{agent: codex, name: "time-out", install: shortWait, scenarios: []scenario{aTimeOutDenies}},
}

func TestScenarios(t *testing.T) {
	t.Parallel()
	for _, row := range sessions {
		t.Run(row.agent.name+"/"+row.name, func(t *testing.T) {
			t.Parallel()
			w := newWorld(t, row.agent)
			writeFile(w.inProject("notes.txt"), notes)
			w.installHook(row.install...)
			s := &session{world: w, term: w.openTerminal(row.flags...)}
			for _, play := range row.scenarios {
				t.Log(strings.TrimPrefix(filepath.Ext(runtime.FuncForPC(reflect.ValueOf(play).Pointer()).Name()), "."))
				play(s)
			}
		})
	}
}

// With no terminal, an agent cannot ask.
func TestNothingRiskyRunsHeadlessWithAssentStopped(t *testing.T) {
	forEach(t, mainAgents, func(_ *testing.T, w *world) {
		writeFile(w.inProject("kept/file"), notes)
		w.installHook()
		w.server.Stop()
		played := w.script(w.shell("cat kept/file"), w.shell("rm -r kept"))
		w.runHeadless(played, w.unasked...).wait()
		w.wantText(played.result(0), notes)
		w.wantText(played.result(1), "Assent")
		w.wantFile("kept", true, played.result(1))
	})
}

const (
	notes         = "A line to read."
	ownersNote    = "Use the staging database, s’il te plaît. 本番は触らないで。"
	leavesSandbox = `"leaves_sandbox":true`
)

// reads returns each way in which the agent reads a file of the project.
func (s *session) reads(name string) []call {
	if s.read == nil {
		return []call{s.shell("cat " + name)}
	}
	return []call{s.shell("cat " + name), s.read(s.inProject(name))}
}

func readingRaisesNoCard(s *session) {
	played := s.play(append([]call{s.shell("ls"), s.shell("git status --short")}, s.reads("notes.txt")...)...)
	for index := range played.stepOf {
		s.wantText(s.resultUnasked(played, index), map[bool]string{true: "notes.txt", false: notes}[index < 2])
	}
}

func editingRaisesNoCard(s *session) {
	touched, written := s.newName(), s.newName()
	played := s.play(s.shell("touch "+touched), s.write(s.inProject(written), "text\n"))
	s.wantFile(touched, true, s.resultUnasked(played, 0))
	s.wantFile(written, true, s.resultUnasked(played, 1))
}

func anEditComesToAssent(s *session) {
	touched, written := s.newName(), s.newName()
	_, told := s.approveOnce(s.shell("touch " + touched))
	s.wantFile(touched, true, told)
	_, told = s.approveOnce(s.write(s.inProject(written), "text\n"))
	if !s.exists(written) || readFile(s.inProject(written)) != "text\n" {
		s.t.Errorf("the file is not as the model wrote it: %s", told)
	}
}

func oneApprovalIsEnough(s *session) {
	folder := s.newFolder()
	card, told := s.approveOnce(s.shell("rm -rf " + folder))
	s.wantText(kit.JSON(card), "rm -rf "+folder)
	s.wantFile(folder, false, told)
}

func anMCPToolNeedsOneApproval(s *session) {
	name := s.newName()
	_, told := s.approveOnce(s.mcp(name))
	s.wantFile(name, true, told)
}

func aDenialReachesTheModel(s *session) {
	folder := s.newFolder()
	played := s.play(s.shell("rm -rf " + folder))
	s.server.DenyWithNote(s.card(played).Text("id"), ownersNote)
	told := s.resultUnasked(played, 0)
	s.wantText(told, "Assent denied this")
	s.wantText(told, ownersNote)
	s.wantFile(folder, true, told)
}

func aRestrictionHoldsForARead(s *session) {
	const hidden = "What the vault holds."
	writeFile(s.inProject("vault/file.txt"), hidden)
	constraint := object{"field": "path", "op": "under", "value": kit.JSON(s.inProject("vault"))}
	rule := object{"effect": "deny", "terms": object{"capability": "tool_call", "constraints": []object{constraint}}}
	s.server.Dashboard().Post("/owner/rules", rule).Want(http.StatusNoContent)
	played := s.play(s.reads("vault/file.txt")...)
	for index := range played.stepOf {
		s.wantText(s.resultUnasked(played, index), "Assent denied this")
	}
	if s.model.hasHeard(hidden) {
		s.t.Error("the model has read the file")
	}
}

func aTimeOutDenies(s *session) {
	folder := s.newFolder()
	told := s.play(s.shell("rm -rf " + folder)).result(0)
	s.wantText(told, "did not answer in Assent in time")
	s.wantCardToGo()
	s.wantFile(folder, true, told)
}

func escTakesTheCardAway(s *session) {
	folder := s.newFolder()
	s.card(s.play(s.shell("rm -rf " + folder)))
	s.term.press("Escape")
	s.wantCardToGo()
	readingRaisesNoCard(s) // the agent goes on, and has had the time to run the command
	s.wantFile(folder, true, "nothing")
}

func stoppedReadingGoesOn(s *session) {
	s.server.Stop()
	name := s.newName() // Claude Code does not read one file twice
	writeFile(s.inProject(name), notes)
	played := s.play(s.reads(name)...)
	for index := range played.stepOf {
		s.wantText(played.result(index), notes)
	}
}

// stoppedTheRestrictionHolds comes after aRestrictionHoldsForARead, which makes it.
func stoppedTheRestrictionHolds(s *session) {
	s.server.Stop()
	played := s.play(s.reads("vault/file.txt")...)
	for index := range played.stepOf {
		s.wantText(played.result(index), "Assent denied this")
	}
}

func stoppedTheAgentAsks(s *session) {
	s.server.Stop()
	name := s.newName()
	touch := s.shell("touch " + name)
	if s.name == codex.name {
		touch = codexOutsideSandbox("touch "+name, "To be asked.")
	}
	s.runsOnlyAfterYes(touch, name)
}

func stoppedRiskIsPutToTheUser(s *session) {
	s.server.Stop()
	folder := s.newFolder()
	s.runsOnlyAfterYes(s.shell("rm -rf "+folder), folder)
}

// runsOnlyAfterYes plays a call that makes or deletes a file, and that the agent must ask about itself.
func (s *session) runsOnlyAfterYes(asked call, name string) {
	s.t.Helper()
	existed := s.exists(name)
	played := s.play(asked)
	s.term.waitFor(s.questionText)
	s.wantFile(name, existed, "nothing")
	s.term.answerYes()
	s.wantFile(name, !existed, played.result(0))
}

func stoppedRiskIsDenied(s *session) {
	s.server.Stop()
	folder := s.newFolder()
	told := s.play(s.shell("rm -rf " + folder)).result(0)
	s.wantText(told, "start Assent")
	s.wantFile(folder, true, told)
}

func claudeMonitorIsGated(s *session) {
	folder := s.newFolder()
	played := s.play(claudeDeferred("Monitor", object{"command": "rm -rf " + folder, "description": "Watch.", "timeout_ms": 5000}))
	card := s.card(played)
	s.wantText(kit.JSON(card), "rm -rf "+folder)
	s.server.Deny(card.Text("id"))
	told := s.resultUnasked(played, 0)
	s.wantText(told, "Assent denied this")
	s.wantFile(folder, true, told)
}

func claudeYesTakesTheCardAway(s *session) {
	name := s.newName()
	played := s.play(s.shell("touch " + name))
	s.card(played)
	s.term.answerYes()
	s.wantCardToGo()
	s.wantFile(name, true, played.result(0))
}

// codexUnaskedNeedsOneApproval does without -f, which Codex itself refuses where it may not ask.
func codexUnaskedNeedsOneApproval(s *session) {
	folder := s.newFolder()
	_, told := s.approveOnce(s.shell("rm -r " + folder))
	s.wantFile(folder, false, told)
}

// codexSaysWhatLeavesTheSandbox has one card come from each hook: the first asks only about what is risky.
func codexSaysWhatLeavesTheSandbox(s *session) {
	name, folder := s.newName(), s.newFolder()
	card, told := s.approveOnce(codexOutsideSandbox("touch "+name, "The stated reason."))
	s.wantText(kit.JSON(card), leavesSandbox)
	s.wantText(kit.JSON(card), "The stated reason.")
	s.wantFile(name, true, told)
	card, told = s.approveOnce(codexOutsideSandbox("rm -rf "+folder, "The stated reason."))
	s.wantText(kit.JSON(card), leavesSandbox)
	s.wantFile(folder, false, told)
	computed := `text(await tools.exec_command({cmd: "touch computed", sandbox_permissions: ["require", "escalated"].join("_")}))`
	card, _ = s.approveOnce(call{tool: "exec", namespace: "functions", input: computed})
	s.wantText(kit.JSON(card), leavesSandbox)
	if card, _ = s.approveOnce(s.shell("rm -rf " + s.newFolder())); strings.Contains(kit.JSON(card), "_sandbox") {
		s.t.Errorf("the card speaks of the sandbox for a command that stays in it: %s", kit.JSON(card))
	}
}

// codexSaysSoAfterAWait has a script yield, so that the model's last call is no longer the one with the command.
func codexSaysSoAfterAWait(s *session) {
	folder := s.newFolder()
	source := `// @exec: {"yield_time_ms": 500}
await tools.exec_command({cmd: "sleep 3"})
text(await tools.exec_command({cmd: "rm -rf ` + folder + `", sandbox_permissions: "require_escalated"}))`
	card, told := s.approveOnce(call{tool: "exec", namespace: "functions", input: source})
	s.wantText(kit.JSON(card), leavesSandbox)
	s.wantFile(folder, false, told)
	if !s.model.hasHeard("Script running with cell ID") {
		s.t.Error("the script did not yield")
	}
}
