package hook_test

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/tailscale/hujson"

	"github.com/assent/assent/app/internal/gate/hook"
	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/strictjson"
)

// The owner is shown the command that the agent's own reader finds.
func FuzzInput(f *testing.F) {
	for i, seed := range []string{
		`{"hook_event_name":"PreToolUse","cwd":"/nowhere","tool_name":"Bash","tool_input":{"command":"cd a && ls","description":"d","workdir":"b","env":{}}}`,
		`{"cwd":"/nowhere","tool_name":"shell","tool_input":{"command":["ls",null]}}`,
		`{"cwd":"/nowhere","tool_name":"apply_patch","tool_input":{"command":"*** Add File: a\n*** Move to: b"}}`,
		`{"tool_name":"replace","cwd":"/nowhere","tool_input":{"file_path":"a","new":"\ud800"}}`,
		`{"workspace_roots":["/nowhere"],"tool_name":"note","tool_input":"{\"a\":1,\"A\":2}","url":"https://mcp.example"}`,
		`{"tool_name":"shell","tool_input":{"command":["ls","-l"]}}`,
	} {
		f.Add(uint8(i), []byte(seed))
	}
	f.Fuzz(func(t *testing.T, dialect uint8, data []byte) {
		agent := hook.Dialects[int(dialect)%len(hook.Dialects)]
		input, err := agent.Read(data)
		if err != nil || input.Tool == "Write" || input.Tool == "write_file" { // which would read any file that the input names
			return
		}
		call, err := agent.Call(input)
		if err != nil {
			return
		}
		var sent map[string]any
		var shown []kit.Object
		_ = json.Unmarshal(strictjson.FromEditor(data), &sent) // it skips a number that is too large
		_ = json.Unmarshal(call.Details(), &shown)
		if len(shown) != 1 {
			t.Fatalf("the details are %s", call.Details())
		}
		want, got := sent["tool_name"], shown[0]["tool"]
		if shown[0]["type"] == "run_command" {
			want, got = kit.Object(sent).At("tool_input.command"), shown[0]["command"]
			if agent.Name == "cursor" {
				want = sent["command"]
			}
			if got == nil {
				got = shown[0]["argv"]
			}
		}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("the agent has %#v, and the owner is shown %#v", want, got)
		}
	})
}

func FuzzSettingsFile(f *testing.F) {
	f.Add("\uFEFF{\r\n\t\"a\": [1,], // mine\r\n}")
	f.Add(`{"hooks": {/* c */ "PreToolUse": [{"hooks": [{"command": "mine"}]} /* d */], "Stop": []}}`)
	agent := kit.Must(hook.Find("codex"))
	rest := func(text string) (members map[string]json.RawMessage) {
		standard, _ := hujson.Minimize([]byte(strings.TrimPrefix(text, "\uFEFF")))
		members = map[string]json.RawMessage{}
		_ = json.Unmarshal(standard, &members) // a blank file has none
		delete(members, "hooks")
		return members
	}
	f.Fuzz(func(t *testing.T, text string) {
		path, read := settings(t, text)
		if _, err := agent.Install(path, installation); err != nil {
			if read() != text {
				t.Errorf("it failed, and left %q", read())
			}
			return
		}
		if found, err := agent.Installations(path); err != nil || !reflect.DeepEqual(found, installation) {
			t.Fatalf("found %+v, %v in %q", found, err, read())
		}
		_, err := agent.Uninstall(path)
		if found, readErr := agent.Installations(path); err != nil || readErr != nil || found != nil || !reflect.DeepEqual(rest(read()), rest(text)) {
			t.Errorf("it left %q: %v, %v", read(), err, readErr)
		}
	})
}
