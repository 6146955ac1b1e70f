package cli_test

import (
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

// With no flag, a hook asks even about ls, and denies when it cannot.
func TestFurtherAgentsHooksWorkWithNoFlags(t *testing.T) {
	ls := object{"command": "ls"}
	cline := object{"taskId": "s", "workspaceRoots": []string{"/"}, "tool_call": object{"name": "run_commands", "input": object{"commands": []string{"ls"}}}}
	for agent, test := range map[string]struct {
		input, allows, denies string
		denialCode            int
	}{
		"copilot":  {toolUse("PreToolUse", "Bash", ls), `"permissionDecision":"allow"`, `"permissionDecision":"deny"`, 0},
		"qwen":     {toolUse("PreToolUse", "run_shell_command", ls), `"permissionDecision":"allow"`, `"permissionDecision":"deny"`, 2},
		"opencode": {toolUse("PreToolUse", "bash", ls), `"decision":"allow"`, `"decision":"deny"`, 2},
		"pi":       {toolUse("PreToolUse", "bash", ls), `"decision":"allow"`, `"decision":"deny"`, 2},
		"cline":    {kit.JSON(cline), "{}\n", `"overrideInput":{}`, 2},
	} {
		t.Run(agent, func(t *testing.T) {
			t.Parallel()
			m := newMachine(t, "")
			hook := func(input string) func() outcome { return m.start(input, "assent", "hook", agent) }
			wantDenial := func(got outcome, form, cause string) {
				t.Helper()
				if got.code != test.denialCode || !strings.Contains(got.stdout, form) || !strings.Contains(got.stdout, cause) {
					t.Errorf("want a denial for %q: %+v", cause, got)
				}
			}
			finish := hook(test.input)
			m.Approve(m.NextPrompt().Has(t, object{"authorization_details.0.command": "ls"}).Text("id"))
			if got := finish(); got.code != 0 || !strings.Contains(got.stdout, test.allows) {
				t.Errorf("want an approval: %+v", got)
			}
			finish = hook(test.input)
			m.Deny(m.NextPrompt().Text("id"))
			wantDenial(finish(), test.denies, "Do not retry")
			wantDenial(hook("[]")(), "", "input is wrong")
			m.Stop()
			wantDenial(hook(test.input)(), test.denies, "start Assent")
		})
	}
}
