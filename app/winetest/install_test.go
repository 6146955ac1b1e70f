//go:build wine

package winetest

import (
	"encoding/json"
	"os"
	"os/exec"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

// PowerShell takes a line that starts with a quote for a mistake, and turns the exit code 2 into 1. It cannot be
// run here, so this checks that the line has no quote, that cmd.exe runs it, and that the denial is in its output.
func TestAnInstalledHookNeedsNoQuotesAndNoExitCode(t *testing.T) {
	m := newMachine(t)
	writeFile("Program Files/Assent/assent.exe", string(kit.Must(os.ReadFile(onC("assent.exe")))))
	inWine := func(stdin string, arguments ...string) *exec.Cmd {
		command := exec.CommandContext(t.Context(), "wine", arguments...)
		command.Dir, command.Stdin = onC("Work/App"), strings.NewReader(stdin)
		command.Env = append(os.Environ(), "ASSENT_URL="+m.URL, `ASSENT_HOME=C:\Pairings\`+t.Name(), "ASSENT_ALLOW_SCRIPTED=1")
		return command
	}
	kit.Check(inWine("", `C:\Program Files\Assent\assent.exe`, "hook", "install", "codex", "--file", `C:\Other\hooks.json`).Run())
	var settings object
	kit.Check(json.Unmarshal(kit.Must(os.ReadFile(onC("Other/hooks.json"))), &settings))
	line := settings.Text("hooks.PreToolUse.0.hooks.0.command")
	if program, _, _ := strings.Cut(line, " hook codex "); strings.ContainsAny(program, `"' \`) || strings.Contains(line, "||") {
		t.Fatalf("the command is %s", line)
	}

	m.forbid("C:/Work/App/Vault")
	input := object{"hook_event_name": "PreToolUse", "cwd": project, "tool_name": "Bash", "tool_input": object{"command": "cat Vault/a"}}
	if output, err := inWine(kit.JSON(input), append([]string{"cmd", "/c"}, strings.Fields(line)...)...).Output(); err != nil || !strings.Contains(string(output), `"deny"`) {
		t.Errorf("%v: %s", err, output)
	}
}
