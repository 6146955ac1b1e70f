package hook_test

import (
	"bytes"
	"encoding/json"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/assent/assent/app/internal/gate/hook"
	kit "github.com/assent/assent/app/testkit"
)

// dialect is one agent's row. In its inputs, DIR stands for the project.
type dialect struct {
	name     string
	settings string // below the home folder
	// shell runs "rm -r build", and write replaces or changes notes.txt, as the agent sends them.
	shell, write string
	written      kit.Object // what the write becomes
	answers      answers    // at its first event, for the reason "Why."
}

type answers struct{ allow, deny, noOpinion, ownPrompt string }

func wholeFile(tool string) kit.Object {
	return kit.Object{"tool": tool, "path": "DIR/notes.txt", "about.present_content": "old"}
}

func claudeSays(decision string) string {
	return `{"hookSpecificOutput":{"hookEventName":"PreToolUse","permissionDecision":"` + decision + `","permissionDecisionReason":"Why."}}`
}

var (
	claudeAnswers = answers{allow: claudeSays("allow"), deny: claudeSays("deny"), ownPrompt: claudeSays("ask")}
	pluginAnswers = answers{`{"decision":"allow"}`, `{"decision":"deny","reason":"Why."}`, `{"decision":"pass"}`, `{"decision":"deny","reason":"Why."}`}
)

const (
	preToolUse  = `{"hook_event_name":"PreToolUse","session_id":"s","cwd":"DIR",`
	beforeTool  = `{"hook_event_name":"BeforeTool","session_id":"s","cwd":"DIR",`
	clineCall   = `{"hookName":"tool_call","taskId":"s","workspaceRoots":["DIR"],"agent_id":"a","parent_agent_id":null,"tool_call":`
	clineDenial = `{"context":"Why. The call's input was emptied to stop it, so ignore the error about that.","overrideInput":{}}`
)

var dialects = []dialect{{
	name: "claude-code", settings: ".claude/settings.json",
	shell:   preToolUse + `"permission_mode":"auto","tool_name":"Bash","tool_input":{"command":"rm -r build","description":"Tidy"},"tool_use_id":"1"}`,
	write:   preToolUse + `"tool_name":"Write","tool_input":{"file_path":"DIR/notes.txt","content":"new"}}`,
	written: wholeFile("Write"), answers: claudeAnswers,
}, {
	name: "codex", settings: ".codex/hooks.json",
	shell:   preToolUse + `"turn_id":"t","tool_name":"Bash","tool_input":{"command":"rm -r build"},"tool_use_id":"exec-1"}`,
	write:   preToolUse + `"tool_name":"apply_patch","tool_input":{"command":"*** Begin Patch\n*** Update File: notes.txt\n-old\n+new\n*** End Patch"}}`,
	written: kit.Object{"tool": "apply_patch", "paths.0": "DIR/notes.txt"}, answers: answers{deny: claudeSays("deny")},
}, {
	name: "gemini", settings: ".gemini/settings.json",
	shell:   beforeTool + `"tool_name":"run_shell_command","tool_input":{"command":"rm -r build","description":"Tidy"}}`,
	write:   beforeTool + `"tool_name":"write_file","tool_input":{"file_path":"notes.txt","content":"new"}}`,
	written: wholeFile("write_file"),
	answers: answers{`{"decision":"allow"}`, `{"decision":"deny","reason":"Why."}`, "", `{"decision":"ask","systemMessage":"Why."}`},
}, {
	name: "cursor", settings: ".cursor/hooks.json", // from its documentation, by which only an MCP server's writes reach a hook
	shell:   `{"hook_event_name":"beforeShellExecution","command":"rm -r build","cwd":"DIR","workspace_roots":["DIR"]}`,
	write:   `{"hook_event_name":"beforeMCPExecution","tool_name":"write_file","tool_input":"{\"path\":\"notes.txt\"}","command":"files","workspace_roots":["DIR"]}`,
	written: kit.Object{"tool": "write_file", "server": "files", "input.path": "notes.txt"},
	answers: answers{`{"permission":"allow"}`, `{"agent_message":"Why.","permission":"deny","user_message":"Why."}`, `{"permission":"ask"}`, `{"permission":"ask"}`},
}, {
	name: "copilot", settings: ".copilot/hooks/assent.json",
	shell:   preToolUse + `"tool_name":"Bash","tool_input":{"command":"rm -r build","description":"Tidy","mode":"sync","initial_wait":30}}`,
	write:   preToolUse + `"tool_name":"Write","tool_input":{"path":"DIR/notes.txt","file_text":"new"}}`,
	written: wholeFile("Write"), answers: claudeAnswers,
}, {
	name: "qwen", settings: ".qwen/settings.json",
	shell:   preToolUse + `"permission_mode":"yolo","tool_name":"run_shell_command","tool_input":{"command":"rm -r build","is_background":false}}`,
	write:   preToolUse + `"tool_name":"write_file","tool_input":{"file_path":"DIR/notes.txt","content":"new"}}`,
	written: wholeFile("write_file"), answers: claudeAnswers,
}, {
	name: "opencode", settings: ".config/opencode/plugins/assent.js",
	shell:   preToolUse + `"tool_name":"bash","tool_input":{"command":"rm -r build","workdir":"DIR","timeout":1000}}`,
	write:   preToolUse + `"tool_name":"write","tool_input":{"filePath":"DIR/notes.txt","content":"new"}}`,
	written: wholeFile("write"), answers: pluginAnswers,
}, {
	name: "pi", settings: ".pi/agent/extensions/assent.js",
	shell:   preToolUse + `"model":"m","tool_name":"bash","tool_input":{"command":"rm -r build","timeout":5}}`,
	write:   preToolUse + `"tool_name":"write","tool_input":{"path":"@notes.txt","content":"new"}}`,
	written: wholeFile("write"), answers: pluginAnswers,
}, {
	name: "cline", settings: ".cline/hooks/PreToolUse.sh",
	shell:   clineCall + `{"id":"1","name":"run_commands","input":{"commands":["rm -r build"]}}}`,
	write:   clineCall + `{"id":"1","name":"editor","input":{"path":"DIR/notes.txt","new_text":"new"}}}`,
	written: wholeFile("editor"), answers: answers{"{}", clineDenial, "{}", clineDenial},
}}

func forEachDialect(t *testing.T, test func(*testing.T, hook.Dialect, dialect)) {
	for _, agent := range hook.Dialects {
		t.Run(agent.Name, func(t *testing.T) {
			index := slices.IndexFunc(dialects, func(row dialect) bool { return row.name == agent.Name })
			if index < 0 {
				t.Fatal("it has no row in the table")
			}
			test(t, agent, dialects[index])
		})
	}
}

// detailOf returns what an input becomes, in a project that has notes.txt.
func detailOf(t *testing.T, agent hook.Dialect, sent string) (kit.Object, error) {
	project := filepath.ToSlash(kit.Must(filepath.EvalSymlinks(t.TempDir())))
	kit.Check(os.WriteFile(project+"/notes.txt", []byte("old"), 0o600))
	call, err := agent.Call(kit.Must(agent.Read([]byte(strings.ReplaceAll(sent, "DIR", project)))))
	if err != nil {
		return nil, err
	}
	var details []kit.Object
	kit.Check(json.Unmarshal(bytes.ReplaceAll(call.Details(), []byte(project), []byte("DIR")), &details))
	return details[0].With(kit.Object{"class": call.Report().Class().String()}), nil
}

func TestEachAgentsInputBecomesACall(t *testing.T) {
	forEachDialect(t, func(t *testing.T, agent hook.Dialect, row dialect) {
		kit.Must(detailOf(t, agent, row.shell)).Has(t, kit.Object{"type": "run_command", "command": "rm -r build", "cwd": "DIR", "options": nil})
		kit.Must(detailOf(t, agent, row.write)).Has(t, row.written.With(kit.Object{"type": "tool_call", "cwd": "DIR"}))
	})
}

func TestEachAgentGetsItsAnswers(t *testing.T) {
	forEachDialect(t, func(t *testing.T, agent hook.Dialect, row dialect) {
		for decision, want := range map[hook.Decision]string{
			hook.Allow: row.answers.allow, hook.Deny: row.answers.deny, hook.NoOpinion: row.answers.noOpinion, hook.OwnPrompt: row.answers.ownPrompt,
		} {
			var printed strings.Builder
			run := hook.Run{Agent: agent, Options: hook.Options{Defer: true}, Stdout: &printed, Stderr: io.Discard}
			exitCode := run.Answer(kit.Must(agent.Read([]byte(row.shell))), hook.Verdict{Decision: decision, Reason: "Why."})
			if strings.TrimSpace(printed.String()) != want || exitCode != 0 {
				t.Errorf("decision %d: exit code %d with %s, want %s", decision, exitCode, &printed, want)
			}
		}
	})
}

func TestEachAgentIsUninstalledWithoutATrace(t *testing.T) {
	forEachDialect(t, func(t *testing.T, agent hook.Dialect, row dialect) {
		home := t.TempDir()
		for variable := range strings.FieldsSeq("CLAUDE_CONFIG_DIR CODEX_HOME COPILOT_HOME QWEN_HOME XDG_CONFIG_HOME PI_CODING_AGENT_DIR CLINE_DIR") {
			t.Setenv(variable, "")
		}
		t.Setenv("HOME", home)
		t.Setenv("ASSENT_HOME", t.TempDir())
		var wanted []hook.Installation
		for _, event := range agent.Installed {
			options := hook.Options{URL: "http://localhost:1", ServerKey: "key", Event: event, Timeout: 20 * time.Second, Defer: true}
			wanted = append(wanted, hook.Installation{Program: "/my apps/it's/assent", Options: options})
		}
		path := kit.Must(agent.SettingsPath())
		first, again := kit.Must(agent.Install(path, wanted)), kit.Must(agent.Install(path, wanted))
		if found := kit.Must(agent.Installations(path)); !first || again || !slices.Equal(found, wanted) || path != filepath.Join(home, row.settings) {
			t.Errorf("changed: %v, then %v; found %+v in %s", first, again, found, path)
		}
		kit.Must(agent.Uninstall(path))
		if left := kit.Must(fs.Glob(os.DirFS(home), "*")); len(left) > 0 {
			t.Errorf("it left %q", left)
		}
	})
}

// Whatever form a tool's input takes, what is risky in it shows, or the call is refused.
func TestOtherFormsOfInput(t *testing.T) {
	const deletion = `"*** Begin Patch\n*** Delete File: notes.txt\n*** End Patch"`
	for _, test := range []struct{ agent, tool, input, want string }{
		{"cline", "run_commands", `{"commands":["ls","git status # why","# so","echo \\"]}`, "routine"},
		{"cline", "run_commands", `{"commands":["cd /tmp","rm -r ~/work"]}`, "dangerous"},
		{"cline", "run_commands", `{"commands":["ls",{"command":"git","args":["push","origin","main"]}]}`, "risky"},
		{"cline", "run_commands", `"git push origin main"`, "risky"},
		{"cline", "run_commands", `{"cmd":"git push origin main"}`, "risky"},
		{"cline", "run_commands", `{"commands":["ls"],"timeout":5}`, "routine"},
		{"cline", "run_commands", `{"commands":["echo '","git push","echo '"]}`, "refused"},
		{"cline", "run_commands", `{"commands":["echo '<<ls'","cd /","touch a","ls"]}`, "refused"},
		{"cline", "run_commands", `{"commands":[["ls"],1],"command":"git push"}`, "refused"},
		{"cline", "run_commands", `{"commands":[]}`, "refused"},
		{"cline", "apply_patch", `{"input":` + deletion + `}`, "risky"},
		{"copilot", "Edit", deletion, "risky"},
		{"copilot", "Edit", `{"old_str":"a"}`, "refused"},
		{"copilot", "sql", `{"query":"DELETE FROM todos"}`, "routine"},
		{"opencode", "apply_patch", `{"patchText":` + deletion + `}`, "risky"},
		{"pi", "read", `{"path":"@.env"}`, "risky"},
		{"qwen", "monitor", `{"command":"git push origin main","max_events":1}`, "risky"},
	} {
		sent := preToolUse + `"tool_name":"` + test.tool + `","tool_input":` + test.input + `}`
		if test.agent == "cline" {
			sent = clineCall + `{"name":"` + test.tool + `","input":` + test.input + `}}`
		}
		got := "refused"
		if detail, err := detailOf(t, kit.Must(hook.Find(test.agent)), sent); err == nil {
			got = detail.Text("class")
		}
		if got != test.want {
			t.Errorf("%s's %s %s is %s, want %s", test.agent, test.tool, test.input, got, test.want)
		}
	}
}
