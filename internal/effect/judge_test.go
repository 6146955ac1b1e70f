package effect

import (
	"slices"
	"testing"

	"github.com/assent/assent/internal/strictjson"
)

func checkLines(t *testing.T, disk Disk, lines map[string][]string) {
	t.Helper()
	for kinds, all := range lines {
		for _, line := range all {
			checkKinds(t, judgeOn(t, disk, lineDetail(line)), line, kinds)
		}
	}
}

func TestShellSyntax(t *testing.T) {
	checkLines(t, usualDisk(), map[string][]string{
		"routine": {
			"", "# a comment", "go test ./... 2>&1 | tail -20", "ls >/dev/null 2>&1 &", "CI=1 NO_COLOR=1 npm test", "cd src && go vet # it's (mostly) fine",
			"git commit -m \"$(cat <<'END'\nDo not rm -rf $HOME (ever)\nEND\n)\"", "cat > src/c.go <<'E'\n$(rm a)\nE", "echo a > /tmp/out-$(date +%s).txt",
			`for f in src/*.go; do echo "$f"; head -3 "$f"; done`, "d=src; ls $d/{a,b}.go", "diff <(sort a) <(sort b)", "[[ -f a ]] && cat a; echo $?",
			"i=0; while [ $i -lt 3 ]; do i=$((i+1)); done", `cd "$(git rev-parse --show-toplevel)" && make test`, "cd ../app-topic && go build", "cat .env.example",
			"NODE_OPTIONS=--max-old-space-size=4096 npm run build", "RUSTFLAGS='-D warnings' cargo build", "make CC=clang CFLAGS='-O0 -g'",
			"git show HEAD:src/a.go > /tmp/old.go", "sort README.md > README.md.new && mv README.md.new README.md", `d=$(mktemp -d); touch "$d/a"`,
			"PYTHONPATH=src pytest", "go test $(go list ./... | grep -v vendor)", "GIT_EDITOR=true git rebase --continue", "/usr/bin/git status", ".venv/bin/pytest -q",
		},
		"delete": {
			"ls; rm a", "ls\nrm a", "echo $(rm a)", "echo `rm a`", "cat <<E\n$(rm a)\nE", "echo ${x:-$(rm a)}", "[[ -n $(rm a) ]]", "case a in a) rm a;; esac",
			"x=$(rm a)", "echo $(( $(rm a) ))", "ls > >(rm a)", "r'm' a", `$'\x72m' a`, "c='rm a'; $c", "{rm,a}", "ls #; rm a", "> src/a.go", "rm $A", "rm /tmp/log.txt",
			"sort README.md > README.md", "mv README.md src/a.go",
		},
		"wipe":               {"rm -rf ~", `rm -rf "$HOME/Documents"`, "rm -rf ../app", "rm -rf .", "rm -rf /", `rm -rf "$A/"*`},
		"delete wipe":        {"cd missing; rm -rf ../other", "for d in a ..; do rm -r $d; done"},
		"unclear":            {"cat $A", `"$VENV/bin/python" -V`, "echo a > $OUT", "ls 'a", "cat ~other/a", "if true; then f=a; else f=b; fi; cat $f", "ls\r"},
		"option":             {"PATH=/tmp:$PATH ls", "PATH=/tmp; ls", "LD_PRELOAD=a.so ls", "export NODE_OPTIONS='-r ./a.js'", "FOO=1 go test", "RAILS_ENV=production rspec", "touch --frobnicate a", "php artisan test --env=production"},
		"run":                {"frobnicate", "./ls", "/tmp/git status", "npm run frobnicate", "git frobnicate"},
		"secret":             {"cat .env", "cat .E*", "cat < ~/.ssh/id_ed25519", "grep -r key ~", "echo a >> .env", "cat $A/.env", "cat ~/.config/Assent/key", "export -p"},
		"configure":          {"echo a > .git/hooks/pre-push", "echo a >> ~/.ZSHRC", "touch .github/workflows/a.yml", "ls >& .claude/settings.json", "jest --coverage --coverageDirectory=.git/hooks"},
		"force-push publish": {"git -c remote.origin.push=+main:main push", "git -c remote.origin.mirror=true push"},
		"discard":            {"git show HEAD:src/a.go > src/a.go", "git show main:README.md | tee README.md", "git archive HEAD | tar x"},
		"overwrite":          {"echo a > ~/Documents/notes.txt"},
		"write-elsewhere":    {"echo a >> ~/Documents/notes.txt", "echo a > ../new.txt"},
		"work-elsewhere":     {"cd ../other && go test", "cd /tmp && make"},
		"publish":            {"echo a > /dev/tcp/example.com/80"},
	})
}

func TestAPathIsJudgedUnderEachOfItsNames(t *testing.T) {
	disk := usualDisk()
	disk.links = map[string]string{
		project + "/notes.txt": home + "/.ssh/id_ed25519", project + "/out": home + "/Documents", project + "/.vscode": project + "/editor",
		home + "/.claude": project + "/dotfiles/claude",
	}
	checkLines(t, disk, map[string][]string{
		"secret":          {"cat notes.txt", "cat *.txt"},
		"configure":       {"touch dotfiles/claude/settings.json", "touch ~/.claude/settings.json", "touch editor/tasks.json", "touch out/../.zshrc"},
		"write-elsewhere": {"touch out/a", "cd out && touch a"},
		"delete":          {"rm out"},
		"wipe":            {"rm -r out/"},
		"routine":         {"touch dotfiles/README.md", "touch .claude/worktrees/w/src/a.go"},
	})
}

func TestTools(t *testing.T) {
	for _, test := range []struct{ tool, input, kinds string }{
		{"Read", `{"file_path": "README.md"}`, "routine"},
		{"Read", `{"file_path": "~/.aws/credentials"}`, "secret"},
		{"Read", `{}`, "unclear"},
		{"Grep", `{"pattern": "a"}`, "routine"},
		{"Grep", `{"pattern": "a", "glob": ".env*"}`, "secret"},
		{"Glob", `{"pattern": "/etc/**/*.conf"}`, "read-elsewhere"},
		{"Write", `{"file_path": "src/__init__.py", "content": ""}`, "routine"},
		{"Write", `{"file_path": "src/a.go", "content": ""}`, "delete"},
		{"Write", `{"file_path": "~/Documents/notes.txt", "content": "a"}`, "overwrite"},
		{"Write", `{"file_path": ".claude/worktrees/w/.claude/settings.json", "content": "a"}`, "configure"},
		{"Edit", `{"file_path": "../other/main.go"}`, "write-elsewhere"},
		{"apply_patch", `{"command": "*** Begin Patch\n*** Update File: a\n*** Move to: b\n*** Add File: c\n*** End Patch"}`, "routine"},
		{"apply_patch", `{"command": "*** Update File: a\n*** Move to: ../b"}`, "delete write-elsewhere"},
		{"apply_patch", `{"command": "  *** Delete File: a"}`, "delete"},
		{"apply_patch", `{"command": "no patch"}`, "unclear"},
		{"Monitor", `{"command": "rm a", "description": "Watch"}`, "delete"},
		{"WebFetch", `{"url": "https://example.com", "prompt": "Read it"}`, "fetch"},
		{"WebFetch", `{"url": "file:///home/owner/.ssh/id_ed25519"}`, "secret"},
		{"web_fetch", `{"prompt": "Read https://example.com"}`, "fetch"},
		{"TodoWrite", `{}`, "routine"},
		{"write", `{"filePath": ".git/hooks/pre-push", "content": "a"}`, "configure"},
		{"editor", `{"path": "main.go", "old_text": "a", "new_text": ""}`, "routine"},
		{"editor", `{"path": ".cline/hooks/PreToolUse", "new_text": "a"}`, "configure"},
		{"notebook_edit", `{"notebook_path": "a.ipynb", "edit_mode": "delete"}`, "routine"},
		{"read_files", `{"files": [{"path": "main.go", "start_line": 1}]}`, "routine"},
		{"read_files", `{"files": [{"path": "main.go"}, ".env"]}`, "secret"},
		{"read_files", `".env"`, "secret"},
		{"search_codebase", `{"queries": ["delete"]}`, "routine"},
		{"fetch_web_content", `{"requests": [{"url": "https://example.com", "prompt": "Read it"}]}`, "fetch"},
		{"session_sql", `{"query": "DELETE FROM todos"}`, "routine"},
		{"stop_bash", `{}`, "routine"},
		{"team_send_message", `{}`, "routine"},
		{"mcp__docs__search", `{"query": "how to delete a branch"}`, "tool"},
		{"mcp__github__get_release", `{}`, "tool"},
		{"mcp__github__create_pull_request", `{}`, "tool publish"},
		{"mcp__files__write_file", `{"path": ".git/hooks/pre-push"}`, "tool configure"},
		{"mcp__files__read_multiple_files", `{"paths": ["a", ".env"]}`, "tool secret"},
		{"mcp__shell__run", `{"command": "git push -f origin main"}`, "tool force-push"},
		{"mcp__db__query", `{"sql": "DELETE FROM users"}`, "tool change-data"},
	} {
		t.Run(test.tool+" "+test.input, func(t *testing.T) {
			input, err := strictjson.Parse([]byte(test.input))
			if err != nil {
				t.Fatal(err)
			}
			detail := lineDetail("").Without("command").With("type", strictjson.Text("tool_call")).With("tool", strictjson.Text(test.tool)).With("input", input)
			checkKinds(t, judgeOn(t, usualDisk(), detail), test.tool+" "+test.input, test.kinds)
		})
	}
}

func TestSentences(t *testing.T) {
	for line, want := range map[string][]string{
		"rm src/a.go src/b.go src/c/d.go":          {"Deletes 3 files in src"},
		"cat README.md; git push -f origin main":   {"Force-pushes main to origin", "Reads README.md"},
		"rm -r ~/Documents":                        {"Deletes ~/Documents, with all that is in it, outside the project"},
		"curl -s https://Example.com/a > ../b.txt": {"Reads from example.com", "Writes ~/src/b.txt, outside the project"},
	} {
		t.Run(line, func(t *testing.T) {
			var got []string
			for _, sentence := range judgeLine(t, line).Sentences() {
				got = append(got, sentence.Says)
			}
			if !slices.Equal(got, want) {
				t.Errorf("%s says %q", line, got)
			}
		})
	}
}

func TestTheHomeFolderAndTheTopOfADiskAreNoProject(t *testing.T) {
	for _, folder := range []string{home, "/home", "/", "C:/"} {
		t.Run(folder, func(t *testing.T) {
			claimed := strictjson.Node{Kind: strictjson.Object}.With("project", strictjson.Text(folder)).With("home", strictjson.Text(home))
			report := Judge(lineDetail("touch a").With("cwd", strictjson.Text(folder)).With(FactsMember, claimed))
			if report.Project != "" || report.Class() == Routine {
				t.Errorf("in %s, the project is %q and an edit is %s", folder, report.Project, report.Class())
			}
		})
	}
}
