//go:build agents

package agenttest

import (
	"encoding/json"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

// hookFinding returns what assent doctor says about the agent's hook.
func (w *world) hookFinding() object {
	output, _ := w.command(w.assent, "doctor", "--json").Output() // it exits with 1 for a failure
	var findings []object
	kit.Check(json.Unmarshal(output, &findings))
	for _, finding := range findings {
		if finding["check"] == "hook "+w.name {
			return finding
		}
	}
	return nil
}

func (w *world) wantHookFinding(level, detail string) {
	w.t.Helper()
	if finding := w.hookFinding(); finding["level"] != level || !strings.Contains(finding.Text("detail"), detail) {
		w.t.Errorf("doctor says %s; want %s, with %q", kit.JSON(finding), level, detail)
	}
}

// agentsFiles returns the mode and content of everything that the three agents keep in the home folder.
func (w *world) agentsFiles() map[string]string {
	files := map[string]string{}
	for _, pattern := range []string{".claude*", ".codex", ".gemini"} {
		for _, root := range kit.Must(filepath.Glob(w.inHome(pattern))) {
			kit.Check(filepath.Walk(root, func(path string, info fs.FileInfo, err error) error {
				content, _ := os.ReadFile(path) // nothing for a folder
				files[path] = info.Mode().String() + " " + string(content)
				return err
			}))
		}
	}
	return files
}

func TestUninstallLeavesTheFilesAsTheyWere(t *testing.T) {
	forEach(t, mainAgents, func(t *testing.T, w *world) {
		before := w.agentsFiles()
		w.run(w.assent, "hook", "install", w.name)
		if maps.Equal(w.agentsFiles(), before) {
			t.Error("the installation changed nothing")
		}
		w.run(w.assent, "hook", "uninstall", w.name)
		if !maps.Equal(w.agentsFiles(), before) {
			t.Errorf("before: %q\nafter: %q", before, w.agentsFiles())
		}
	})
}

func TestDoctorKnowsWhetherCodexTrustsTheHook(t *testing.T) {
	t.Parallel()
	w := newWorld(t, codex)
	w.wantText(w.run(w.assent, "hook", "install", w.name), "It does not run yet")
	w.wantHookFinding("failure", "not trusted")
	term := w.startTerminal()
	term.waitFor("Trust all")
	term.press("Down")
	term.pressEnterUntil("Codex to record its trust", func() bool { return strings.Count(readFile(w.inHome(".codex/config.toml")), "trusted_hash") == 3 })
	w.wantHookFinding("ok", "")
	w.run(w.assent, "hook", "install", w.name, "--timeout", "1m")
	w.wantHookFinding("failure", "not trusted")
}

func TestDoctorFindsWhatHindersGemini(t *testing.T) {
	t.Parallel()
	w := newWorld(t, gemini)
	w.installHook()
	w.wantHookFinding("ok", "")

	kit.Check(os.Remove(w.inHome(geminiPolicy)))
	w.wantHookFinding("failure", "is missing")
	w.installHook()

	trust := w.inHome(".gemini/trustedFolders.json")
	writeFile(trust, "{}")
	w.wantHookFinding("warning", "not trusted")
	writeFile(trust, kit.JSON(object{w.home: "TRUST_PARENT"}))
	w.wantHookFinding("ok", "")

	var settings object
	path := w.inHome(".gemini/settings.json")
	kit.Check(json.Unmarshal([]byte(readFile(path)), &settings))
	disabled := object{"hooksConfig": object{"disabled": []string{settings.Text("hooks.BeforeTool.0.hooks.0.command")}}}
	writeFile(w.inProject(".gemini/settings.json"), kit.JSON(disabled))
	w.wantHookFinding("warning", "disabled")
	writeFile(path, kit.JSON(settings.With(disabled)))
	w.wantHookFinding("failure", "disabled")

	w.installHook("--tools", "^run_shell_command$")
	if _, err := os.Stat(w.inHome(geminiPolicy)); err == nil {
		t.Error("a hook that does not defer has kept the policy")
	}
}
