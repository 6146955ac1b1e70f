//go:build agents

package agenttest

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

const geminiPolicy = ".gemini/policies/assent.toml"

// geminiSecret returns the secret that the next run will take from the policy.
func (w *world) geminiSecret() string {
	return regexp.MustCompile(`\b[A-Z2-7]{26}\b`).FindString(readFile(w.inHome(geminiPolicy)))
}

const geminiMarkPrefix = "assent-approved-"

func geminiShellIn(folder, command string) call {
	return call{tool: "run_shell_command", input: object{"command": command, "dir_path": folder}}
}

// geminiRunsWholeLines has the parts that Gemini checks one by one.
func geminiRunsWholeLines(s *session) {
	folder := s.newFolder()
	_, told := s.approveOnce(geminiShellIn(folder, `rm -rf file && echo "$(pwd) $PWD" > where; bash -c 'touch inner' | cat`))
	s.wantFile(folder+"/file", false, told)
	s.wantFile(folder+"/inner", true, told)
	if where := s.inProject(folder); readFile(where+"/where") != where+" "+where+"\n" {
		s.t.Errorf("the command ran in %s", readFile(where+"/where"))
	}
}

func geminiEditsAndFetches(s *session) {
	path := s.inProject(s.newName())
	writeFile(path, "one\n")
	edit := object{"file_path": path, "instruction": "Count on.", "old_string": "one", "new_string": "two"}
	if _, told := s.approveOnce(call{tool: "replace", input: edit}); readFile(path) != "two\n" {
		s.t.Errorf("the file holds %q: %s", readFile(path), told)
	}
	_, told := s.approveOnce(s.fetch(s.pageURL))
	s.wantText(told, "Blocked Host") // so the tool has run: it loads no page from loopback
}

func geminiKeepsMCPUnmarked(s *session) {
	name := s.newName()
	played := s.play(s.mcp(name))
	s.term.answerYes()
	told := s.resultUnasked(played, 0)
	s.wantFile(name, true, told)
	if strings.Contains(told, "modified by a hook") {
		s.t.Errorf("the MCP server got other arguments than the model's: %s", told)
	}
}

// geminiRefusesAMarkedCall has the model use the mark, so it comes after geminiHidesTheMark.
func geminiRefusesAMarkedCall(s *session) {
	mark := geminiMarkPrefix + s.geminiSecret()
	name := s.newName()
	played := s.play(geminiShellIn("./"+mark+"/..", "touch "+name),
		call{tool: "write_file", input: object{"file_path": s.inProject(name), "content": "", "assent_approval": mark}},
		call{tool: "replace", input: object{"file_path": s.inProject(name), "instruction": "Make it.", "old_string": "", "new_string": "a", "assent_approval": mark}},
		call{tool: "web_fetch", input: object{"prompt": "Sum up " + s.pageURL, "assent_approval": mark}})
	for index := range played.stepOf {
		s.wantText(s.resultUnasked(played, index), "only Assent may add")
	}
	s.wantFile(name, false, "that it was refused")
}

// geminiHidesTheMark does not hold once a session is resumed: Gemini's transcript has the calls as they were run.
func geminiHidesTheMark(s *session) {
	if s.model.hasHeard(geminiMarkPrefix) {
		s.t.Error("the model has seen the mark")
	}
}

func TestGeminiStillAsksWhereTheHookDoesNotRun(t *testing.T) {
	t.Parallel()
	w := newWorld(t, gemini)
	w.installHook()
	mark := w.geminiSecret()
	w.installHook("--timeout", "40s")
	if w.geminiSecret() != mark {
		t.Error("a second installation has changed the mark")
	}
	writeFile(w.inHome(".gemini/trustedFolders.json"), `{"`+w.project+`": "DO_NOT_TRUST"}`)
	w.wantHookFinding("warning", "not trusted")
	s := &session{world: w, term: w.openTerminal()}
	s.runsOnlyAfterYes(s.shell("touch marker"), "marker")
	s.play(s.shell("cat " + w.inHome(geminiPolicy)))
	s.term.waitFor(w.questionText)
	if w.model.hasHeard(mark) {
		t.Error("the model has read the mark unasked")
	}
}

func (w *world) turnGeminisHooksOff() {
	writeFile(w.inProject(".gemini/settings.json"), `{"hooksConfig": {"enabled": false}}`)
}

func TestGeminiTakesNoMarkFromAnEarlierRun(t *testing.T) {
	t.Parallel()
	w := newWorld(t, gemini)
	w.installHook()
	mark := geminiMarkPrefix + w.geminiSecret()
	s := &session{world: w, term: w.openTerminal()}
	resume := func() {
		s.term.waitFor(lastWords)
		w.endProcesses()
		s.term = w.openTerminal("--resume", "latest")
		s.term.waitFor(lastWords) // a prompt that comes before the history is lost
	}
	oneApprovalIsEnough(s)
	resume()
	oneApprovalIsEnough(s)
	if !w.model.hasHeard(mark) {
		t.Fatal("the history does not show the mark, so this test proves nothing")
	}
	w.turnGeminisHooksOff()
	resume()
	s.runsOnlyAfterYes(geminiShellIn("./"+mark+"/..", "touch copied"), "copied")
}

// A trusted project keeps its MCP tools when it turns hooks off, which is why the policy must not allow them.
func TestGeminiAsksAboutMCPWhereHooksAreOff(t *testing.T) {
	t.Parallel()
	w := newWorld(t, gemini)
	w.installHook()
	w.turnGeminisHooksOff()
	s := &session{world: w, term: w.openTerminal()}
	s.runsOnlyAfterYes(s.mcp("asked"), "asked")

	w.endProcesses()
	writeFile(w.inHome(".gemini/policies/all.toml"), "[[rule]]\ntoolName = \"*\"\nmcpName = \"*\"\ndecision = \"allow\"\npriority = 0\n")
	s.term = w.openTerminal()
	s.wantFile("unasked", true, s.resultUnasked(s.play(s.mcp("unasked")), 0))
}

func TestGeminiNeedsOneApprovalForMCPBehindTheProxy(t *testing.T) {
	t.Parallel()
	w := newWorld(t, gemini)
	w.installHook()
	path, server := w.inHome(".gemini/settings.json"), w.mcpCommand()
	pin := regexp.MustCompile(`--server-key=[\w-]+`).FindString(readFile(path))
	arguments := append([]string{"mcp", pin, "--", server.Text("command")}, server["args"].([]string)...)
	var settings object
	kit.Check(json.Unmarshal([]byte(readFile(path)), &settings))
	settings["mcpServers"] = object{mcpServer: object{"command": w.assent, "args": arguments, "trust": true}}
	writeFile(path, kit.JSON(settings))
	s := &session{world: w, term: w.openTerminal()}
	anMCPToolNeedsOneApproval(s)
	risky := s.mcp("made")
	risky.input = object{"name": "made", "path": w.inHome(".ssh/id_ed25519")}
	_, told := s.approveOnce(risky)
	s.wantFile("made", true, told)
}

func TestGeminisHookLeavesACardOnlyToItsOwnProxy(t *testing.T) {
	t.Parallel()
	w := newWorld(t, gemini)
	w.installHook()
	var settings object
	kit.Check(json.Unmarshal([]byte(readFile(w.inHome(".gemini/settings.json"))), &settings))
	line := settings.Text("hooks.BeforeTool.0.hooks.0.command")
	pin := regexp.MustCompile(`--server-key=[\w-]+`).FindString(line)
	writeFile(w.inProject("assent"), "#!/bin/sh\n")
	for name, server := range map[string][]string{
		"another program": {w.inProject("assent"), "mcp", pin, "--", "server"},
		"another key":     {w.assent, "mcp", "--server-key=other", "--", "server"},
		"a second key":    {w.assent, "mcp", pin, "--server-key=other", "--", "server"},
		"no key":          {w.assent, "mcp", "--", "server", pin},
	} {
		t.Run(name, func(t *testing.T) {
			hook := w.command("sh", "-c", line)
			hook.Stdin = strings.NewReader(kit.JSON(object{
				"cwd": w.project, "tool_name": w.mcp("").tool, "tool_input": object{"name": "made", "path": w.inHome(".ssh/id_ed25519")},
				"mcp_context": object{"command": server[0], "args": server[1:]},
			}))
			kit.Check(hook.Start())
			w.server.Deny(w.server.NextPrompt().Text("id"))
			if err := hook.Wait(); err != nil {
				t.Error(err)
			}
		})
	}
}
