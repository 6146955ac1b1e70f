//go:build agents

package agenttest

import (
	"net/http"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

func TestAConnectedAgentsFirstCardIsNoPairing(t *testing.T) {
	t.Parallel()
	w := newWorldWithoutServer(t, claudeCode)
	w.configure(w)
	owner := kit.Spawn(t, w.command(w.assent, "serve", "--json", "--port", "0")).ClickOnlyOwner()
	owner.Post("/owner/coding-agents/claude-code/connect", nil).Want(http.StatusNoContent)

	writeFile(w.inProject("old/file"), "")
	risky := "rm -r " + w.inProject("old")
	s := w.script(w.shell(risky))
	run := w.runHeadless(s, w.unasked...)
	var cards []object
	eventually(t, "a card", func() bool {
		cards = owner.Get("/owner/inbox").OK().List("cards")
		return len(cards) > 0
	})
	cards[0].Has(t, object{"document.agent.name": "Claude Code"})
	w.wantText(kit.JSON(cards[0]), risky)
	owner.Click(cards[0].Text("document.request_id")).Want(http.StatusNoContent)
	run.wait()
	w.wantFile("old", false, s.result(0))
	owner.Get("/owner/coding-agents").OK().Has(t, object{
		"agents.0.name": "Claude Code", "agents.0.state": "connected", "agents.0.projects.0": w.project,
	})
}
