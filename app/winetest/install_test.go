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
// run here, so this checks that the line has no quote, that cmd.exe runs it, that the denial is in its output,
// and that a failure blocks in the other two shells.
func TestAnInstalledHookSuitsEachShell(t *testing.T) {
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
	if program, _, _ := strings.Cut(line, " hook codex "); strings.ContainsAny(program, `"' \`) {
		t.Fatalf("the command is %s", line)
	}

	m.forbid("C:/Work/App/Vault")
	input := object{"hook_event_name": "PreToolUse", "cwd": project, "tool_name": "Bash", "tool_input": object{"command": "cat Vault/a"}}
	inCmd := func(line string) *exec.Cmd {
		return inWine(kit.JSON(input), append([]string{"cmd", "/c"}, strings.Fields(line)...)...)
	}
	if output, err := inCmd(line).Output(); err != nil || !strings.Contains(string(output), "Assent denied this") {
		t.Errorf("%v: %s", err, output)
	}

	_, arguments, _ := strings.Cut(line, " ")
	for name, test := range map[string]struct {
		command *exec.Cmd
		code    int
	}{
		"cmd, and the program is gone":  {inCmd("C:/gone.exe " + arguments), 2},
		"bash, and the program is gone": {exec.Command("bash", "-c", "/gone "+arguments), 2},
		"bash, and the program fails":   {exec.Command("bash", "-c", "false "+arguments), 2},
		"bash, and the program answers": {exec.Command("bash", "-c", "true "+arguments), 0},
	} {
		t.Run(name, func(t *testing.T) {
			if output, _ := test.command.CombinedOutput(); test.command.ProcessState.ExitCode() != test.code {
				t.Errorf("%v: %s", test.command.ProcessState, output)
			}
		})
	}

	kit.Check(inWine("", `C:\assent.exe`, "hook", "uninstall", "codex", "--file", `C:\Other\hooks.json`).Run())
	if _, err := os.Stat(onC("Other/hooks.json")); err == nil {
		t.Error("uninstalling did not know the hook")
	}
}
