//go:build agents

package agenttest

import (
	"net/http"
	"regexp"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

const (
	claudeAsksText  = "enter to select"
	claudePlansText = "Would you like to proceed?"
	manualModeText  = "manual mode on"
)

func claudeQuestion(text string, multiple bool) object {
	options := []object{{"label": "Red", "description": "Warm."}, {"label": "Blue", "description": "Cool."}}
	return object{"question": text, "header": "Colour", "multiSelect": multiple, "options": options}
}

func claudeAsks(questions ...object) call {
	return claudeDeferred("AskUserQuestion", object{"questions": questions})
}

var planFile = regexp.MustCompile(`/[^ "]*/plans/[\w-]+\.md`)

// presentPlan has a Claude Code in plan mode write its plan to the file that it has told the model of, and put it to the user.
func (s *session) presentPlan(plan string) *script {
	s.t.Helper()
	s.play(s.shell("ls")).result(0)
	s.model.mu.Lock()
	var file string
	for _, request := range s.model.heard {
		if named := planFile.FindString(request); named != "" {
			file = named
		}
	}
	s.model.mu.Unlock()
	s.play(s.write(file, plan)).result(0)
	return s.play(claudeDeferred("ExitPlanMode", object{}))
}

func (s *session) enterPlanMode() {
	s.t.Helper()
	s.resultUnasked(s.play(claudeDeferred("EnterPlanMode", object{})), 0)
}

func TestClaudesQuestionsAndPlans(t *testing.T) {
	t.Parallel()
	w := newWorld(t, claudeCode)
	w.installHook()
	s := &session{world: w, term: w.openTerminal("--permission-mode", "plan")}
	for _, play := range []scenario{
		claudePlanIsSentBack, claudePlanIsApprovedOnACard, claudePlanIsApprovedInTheTerminal,
		claudeQuestionIsAnsweredInTheTerminal, claudeQuestionIsDeclined, claudeQuestionOutlastsItsCard,
	} {
		play(s)
	}
}

func claudeQuestionsAreAnsweredOnACard(s *session) {
	played := s.play(claudeAsks(claudeQuestion("For the logo?", false), claudeQuestion("For the page?", true), claudeQuestion("For the text?", false)))
	answers := []object{{"chosen": []string{"Blue"}}, {"chosen": []string{"Red", "Blue"}, "text": "Green"}, {"text": "墨色"}}
	s.server.Control(http.MethodPost, "/dev/requests/"+s.card(played).Text("id")+"/approve", kit.JSON(object{"answers": answers})).Want(http.StatusNoContent)
	told := s.resultUnasked(played, 0)
	for _, answer := range []string{`"For the logo?"="Blue"`, `"For the page?"="Red, Blue, Green"`, `"For the text?"="墨色"`} {
		s.wantText(told, answer)
	}
}

func claudeQuestionIsAnsweredInTheTerminal(s *session) {
	played := s.play(claudeAsks(claudeQuestion("For the door?", false)))
	s.card(played)
	s.term.waitFor(claudeAsksText)
	s.term.pressEnterUntil("the answer", func() bool { return played.hasResult(0) })
	s.wantCardToGo()
	s.wantText(played.result(0), `"For the door?"="Red"`)
}

func claudeQuestionIsDeclined(s *session) {
	played := s.play(claudeAsks(claudeQuestion("For the roof?", false)))
	s.server.DenyWithNote(s.card(played).Text("id"), ownersNote)
	s.wantText(s.resultUnasked(played, 0), ownersNote)
}

func claudeQuestionOutlastsItsCard(s *session) {
	played := s.play(claudeAsks(claudeQuestion("For the wall?", false)))
	s.card(played)
	s.server.Advance(601)
	s.wantCardToGo()
	s.server.Stop()
	s.term.waitFor(claudeAsksText)
	s.term.pressEnterUntil("the answer", func() bool { return played.hasResult(0) })
	s.wantText(played.result(0), `"For the wall?"="Red"`)
}

func claudePlanIsSentBack(s *session) {
	played := s.presentPlan("# First try\n\n1. Drop the table.\n")
	card := s.card(played)
	s.wantText(card.Text("authorization_details.0.plan"), "Drop the table.")
	s.server.DenyWithNote(card.Text("id"), ownersNote)
	s.wantText(s.resultUnasked(played, 0), ownersNote)
	s.term.waitFor("plan mode on")
}

// claudePlanIsApprovedOnACard also shows that the approval lets no edit pass unasked.
func claudePlanIsApprovedOnACard(s *session) {
	played := s.presentPlan("# Second try\n\n1. Keep the table.\n")
	s.server.Approve(s.card(played).Text("id"))
	s.wantText(s.resultUnasked(played, 0), "approved your plan")
	s.term.waitFor(manualModeText)
	anEditComesToAssent(s)
}

func claudePlanIsApprovedInTheTerminal(s *session) {
	s.enterPlanMode()
	played := s.presentPlan("# Third try\n")
	s.card(played)
	s.term.waitFor(claudePlansText)
	s.term.press("Down")
	s.term.pressEnterUntil("the answer", func() bool { return played.hasResult(0) })
	s.wantCardToGo()
	s.wantText(played.result(0), "approved your plan")
}
