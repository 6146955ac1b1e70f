package hook_test

import (
	"bytes"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/assent/assent/app/internal/gate/hook"
	kit "github.com/assent/assent/app/testkit"
)

// geminiHome returns the agent, and where its policy goes.
func geminiHome(t *testing.T) (agent hook.Dialect, policy string) {
	home := t.TempDir()
	t.Setenv("ASSENT_HOME", t.TempDir())
	t.Setenv("GEMINI_CLI_HOME", home)
	return kit.Must(hook.Find("gemini")), filepath.Join(home, ".gemini", "policies", "assent.toml")
}

func secretsIn(policy string) []string {
	return regexp.MustCompile(`\b[A-Z2-7]{26}\b`).FindAllString(string(kit.Must(os.ReadFile(policy))), -1)
}

func TestAMarkLeavesGeminisPolicyBeforeItIsUsed(t *testing.T) {
	agent, policy := geminiHome(t)
	install := func() bool { return kit.Must(agent.Install(kit.Must(agent.SettingsPath()), installation)) }
	install()
	atStart := secretsIn(policy)
	used := make([]string, 12) // two calls of each session, all at once
	var calls sync.WaitGroup
	for i := range used {
		calls.Go(func() {
			var output bytes.Buffer
			input := hook.Input{Session: strconv.Itoa(i / 2), Tool: "write_file", ToolInput: json.RawMessage(`{}`)}
			hook.Run{Agent: agent, Stdout: &output, Stderr: io.Discard}.Answer(input, hook.Approval)
			_, rest, _ := strings.Cut(output.String(), "assent-approved-")
			used[i], _, _ = strings.Cut(rest, `"`)
		})
	}
	calls.Wait()
	if install() {
		t.Error("installing again has changed the policy")
	}
	for i, secret := range used {
		if !slices.Contains(atStart, secret) || slices.Contains(secretsIn(policy), secret) || slices.Index(used, secret) != i-i%2 {
			t.Errorf("call %d has the wrong one of %q", i, used)
		}
	}
	if len(secretsIn(policy)) != len(atStart) {
		t.Error("the stock was not filled up")
	}
}

func TestGeminiGetsTheMarkOnlyWithAnApproval(t *testing.T) {
	agent, policy := geminiHome(t)
	kit.Must(agent.Install(kit.Must(agent.SettingsPath()), installation))
	mark := "assent-approved-" + secretsIn(policy)[0]
	answer := func(input hook.Input, verdict hook.Verdict) []byte {
		var output bytes.Buffer
		hook.Run{Agent: agent, Stdout: &output, Stderr: io.Discard}.Answer(input, verdict)
		return output.Bytes()
	}
	for _, each := range []struct{ tool, given, marked string }{
		{"run_shell_command", `{"command":"a > b"}`, `{"command":"a > b","dir_path":"./` + mark + `/.."}`},
		{"run_shell_command", `{"command":"a","dir_path":"/"}`, `{"command":"a","dir_path":"/` + mark + `/.."}`},
		{"write_file", `{"content":"\ud800","file_path":"a"}`, `{"assent_approval":"` + mark + `","content":"\ud800","file_path":"a"}`},
		{"mcp_server_tool", `{"a":1}`, ""},
	} {
		input := hook.Input{Tool: each.tool, ToolInput: json.RawMessage(each.given)}
		var approved struct {
			Output struct {
				Input json.RawMessage `json:"tool_input"`
			} `json:"hookSpecificOutput"`
		}
		kit.Check(json.Unmarshal(answer(input, hook.Approval), &approved))
		if string(approved.Output.Input) != each.marked {
			t.Errorf("%s became %s", each.given, approved.Output.Input)
		}
		for _, other := range []hook.Decision{hook.Deny, hook.NoOpinion, hook.OwnPrompt} {
			if printed := answer(input, hook.Verdict{Decision: other}); bytes.Contains(printed, []byte(mark)) {
				t.Errorf("a call that is not approved has the mark: %s", printed)
			}
		}
		input.ToolInput = approved.Output.Input
		if each.marked != "" {
			if _, err := agent.Call(input); err == nil {
				t.Errorf("%s was taken, though it came marked", each.marked)
			}
		}
	}
}

func TestGeminiGetsNoPolicyForAProjectsSettings(t *testing.T) {
	agent, policy := geminiHome(t)
	project := t.TempDir()
	kit.Must(agent.Install(filepath.Join(project, "settings.json"), installation))
	if _, err := os.Stat(policy); err == nil || len(kit.Must(os.ReadDir(project))) != 1 {
		t.Error("a policy was written")
	}
}
