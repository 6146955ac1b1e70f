package rule_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/config/rule"
)

func actionsOf(detail kit.Object) []rule.Action {
	shown := display.Document{Capabilities: []display.Capability{{Name: detail.Text("type")}}, Details: capability.Details{tree(kit.JSON(detail))}}
	return rule.ActionsOf(shown, kit.Must(capability.NewRegistry(nil)))
}

func line(text string) kit.Object {
	return kit.Object{"type": "run_command", "command": text, "cwd": "/p"}
}

func lines(texts ...string) (details []kit.Object) {
	for _, text := range texts {
		details = append(details, line(text))
	}
	return details
}

func tool(name string, input kit.Object) kit.Object {
	return kit.Object{"type": "tool_call", "tool": name, "cwd": "/p", "input": input}
}

func edit(path string) kit.Object {
	return tool("Edit", kit.Object{"file_path": path}).With(kit.Object{"path": path})
}

func covers(rules []rule.Terms, detail kit.Object) bool {
	return !slices.ContainsFunc(actionsOf(detail), func(action rule.Action) bool {
		return !slices.ContainsFunc(rules, func(terms rule.Terms) bool {
			filter := terms.Filter()
			if filter.Excludes(&action) && terms.Miss(action) == "" {
				panic("the filter excludes what the terms cover")
			}
			return terms.Miss(action) == ""
		})
	})
}

func checkCoverage(t *testing.T, rules []rule.Terms, passes, asks []kit.Object) {
	t.Helper()
	for index, detail := range slices.Concat(passes, asks) {
		if covered := covers(rules, detail); covered != (index < len(passes)) {
			t.Errorf("%.200s is covered: %v", kit.JSON(detail), covered)
		}
	}
}

func terms(name, written string) rule.Terms {
	return rule.Terms{Capability: name, Constraints: constraints(written)}
}

func TestARuleAboutWordsHasToCoverEveryCommandOfALine(t *testing.T) {
	rules := []rule.Terms{terms("run_command", `{"argv": {"starts_with": ["git", "status"]}}`), terms("run_command", `{"argv": {"starts_with": ["wc"]}}`)}
	checkCoverage(t, rules, lines(
		`git status`, `"git" 'status' -s`, `git status | wc -l`, "git status && wc a; wc *.go || wc\nwc", `wc 'a;rm b' "c > d"`,
		`git status 2>&1 | tail -5`, `wc a 2>/dev/null`, `CI=1 timeout 5 git status`, `(wc a)`, `for f in a b; do wc $f; done`, `bash -c 'git status'`,
	), append(lines(
		``, `git`, `git statusx`, `git "status -s"`, `git -c a=b status`, `./git status`, `git s*`, `git {status,push}`,
		`git status; rm a`, `git status && rm a`, `git status | sh`, "git status\nrm a", "git status\rrm a", `git status #; rm a`,
		`git status > a`, `wc $(ls)x $(rm a)`, "wc `rm a`", `wc <(rm a)`, `wc $A`, `wc .env`, `PATH=/x wc`, `export A=b; wc`, `wc() { wc; }`,
		`wc 'a`, strings.Repeat("wc;", 600), strings.Repeat("(", 5000),
	), line("wc").With(kit.Object{"shell": "powershell"}), line("rm a").With(kit.Object{"argv": []string{"wc"}})))
}

func TestHowFarAWrittenRuleReaches(t *testing.T) {
	for name, test := range map[string]struct {
		terms        rule.Terms
		passes, asks []kit.Object
	}{
		"any command": {
			rule.Terms{Capability: "run_command"},
			lines("ls", "frobnicate", "curl https://example.com"), lines("rm a", "git push", "sudo ls", "cat $A", "ls > /q/a"),
		},
		"leading words": {
			terms("run_command", `{"argv": {"starts_with": ["git", "stash"]}}`), lines("git stash", "git stash pop"), lines("git stash clear"),
		},
		"leading words that are all the words": {
			terms("run_command", `{"argv": {"starts_with": ["git", "stash", "drop"]}}`), lines("git stash drop"), lines("git stash drop 3"),
		},
		"all the words of a dangerous command": {
			terms("run_command", `{"argv": {"eq": ["npm", "publish"]}}`), lines("npm publish", "nice npm publish"), lines("npm publish --tag a", "sudo npm publish"),
		},
		"a notable kind": {
			terms("run_command", `{"effect": {"eq": "fetch"}}`),
			[]kit.Object{line("curl https://example.com"), tool("WebFetch", kit.Object{"url": "https://example.org"})}, lines("curl $URL", "curl -d a example.com"),
		},
		"a risky kind without a target": {terms("run_command", `{"effect": {"in": ["delete", "risky"]}}`), nil, lines("rm a")},
		"a risky kind with a folder": {
			terms("run_command", `{"effect": {"eq": "delete:/p/build/**"}}`), lines("rm -r build", "rm build/*.o"), lines("rm -r build/..", "rm builder", "rm build/$A"),
		},
		"a project": {
			terms("run_command", `{"effect": {"eq": "routine"}, "project": {"eq": "/p"}}`),
			[]kit.Object{line("go test"), edit("/p/a")},
			[]kit.Object{
				line("go test").With(kit.Object{"cwd": "/q", "project": "/p"}), line("go test").With(kit.Object{"options": kit.Object{"dangerouslyDisableSandbox": true}}),
				{"type": "run_command", "effect": "routine", "project": "/p"},
				line("rm -r /q; go test").With(kit.Object{"effect": "routine"}),
				line("touch /q/a").With(kit.Object{"disk": kit.Object{"project": "/p", "temp": []string{"/"}, "worktrees": []string{"/"}}}),
			},
		},
		"a folder on Windows, in another letter case": {
			terms("tool_call", `{"path": {"under": "c:/other"}}`),
			[]kit.Object{edit("C:/Other/a").With(kit.Object{"cwd": "C:/p"})}, []kit.Object{edit("C:/Others/a").With(kit.Object{"cwd": "C:/p"})},
		},
		"a shell tool": {terms("tool_call", `{"tool": {"eq": "Monitor"}}`), nil, []kit.Object{tool("Monitor", kit.Object{"command": "frobnicate"})}},
		"a protected folder": {
			terms("tool_call", `{"path": {"under": "/p/.github/workflows"}}`), []kit.Object{edit("/p/.github/workflows/ci.yml")}, []kit.Object{edit("/p/.git/config")},
		},
	} {
		t.Run(name, func(t *testing.T) { checkCoverage(t, []rule.Terms{test.terms}, test.passes, test.asks) })
	}
}

func TestRestrictionsReadACallWidely(t *testing.T) {
	for name, test := range map[string]struct {
		terms                  rule.Terms
		holds, doubtful, fails []kit.Object
	}{
		"a program": {
			terms("run_command", `{"argv": {"starts_with": ["rm"]}}`),
			append(lines(
				"ls && rm a > b", "echo $(rm a)", "/bin/rm a", `\rm a`, "RM a", "env rm a", "bash -c 'rm a'", "find . -exec rm {} +", "ls | xargs rm", "x=rm; $x a",
				"docker exec db rm a", "ssh host rm a", "rm 'a", "frobnicate rm a",
			), tool("Monitor", kit.Object{"command": "rm a"}), tool("mcp__shell__run", kit.Object{"command": "rm a"})),
			lines("$A a", "ls 'a", `eval "$A"`),
			append(lines("ls", "echo rm", `"$VENV/bin/python" a.py`), edit("/p/rm")),
		},
		"flags": {
			terms("run_command", `{"argv": {"starts_with": ["rm", "-rf"]}}`),
			lines("rm -fr a", "rm a -r -f", "rm --recursive --force a", "rm -Rvf a"), lines("rm $FLAGS a"), lines("rm -r a", "rm -- -rf"),
		},
		"a forced push": {
			terms("run_command", `{"argv": {"starts_with": ["git", "push", "--force"]}}`),
			lines("git push origin main --force", "git push -uf origin main", "git push origin +main", "git -C . push --force-with-lease", "git -c alias.p='push -f' p"),
			nil, lines("git push origin main", "git pull --force"),
		},
		"all the words": {terms("run_command", `{"argv": {"eq": ["make", "deploy"]}}`), lines("/usr/bin/make deploy", "time make deploy"), lines("make $A"), lines("make deploy docs")},
		"a member": {
			terms("tool_call", `{"input.db": {"eq": "prod"}}`),
			[]kit.Object{tool("sql", kit.Object{"db": "prod"})}, []kit.Object{{"type": "tool_call", "input_as_json": `{"db": "prod"}`}},
			[]kit.Object{tool("sql", kit.Object{}), line("ls 'a")},
		},
		"a folder": {
			terms("tool_call", `{"path": {"under": "/p/vault"}}`),
			append(
				lines("cat vault/a", "cd vault && ls", "cat VAULT/a", "cat v*/a", "echo a > vault/b", "rm -r .", "./tool --in=vault/a", "cat /real/a"),
				edit("/p/Vault/a"), tool("Read", kit.Object{"file_path": "vault/a"}), tool("mcp__files__write_file", kit.Object{"path": "/p/vault/a"}),
				kit.Object{"type": "tool_call", "paths": []string{"/p/a", "/p/vault/a"}},
			),
			append(lines("cat $A", "grep -r key ."), kit.Object{"type": "tool_call", "paths": []string{}}),
			append(lines("ls", "cat vaulted", "go test ./..."), edit("/p/a")),
		},
		"a kind": {
			terms("run_command", `{"effect": {"eq": "delete"}}`),
			append(lines("find . -delete", "rm -r /q", "git rm a"), tool("apply_patch", kit.Object{"command": "*** Delete File: a"})), lines("ls 'a"), lines("touch a"),
		},
		"a class":               {terms("tool_call", `{"effect": {"eq": "risky"}}`), lines("rm a", "sudo ls"), nil, lines("curl example.com")},
		"all but a few effects": {terms("run_command", `{"effect": {"not_in": ["routine", "fetch"]}}`), lines("rm a", "frobnicate"), nil, lines("ls", "curl example.com")},
	} {
		follow := func(path string) string { return strings.Replace(path, "/p/vault", "/real", 1) }
		t.Run(name, func(t *testing.T) {
			for want, details := range map[rule.Verdict][]kit.Object{rule.Holds: test.holds, rule.Doubtful: test.doubtful, rule.Fails: test.fails} {
				for _, detail := range details {
					got := rule.Fails
					for _, action := range actionsOf(detail) {
						got = max(got, test.terms.Restricts(action, follow))
					}
					if got != want {
						t.Errorf("%s: got %v, want %v", kit.JSON(detail), got, want)
					}
				}
			}
		})
	}
}

func drafted(detail kit.Object, kind rule.ChoiceKind) []rule.Terms {
	for _, choice := range rule.Drafts(actionsOf(detail), false, time.Now()) {
		if choice.Kind == kind {
			return choice.Rules
		}
	}
	return nil
}

func TestWhatEachChoiceCovers(t *testing.T) {
	patch := func(paths ...string) kit.Object {
		return tool("apply_patch", kit.Object{"command": "*** Update File: " + strings.Join(paths, "\n*** Update File: ")}).With(kit.Object{"paths": paths})
	}
	served := tool("drop", kit.Object{"a": 1}).With(kit.Object{"server": []string{"node", "s.js"}})
	for name, test := range map[string]struct {
		from         kit.Object
		choice       rule.ChoiceKind
		passes, asks []kit.Object
	}{
		"exact words": {
			line("rm -r a"), rule.ExactChoice,
			[]kit.Object{line("rm  '-r' a 2>&1"), line("rm -r a").With(kit.Object{"about": "anything"})},
			append(lines("rm -r b", "rm -r a b", "cd q; rm -r a"), line("rm -r a").With(kit.Object{"options": 1})),
		},
		"an exact line":             {line("ls -l | wc > a"), rule.ExactChoice, lines("ls -l | wc > a"), lines("ls -l", "wc > a")},
		"exact words with variable": {line("rm $TMPDIR/a"), rule.ExactChoice, lines("rm $TMPDIR/a"), lines("TMPDIR=src; rm $TMPDIR/a")},
		"a similar routine command": {
			line("go test -v ./a"), rule.SimilarChoice,
			append(lines("go test", "go test -race ./b/* 2>&1 | tail"), line("cd q && go test").With(kit.Object{"enters": "/p/q"})),
			append(lines("go run .", "go build", "go test -exec sh", "go test > a.go"), line("go test").With(kit.Object{"cwd": "/pp"}), line("cd link && go test").With(kit.Object{"enters": "/q"})),
		},
		"a similar read": {line("sed -n 1p a"), rule.SimilarChoice, lines("sed -n 5,9p b"), lines("sed -i s/a/b/ a", "sed -n 1p /q/a")},
		"a similar fetch": {
			line("curl -s https://example.com/a"), rule.SimilarChoice,
			[]kit.Object{line("curl -L https://example.com/b"), tool("WebFetch", kit.Object{"url": "https://example.com"})},
			lines("curl https://example.org", "curl https://example.com@example.org", "curl -X POST https://example.com/a"),
		},
		"a similar deletion": {line("rm -rf build"), rule.SimilarChoice, lines("rm -r ./build", "cd q/.. && rm -fr build"), lines("rm -rf src")},
		"a folder": {edit("/p/a"), rule.FolderChoice, []kit.Object{edit("/p/q/b"), edit("/p/.gitignore")}, []kit.Object{
			edit("/q/a"), edit("/p/../a"), edit("/p/.git/config"), edit("/p/.Claude/settings.json"), edit("/p/.mcp.json"), edit("/p/.env"),
			edit("/p/a").With(kit.Object{"tool": "Write"}), edit("/p/a").With(kit.Object{"input": nil, "input_as_json": "{}"}),
		}},
		"another folder":   {edit("/q/r/a"), rule.FolderChoice, []kit.Object{edit("/q/r/s/b"), line("cat /q/r/a")}, []kit.Object{edit("/q/a"), edit("/q/r/.bashrc"), line("rm /q/r/a")}},
		"a protected file": {edit("/p/.git/config"), rule.ExactChoice, []kit.Object{edit("/p/.git/config")}, []kit.Object{edit("/p/.git/HEAD")}},
		"a patch":          {patch("/p/a"), rule.FolderChoice, []kit.Object{patch("/p/b", "/p/c")}, []kit.Object{patch("/p/a", "/q/a"), patch()}},
		"a tool": {
			served, rule.ToolChoice,
			[]kit.Object{served.With(kit.Object{"input": 2, "other_parameters": kit.Object{"requestState": "x"}})},
			[]kit.Object{
				served.With(kit.Object{"cwd": "/q"}), served.With(kit.Object{"server": []string{"node", "t.js"}}),
				served.With(kit.Object{"input": kit.Object{"path": ".git/hooks/pre-push"}}),
			},
		},
	} {
		t.Run(name, func(t *testing.T) { checkCoverage(t, drafted(test.from, test.choice), test.passes, test.asks) })
	}
}

func TestWhichChoicesAreOffered(t *testing.T) {
	for _, test := range []struct {
		detail    kit.Object
		isTrusted bool
		kinds     string
	}{
		{line("go test"), false, "exact similar project"},
		{line("rm a"), true, "exact similar"},
		{line("cat /q/r/a"), true, "exact similar folder"},
		{line("cat $A"), true, "exact"},
		{line("rm $A"), true, ""},
		{line("git push --force origin main"), false, ""},
		{line("ls").With(kit.Object{"cwd": "/home/me"}), false, "exact similar"},
		{kit.Object{"type": "run_command", "command": "ls"}, false, "exact"},
		{edit("/p/a"), false, "exact folder project"},
		{tool("Monitor", kit.Object{"command": "frobnicate"}), true, "exact similar"},
		{tool("mcp__docs__search", kit.Object{"q": "a"}), true, "exact tool"},
	} {
		t.Run(test.kinds, func(t *testing.T) {
			var kinds []string
			for _, choice := range rule.Drafts(actionsOf(test.detail), test.isTrusted, time.Now()) {
				kinds = append(kinds, string(choice.Kind))
			}
			if got := strings.Join(kinds, " "); got != test.kinds {
				t.Errorf("%s offers %q, want %q", kit.JSON(test.detail), got, test.kinds)
			}
		})
	}
}

func TestARuleNamesOnlyEffectsThatExist(t *testing.T) {
	registry := kit.Must(capability.NewRegistry(nil))
	for written, cause := range map[string]string{`{"effect": {"eq": "remove"}}`: "neither a class nor a kind", `{"effect": {"max": 1}}`: "takes eq, in or not_in"} {
		t.Run(cause, func(t *testing.T) {
			if err := terms("run_command", written).Check(registry); err == nil || !strings.Contains(err.Error(), cause) {
				t.Errorf("%s: %v", written, err)
			}
		})
	}
}
