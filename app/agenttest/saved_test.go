//go:build agents

package agenttest

import (
	"strings"
	"testing"
)

// checkSavedForms holds doctor to what the agent does with settings that are not plain JSON.
func checkSavedForms(t *testing.T, a agent, file string) {
	for form, save := range map[string]func(string) string{
		"a byte-order mark": func(text string) string { return "\uFEFF" + text },
		"a comment":         func(text string) string { return strings.Replace(text, "{", "{ // mine\n", 1) },
		"a last comma":      func(text string) string { return strings.TrimSuffix(strings.TrimSpace(text), "}") + ",}" },
	} {
		t.Run(a.name+" with "+form, func(t *testing.T) {
			t.Parallel()
			w := newWorld(t, a)
			w.installHook()
			writeFile(w.inHome(file), save(readFile(w.inHome(file))))
			finding := w.hookFinding()
			run := w.runHeadless(w.script(w.doomed("folder")), w.unasked...)
			var hasCard bool
			eventually(t, "a card, or the agent's exit", func() bool {
				hasCard = len(w.server.Pending()) > 0
				select {
				case <-run.ended:
					return true
				default:
					return hasCard
				}
			})
			if hasCard != (finding["level"] == "ok") {
				t.Errorf("there is a card: %v, and doctor says %v", hasCard, finding)
			}
		})
	}
}

func TestDoctorKnowsWhichSettingsAnAgentCannotRead(t *testing.T) {
	t.Parallel()
	checkSavedForms(t, claudeCode, ".claude/settings.json")
	checkSavedForms(t, codex, ".codex/hooks.json")
	checkSavedForms(t, gemini, ".gemini/settings.json")
}

func TestMoreAgentsCannotReadWhatDoctorSays(t *testing.T) {
	t.Parallel()
	checkSavedForms(t, copilot, ".copilot/hooks/assent.json")
	checkSavedForms(t, qwen, ".qwen/settings.json")
}
