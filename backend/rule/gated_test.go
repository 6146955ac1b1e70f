package rule_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/capability"
	"github.com/assent/assent/backend/display"
	"github.com/assent/assent/backend/rule"
)

func actionsOf(detail kit.Object) []rule.Action {
	shown := display.Document{Capabilities: []display.Capability{{Name: detail.Text("type")}}, Details: capability.Details{tree(kit.JSON(detail))}}
	return rule.ActionsOf(shown, kit.Must(capability.NewRegistry(nil)))
}

func line(text string) kit.Object {
	return kit.Object{"type": "run_command", "command": text, "cwd": "/p"}
}

func edit(path string) kit.Object {
	return kit.Object{"type": "tool_call", "tool": "Edit", "cwd": "/p", "path": path, "input": kit.Object{"file_path": path}}
}

func covers(rules []rule.Terms, detail kit.Object) bool {
	return !slices.ContainsFunc(actionsOf(detail), func(action rule.Action) bool {
		return !slices.ContainsFunc(rules, func(terms rule.Terms) bool { return terms.Miss(action) == "" })
	})
}

// drafted returns the rules of the choice whose label starts so, or nil.
func drafted(detail kit.Object, label string) []rule.Terms {
	for _, choice := range rule.Drafts(actionsOf(detail), time.Now()) {
		if strings.HasPrefix(choice.Label, label) {
			return choice.Rules
		}
	}
	return nil
}

func TestARuleHasToCoverEveryCommandOfALine(t *testing.T) {
	rules := []rule.Terms{
		{Capability: "run_command", Constraints: constraints(`{"argv": {"starts_with": ["git", "status"]}}`)},
		{Capability: "run_command", Constraints: constraints(`{"argv": {"starts_with": ["wc"]}}`)},
	}
	for _, text := range []string{`git status`, `"git" 'status' -s`, `git status | wc -l`, "git status && wc a; wc *.go || wc\nwc", `wc 'a;rm b' "c > d"`} {
		if !covers(rules, line(text)) {
			t.Errorf("%q asks", text)
		}
	}
	for _, text := range []string{
		``, `git`, `git statusx`, `git "status -s"`, `git -c a=b status`, `./git status`, `git s*`, `git {status,push}`, `git $'status'`,
		`git status; rm a`, `git status && rm a`, `git status | sh`, "git status\nrm a", "git status\rrm a", `git status & wc`, `git status #; rm a`,
		`git status > a`, `wc < a`, `wc 2>&1`, "wc <<E\na\nE", `wc <<< a`, `wc $(wc)`, "wc `wc`", `wc "$(wc)"`, `wc <(wc)`, `wc $A`, `wc $((1))`,
		`A=b wc`, `A=b; wc`, `export A=b; wc`, `(wc)`, `{ wc; }`, `wc() { wc; }`, `if wc; then wc; fi`, `for a in b; do wc; done`, `time wc`,
		`cd /q && wc`, `cd /q; wc`, `wc 'a`, strings.Repeat("wc;", 65), strings.Repeat("(", 5000),
	} {
		if covers(rules, line(text)) {
			t.Errorf("%q passes", text)
		}
	}
	if covers(rules, line("wc").With(kit.Object{"shell": "powershell"})) || covers(rules, line("rm a").With(kit.Object{"argv": []string{"wc"}})) {
		t.Error("a line in another form passes")
	}
}

func TestRestrictionsSeeIntoLinesAndDoubtWhatTheyCannotRead(t *testing.T) {
	const removal, production = `{"argv": {"starts_with": ["rm"]}}`, `{"input.db": {"eq": "prod"}}`
	const outside = `{"path": {"under": "/etc"}}`
	for _, test := range []struct {
		restriction string
		detail      kit.Object
		want        rule.Verdict
	}{
		{removal, line("ls"), rule.Fails},
		{removal, line("ls && rm a > b"), rule.Holds},
		{removal, line("echo $(rm a)"), rule.Holds},
		{removal, line("$A a"), rule.Doubtful},
		{removal, line("rm 'a"), rule.Doubtful},
		{production, kit.Object{"type": "tool_call", "input": kit.Object{}}, rule.Fails},
		{production, kit.Object{"type": "tool_call", "input_as_json": `{"db": "prod"}`}, rule.Doubtful},
		{outside, edit("/etcetera"), rule.Fails},
		{outside, edit("/p/../etc/a"), rule.Doubtful},
		{outside, kit.Object{"type": "tool_call", "paths": []string{"/p/a", "/etc/a"}}, rule.Holds},
		{outside, kit.Object{"type": "tool_call", "paths": []string{}}, rule.Doubtful},
	} {
		got := rule.Fails
		for _, action := range actionsOf(test.detail) {
			got = max(got, action.Restricted(constraints(test.restriction)))
		}
		if got != test.want {
			t.Errorf("%v: got %v", test, got)
		}
	}
}

func TestDraftsForCommandsAndTools(t *testing.T) {
	const exact, leading, folder, tool = "Exactly", "Commands", "This tool, on files", "This tool, with"
	patch := func(paths ...string) kit.Object {
		return kit.Object{"type": "tool_call", "tool": "apply_patch", "cwd": "/p", "paths": paths, "input": paths}
	}
	served := kit.Object{"type": "tool_call", "tool": "drop", "server": []string{"node", "s.js"}, "cwd": "/p", "input": kit.Object{"a": 1}}
	for _, test := range []struct {
		from       kit.Object
		choice     string
		pass, asks []kit.Object
	}{
		{
			line("ls -l | wc"), exact,
			[]kit.Object{line("ls  '-l'"), line("wc").With(kit.Object{"about": "anything"})},
			[]kit.Object{line("ls"), line("ls -l a"), line("wc").With(kit.Object{"cwd": "/p/q"}), line("wc").With(kit.Object{"options": 1})},
		},
		{
			line("go test -v ./a"), leading,
			[]kit.Object{line("go test"), line("go test ./b/* -v"), line("cd q && go test").With(kit.Object{"enters": "/p/q"})},
			[]kit.Object{
				line("go run ."), line("go test -exec sh"), line("go test *"), line("go test {-exec,sh}"), line("go test").With(kit.Object{"cwd": "/pp"}),
				line("cd q && go test"), line("cd link && go test").With(kit.Object{"enters": "/q"}),
				line("go test").With(kit.Object{"cwd": "/q", "enters": "/p"}),
			},
		},
		{edit("/p/a"), folder, []kit.Object{edit("/p/q/b"), edit("/p/.gitignore")}, []kit.Object{
			edit("/q/a"), edit("/p/../a"), edit("/p/.git/config"), edit("/p/.Claude/settings.json"), edit("/p/.mcp.json"),
			edit("/p/a").With(kit.Object{"tool": "Write"}), edit("/p/a").With(kit.Object{"input": nil, "input_as_json": "{}"}),
		}},
		{edit("/p/.git/config"), exact, []kit.Object{edit("/p/.git/config")}, []kit.Object{edit("/p/.git/HEAD")}},
		{edit("/p/a"), tool, []kit.Object{edit("/q/b")}, []kit.Object{edit("/home/me/.bashrc")}},
		{patch("/p/a"), folder, []kit.Object{patch("/p/b", "/p/c")}, []kit.Object{patch("/p/a", "/q/a"), patch()}},
		{
			served, tool,
			[]kit.Object{served.With(kit.Object{"input": 2, "other_parameters": kit.Object{"requestState": "x"}})},
			[]kit.Object{served.With(kit.Object{"cwd": "/q"}), served.With(kit.Object{"server": []string{"node", "t.js"}})},
		},
	} {
		rules := drafted(test.from, test.choice)
		for index, detail := range slices.Concat(test.pass, test.asks) {
			if passes := covers(rules, detail); passes != (index < len(test.pass)) {
				t.Errorf("%q from %v: %v passes: %v", test.choice, test.from, detail, passes)
			}
		}
	}
	for _, text := range []string{"npm -v", "git -C a status", "make clean", "sudo ls", "rm a", "python3 a", "ls > a"} {
		if rules := drafted(line(text), leading); rules != nil {
			t.Errorf("%q drafts %v", text, rules)
		}
	}
}
