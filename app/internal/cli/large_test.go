package cli_test

import (
	"strings"
	"testing"

	"github.com/assent/assent/app/internal/gate"
)

func TestAHookCarriesItsLargestInputOfMarkup(t *testing.T) {
	m := newMachine(t, "")
	content := strings.Repeat("<", gate.MaxInputBytes-len(`{"a":""}`))
	finish := m.start(`{"hook_event_name":"PreToolUse","cwd":"/","tool_name":"big","tool_input":{"a":"`+content+`"}}`, "assent", "hook", "claude-code")
	prompt := m.NextPrompt()
	m.Approve(prompt.Text("id"))
	if got := finish(); !strings.Contains(got.stdout, `"allow"`) || prompt.Text("authorization_details.0.input.a") != content {
		t.Errorf("got %.300v", got)
	}
}
