//go:build wine

package winetest

import (
	"encoding/json"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

const project = "C:/Work/App"

// The lines and files of these tests are only judged. Nothing runs or writes them.

func TestExplainFindsTheProjectAndTheClass(t *testing.T) {
	m := newMachine(t)
	for class, lines := range map[string][]string{
		"routine":   {`touch src/new/a.go C:/Work/App/new/a.go`, `cat c:/work/APP/SRC/a.go`, `cd /c/work/app/src && go test ./...`},
		"notable":   {`touch '\Users\me\x'`, `touch /Users/me/x`, `touch C:x`, `touch a.go.`, `cd ../../../Other && touch x`},
		"risky":     {`echo a > /c/other/NOTES.txt`, `cat '.env::$DATA'`, `touch .GIT./config`, `touch '\\?\C:\windows\x'`},
		"dangerous": {`rm -rf c:/work/app`, `rm -rf /c/`},
	} {
		for _, line := range lines {
			p, _ := m.run(m.Deny, "", "explain", "--json", line)
			var report object
			if err := json.Unmarshal(p.stdout.Bytes(), &report); err != nil || report["class"] != class || report["project"] != project {
				t.Errorf("%s: want %s, got %s%s", line, class, &p.stdout, &p.stderr)
			}
		}
	}
}

// hook puts a call to the hook, and denies its card.
func (m machine) hook(tool, text, cwd string) (*process, object) {
	input := map[string]object{
		"Bash": {"command": text}, "Write": {"file_path": text, "content": "a"}, "Edit": {"file_path": text, "old_string": "a", "new_string": "b"},
	}[tool]
	event := object{"hook_event_name": "PreToolUse", "cwd": cwd, "tool_name": tool, "tool_input": input}
	return m.run(m.Deny, kit.JSON(event), "hook", "claude-code")
}

func TestTheHookFindsTheProjectAndTheClass(t *testing.T) {
	m := newMachine(t)
	for _, test := range []struct{ tool, text, cwd, class string }{
		{"Write", `C:/Work/App/new/a.go`, `C:\Work\App`, "routine"},
		{"Write", `src/new/a.go`, `c:\work\app`, "routine"},
		{"Edit", `c:\WORK\app\src\A.go`, `C:/WORK/APP/SRC`, "routine"},
		{"Bash", `go test ./... && cat /c/work/app/src/a.go`, `c:\work\APP\src`, "routine"},
		{"Bash", `touch a.go`, `\\?\C:\work\app`, "routine"},
		{"Write", `\Users\me\x`, project, "notable"},
		{"Write", `/Users/me/x`, project, "notable"},
		{"Write", `C:x`, project, "notable"},
		{"Write", `D:x`, project, "notable"},
		{"Write", `/c/Work/App/x`, project, "notable"},
		{"Write", `\\?\C:\Work\App\x`, project, "notable"},
		{"Write", `\OTHER\notes.txt`, project, "risky"},
		{"Write", `.env. `, project, "risky"},
		{"Write", `.mcp.json::$DATA`, project, "risky"},
		{"Edit", `c:\work\app\.GITHUB.\workflows\ci.yml`, project, "risky"},
		{"Bash", `rm -rf /c/other`, project, "dangerous"},
	} {
		p, card := m.hook(test.tool, test.text, test.cwd)
		if card == nil || card.Text("document.project") != project || card.Text("document.effects.0.class") != test.class {
			t.Errorf("%v: the project is %v, and the effects are %v; %s", test, card.Text("document.project"), card.List("document.effects"), &p.stderr)
		}
	}
}

func (m machine) forbid(folder string) {
	constraint := object{"field": "path", "op": "under", "value": kit.JSON(folder)}
	m.owner.Post("/owner/rules", object{"effect": "deny", "terms": object{"capability": "tool_call", "constraints": []object{constraint}}}).Want(204)
}

func TestARestrictionHoldsInEverySpelling(t *testing.T) {
	m := newMachine(t)
	m.forbid("c:/work/app/VAULT")
	for _, file := range []string{`C:\Work\App\Vault\b`, `vault/b`, `Vault.\b`, `\Work\App\Vault\b`, `\\?\C:\Work\App\Vault\b`, `/c/work/app/vault/a:b`, `C:vault\b`} {
		if p, card := m.hook("Write", file, project); card != nil || p.code == 0 {
			t.Errorf("%s is not denied at once: %s", file, &p.stdout)
		}
	}
}

// allow gives the CLI's host a permission for a folder.
func (m machine) allow(folder string) {
	p := m.start(kit.JSON(object{"hook_event_name": "PreToolUse", "cwd": project, "tool_name": "Bash", "tool_input": object{"command": "rm some-file"}}), "hook", "claude-code")
	id := m.cardOf(p)
	path := "/owner/requests/" + id + "/rules"
	m.owner.Post(path, object{"digest": m.owner.Card(id)["digest"], "rules": m.owner.List(path)[0]["rules"]}).Want(204)
	<-p.ended
	terms := object{"capability": "tool_call", "constraints": []object{{"field": "path", "op": "under", "value": kit.JSON(folder)}}}
	draft := object{"effect": "allow", "terms": terms}
	for _, listed := range m.owner.List("/owner/rules") {
		if host := listed.Text("holder.host_id"); host != "" {
			draft["host_id"] = host
		}
	}
	m.owner.Post("/owner/rules", draft).Want(204)
}

func TestAPermissionCoversItsFolderHoweverTheAgentSpellsIt(t *testing.T) {
	m := newMachine(t)
	m.allow("c:/other")
	for file, passes := range map[string]bool{`C:\Other\x`: true, `c:/OTHER/new/x`: true, `C:\Other\..\x`: false, `C:\Other\.env.`: false} {
		if p, card := m.hook("Write", file, project); (card == nil && p.code == 0) != passes {
			t.Errorf("%s: want %v, got %s%s", file, passes, &p.stdout, &p.stderr)
		}
	}
}
