//go:build agents

package agenttest

import (
	"net/http"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
)

func (s *session) halts() []object {
	return s.server.Dashboard().Get("/owner/halts").OK().List("entries")
}

func (s *session) wantHalt(state string) {
	s.t.Helper()
	eventually(s.t, "the agent to be listed as "+state, func() bool {
		listed := s.halts()
		return len(listed) == 1 && listed[0]["state"] == state && listed[0]["project"] == s.project
	})
}

func TestTheOwnerIsToldOfHalts(t *testing.T) {
	forEach(t, mainAgents, func(_ *testing.T, w *world) {
		w.installHook()
		w.server.Dashboard().Post("/owner/halts", object{"wanted": true}).Want(http.StatusNoContent)
		var flags []string
		if w.name == claudeCode.name {
			flags = []string{"--permission-mode", "manual"}
		}
		s := &session{world: w, term: w.openTerminal(flags...)}
		s.resultUnasked(s.play(s.shell("ls")), 0)
		s.wantHalt("finished")
		switch w.name {
		case claudeCode.name:
			claudeWaitsOnlyWithoutACard(s)
		case gemini.name: // which asks about an MCP tool itself
			s.play(s.mcp(s.newName()))
			s.wantHalt("waiting")
		}
	})
}

func claudeWaitsOnlyWithoutACard(s *session) {
	const notifiesAfter = 6 * time.Second // of showing its prompt
	played := s.play(claudeAsks(claudeQuestion("For the gate?", false)))
	card := s.card(played)
	time.Sleep(notifiesAfter + 2*time.Second)
	if listed := s.halts(); len(listed) > 0 {
		s.t.Errorf("while its card waits, the agent is listed: %s", kit.JSON(listed))
	}
	s.server.Approve(card.Text("id"))
	s.wantHalt("finished")

	s.server.Dashboard().Post("/owner/rules", object{"effect": "deny", "terms": object{"capability": "assent_questions"}}).Want(http.StatusNoContent)
	s.play(claudeAsks(claudeQuestion("For the fence?", false)))
	s.wantHalt("waiting")
}
