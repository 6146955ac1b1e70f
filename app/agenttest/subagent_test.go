//go:build agents

package agenttest

import "testing"

// subagents say how each agent hands a prompt to a subagent, and what the card then calls that.
var subagents = map[string]struct {
	start func(prompt string) []call
	flags []string
	named string // empty if the agent does not tell its hook
}{
	// In auto mode, starting a subagent needs a safety check that the mock model cannot give.
	claudeCode.name: {named: "general-purpose", flags: claudeCode.unasked, start: func(prompt string) []call {
		return []call{{tool: "Agent", input: object{"description": "Tidy up", "prompt": prompt, "subagent_type": "general-purpose"}}}
	}},
	codex.name: {named: "default", start: func(prompt string) []call {
		return []call{
			{tool: "spawn_agent", namespace: "collaboration", input: object{"task_name": "tidy", "message": prompt, "fork_turns": "none"}},
			{tool: "wait_agent", namespace: "collaboration", input: object{}},
		}
	}},
	gemini.name: {start: func(prompt string) []call {
		return []call{{tool: "invoke_agent", input: object{"agent_name": "generalist", "prompt": prompt}}}
	}},
}

func TestASubagentsRiskyCallComesToAssent(t *testing.T) {
	forEach(t, mainAgents, func(t *testing.T, w *world) {
		w.installHook()
		subagent := subagents[w.name]
		s := &session{world: w, term: w.openTerminal(subagent.flags...)}
		delegated := w.script(w.doomed("denied"), w.doomed("approved"))
		s.play(subagent.start(delegated.prompt)...)
		card := s.card(delegated)
		if named := card.Text("authorization_details.0.about.subagent"); named != subagent.named {
			t.Errorf("the card names the subagent %q", named)
		}
		w.server.Deny(card.Text("id"))
		w.wantText(delegated.result(0), "Assent denied this")
		w.server.Approve(w.cardAbout("approved"))
		s.resultUnasked(delegated, 1)
		w.wantFiles(map[string]bool{"denied": true, "approved": false})
	})
}
