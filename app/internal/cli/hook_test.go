package cli_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

type object = kit.Object

func toolUse(event, tool string, input any) string {
	return kit.JSON(object{"hook_event_name": event, "cwd": "/", "session_id": "s", "tool_name": tool, "tool_input": input})
}

type dialect struct {
	agent, event, input string
	verdict, reason     string // where its answer has them
	denialCode          int
}

func (d dialect) check(t *testing.T, got outcome, cause string) {
	t.Helper()
	var answer object
	_ = json.Unmarshal([]byte(got.stdout), &answer) // an answer that is no JSON fails below
	switch {
	case cause != "":
		if got.code != d.denialCode || answer.Text(d.verdict) != "deny" || !strings.Contains(answer.Text(d.reason), cause) || !strings.Contains(got.stderr, cause) {
			t.Errorf("want a denial for %q: %+v", cause, got)
		}
	case d.agent == "codex":
		if got != (outcome{}) {
			t.Errorf("want silence: %+v", got)
		}
	case got.code != 0 || answer.Text(d.verdict) != "allow":
		t.Errorf("want an approval: %+v", got)
	}
}

func TestHooksDenyUnlessApproved(t *testing.T) {
	const specific = "hookSpecificOutput."
	shell := object{"command": "make deploy"}
	for _, d := range []dialect{
		{"claude-code", "PreToolUse", toolUse("PreToolUse", "Bash", shell), specific + "permissionDecision", specific + "permissionDecisionReason", 2},
		{"claude-code", "PermissionRequest", toolUse("PermissionRequest", "Bash", shell), specific + "decision.behavior", specific + "decision.message", 0},
		{"codex", "PreToolUse", toolUse("PreToolUse", "Bash", shell), specific + "permissionDecision", specific + "permissionDecisionReason", 2},
		{"gemini", "BeforeTool", toolUse("BeforeTool", "run_shell_command", shell), "decision", "reason", 2},
		{"cursor", "beforeShellExecution", kit.JSON(shell.With(object{"cwd": "/"})), "permission", "agent_message", 2},
	} {
		t.Run(d.agent+" "+d.event, func(t *testing.T) {
			t.Parallel()
			m := newMachine(t, "")
			hook := func(input string, flags ...string) func() outcome {
				return m.start(input, append([]string{"assent", "hook", d.agent, "--event", d.event}, flags...)...)
			}
			finish := hook(d.input)
			m.Approve(m.NextPrompt().Has(t, object{"authorization_details.0.command": "make deploy", "authorization_details.0.cwd": "/"}).Text("id"))
			d.check(t, finish(), "")
			finish = hook(d.input)
			m.Deny(m.NextPrompt().Text("id"))
			d.check(t, finish(), "Do not retry")
			finish = hook(d.input)
			m.DenyWithNote(m.NextPrompt().Text("id"), note)
			d.check(t, finish(), note)
			d.check(t, hook(d.input, "--timeout", "2s")(), "in time")

			for input, cause := range map[string]string{
				"": "input is wrong", "[]": "input is wrong", `{"cwd": "/", "cwd": "/"}`: "input is wrong", "{}": "names no tool",
				`{"hook_event_name": "Stop"}`:                       "does not answer",
				toolUse(d.event, "big", strings.Repeat("x", 7<<20)): "2 MiB",
			} {
				d.check(t, hook(input)(), cause)
			}
			d.check(t, hook(d.input, "--no-such-flag")(), "unknown flag")
			d.check(t, hook(d.input, "--server-key", "another")(), "assent doctor")
			if pending := m.Pending(); len(pending) != 0 {
				t.Errorf("left: %v", pending)
			}
			m.Stop()
			d.check(t, hook(d.input)(), "start Assent")
		})
	}
}

func TestHooksShowAllOfACall(t *testing.T) {
	t.Parallel()
	m := newMachine(t, "")
	folder, elsewhere := kit.Must(filepath.EvalSymlinks(m.folder)), kit.Must(filepath.EvalSymlinks(t.TempDir()))
	kit.Check(os.Symlink(elsewhere, folder+"/link"))
	kit.Check(os.WriteFile(elsewhere+"/a", []byte("old"), 0o600))
	large := strings.Repeat("é", 1<<19)
	for _, test := range []struct {
		agent, tool string
		input       any
		want        object
	}{
		{"claude-code", "Write", object{"file_path": "link/a", "content": large}, object{"path": elsewhere + "/a", "input.content": large, "about.present_content": "old"}},
		{"claude-code", "MultiEdit", object{"file_path": "b", "edits": make([]int, 20000)}, object{"path": folder + "/b", "input": nil}},
		{"claude-code", "Bash", object{"command": "cd link && ls", "run_in_background": false}, object{"disk.answers.0.is.0": elsewhere, "options": nil}},
		{"claude-code", "Bash", object{"command": "ls", "dangerouslyDisableSandbox": true}, object{"options.dangerouslyDisableSandbox": true}},
		{"gemini", "run_shell_command", object{"command": "ls", "dir_path": "link"}, object{"cwd": elsewhere}},
		{"cursor", "search", `{"a": 1}`, object{"input.a": 1}},
		{
			"codex", "apply_patch",
			object{"command": "*** Begin Patch\n*** Update File: b\n *** Move to: link/c\n+*** Add File: d\n*** End Patch"},
			object{"paths": []string{folder + "/b", elsewhere + "/c"}},
		},
	} {
		finish := m.start(kit.JSON(object{"cwd": folder, "tool_name": test.tool, "tool_input": test.input}), "assent", "hook", test.agent)
		prompt := m.NextPrompt()
		prompt.List("authorization_details")[0].Has(t, test.want)
		m.Approve(prompt.Text("id"))
		if finish().code != 0 {
			t.Errorf("%s was not allowed", test.tool)
		}
	}
	if got := m.start(toolUse("PermissionRequest", "AskUserQuestion", object{}), "assent", "hook", "claude-code")(); got != (outcome{}) {
		t.Errorf("the agent's question to its user got %+v", got)
	}
}

func TestAnInstalledHookIsPinnedAndFailsClosed(t *testing.T) {
	t.Parallel()
	m := newMachine(t, "")
	m.start("", "assent", "hook", "install", "codex", "--file", "hooks.json")()
	installed, input := m.installedCommand("hooks.json", "PreToolUse"), toolUse("PreToolUse", "Bash", object{"command": "rm a"})

	finish := m.start(input, "env", "ASSENT_URL="+kit.DevDeciding(t, "", "approve").URL, "sh", "-c", installed)
	m.Deny(m.NextPrompt().Text("id"))
	if !strings.Contains(finish().stdout, `"deny"`) {
		t.Error("the environment led the hook to another server")
	}
	if got := m.start(input, "sh", "-c", "/gone"+installed)(); got.code != 2 || got.stderr == "" {
		t.Errorf("without its program: %+v", got)
	}
}

const allowGitStatus = `{"default_policies": [{"capability": "run_command", "constraints": {"argv": {"starts_with": ["git", "status"]}}}]}`

func TestARuleAnswersHooksThatRunAtOnce(t *testing.T) {
	t.Parallel()
	m := newMachine(t, allowGitStatus)
	var running []func() outcome
	for range 6 {
		running = append(running, m.start(toolUse("PreToolUse", "Bash", object{"command": "git status"}), "assent", "hook", "claude-code"))
	}
	for _, finish := range running {
		if got := finish(); got.code != 0 {
			t.Errorf("%+v", got)
		}
	}
}
