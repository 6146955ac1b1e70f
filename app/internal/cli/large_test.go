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

// An input with so many parts goes as text, in which each quote and backslash is escaped again.
func TestAHookCarriesAnInputThatEscapingDoubles(t *testing.T) {
	m := newMachine(t, "")
	input := `{"a":[` + strings.Repeat(`"\\",`, gate.MaxInputBytes/5-3) + `""]}`
	finish := m.start(`{"hook_event_name":"PreToolUse","cwd":"/","tool_name":"big","tool_input":`+input+`}`, "assent", "hook", "claude-code")
	prompt := m.NextPrompt()
	m.Approve(prompt.Text("id"))
	if got := finish(); !strings.Contains(got.stdout, `"allow"`) || prompt.Text("authorization_details.0.input_as_json") != input {
		t.Errorf("got %.300v", got)
	}
}

func TestAHookNamesItsLimitAtOneByteMore(t *testing.T) {
	m := newMachine(t, "")
	over := func(around string) string { return strings.Repeat("x", gate.MaxInputBytes+1-len(around)) }
	for agent, input := range map[string]string{
		"claude-code": `{"hook_event_name":"PreToolUse","cwd":"/","tool_name":"big","tool_input":{"a":"` + over(`{"a":""}`) + `"}}`,
		"cursor":      `{"hook_event_name":"beforeShellExecution","cwd":"/","command":"` + over("") + `"}`,
	} {
		t.Run(agent, func(t *testing.T) {
			got := m.start(input, "assent", "hook", agent)()
			if !strings.Contains(got.stdout, `"deny"`) || !strings.Contains(got.stdout, "larger than 2 MiB") {
				t.Errorf("got %.300v", got)
			}
		})
	}
}
