package cli_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

// clickOnlyMachine has paired with a real server whose owner has no passkey.
func clickOnlyMachine(t *testing.T) (machine, *kit.Browser) {
	m := machine{kit.Real(t), t.TempDir()}
	owner := m.ClickOnlyOwner()
	finish := m.start("", "assent", "ask", "First?")
	for range 2 { // the pairing, and the question
		var cards []object
		kit.Eventually(t, "a card", func() bool {
			cards = owner.Get("/owner/inbox").OK().List("cards")
			return len(cards) > 0
		})
		owner.Click(cards[0].Text("document.request_id")).Want(204)
	}
	finish()
	return m, owner
}

func TestWhatNeedsAPasskeySaysAtOnceThatThereIsNone(t *testing.T) {
	m, owner := clickOnlyMachine(t)
	kit.Check(os.WriteFile(filepath.Join(m.folder, "settings.json"), []byte(`{"owner": {"name": "Sam"}}`), 0o600))
	const purchase = `[{"type":"purchase","amount":{"value":"5","currency":"EUR"}}]`
	for name, test := range map[string]struct {
		argv []string
		code int
	}{
		"ask --biometric": {[]string{"ask", "--biometric", "Go?"}, 1},
		"a purchase":      {[]string{"ask", "Buy?", "--details", purchase}, 1},
		"config apply":    {[]string{"config", "apply", "settings.json"}, 1},
		"run --biometric": {[]string{"run", "--biometric", "--", "true"}, 125},
	} {
		t.Run(name, func(t *testing.T) {
			got := m.start("", append([]string{"assent"}, test.argv...)...)()
			if got.code != test.code || !strings.Contains(got.stderr, "there is no passkey") {
				t.Errorf("%+v", got)
			}
		})
	}
	call := kit.JSON(object{"cwd": m.folder, "tool_name": "Bash", "tool_input": object{"command": "git push"}})
	if got := m.start(call, "assent", "hook", "claude-code", "--biometric")(); !strings.Contains(got.stdout+got.stderr, "there is no passkey") {
		t.Errorf("the hook: %+v", got)
	}
	owner.Get("/owner/inbox").OK().Has(t, object{"total": 0})
}

func TestACardGoesWhenItsAskerIsKilled(t *testing.T) {
	const toolCall = `{"jsonrpc":"2.0","id":1,"method":"tools/call","params":{"name":"send_mail","arguments":{}}}` + "\n"
	for name, argv := range map[string][]string{
		"ask": {"assent", "ask", "Go?"},
		"run": {"assent", "run", "--", "true"},
		"mcp": {"assent", "mcp", "--", "cat"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := newMachine(t, "")
			command := m.command(argv...)
			input := kit.Must(command.StdinPipe())
			kit.Check(command.Start())
			kit.Must(input.Write([]byte(toolCall)))
			m.NextPrompt()
			kit.Check(command.Process.Kill())
			_ = command.Wait() // which reports the kill
			kit.Eventually(t, "the card to go", func() bool { return len(m.Pending()) == 0 })
		})
	}
}

func TestARefusalIsShortAndShowsARightExample(t *testing.T) {
	m := newMachine(t, "")
	purchase := func(amount string) string { return `[{"type":"purchase","amount":` + amount + `}]` }
	long := strings.Repeat("x", 5000)
	for name, test := range map[string]struct{ details, says string }{
		"a decimal comma": {purchase(`{"value":"29,99","currency":"EUR"}`), "amount.value: '29,99' has the wrong form; a right one is '29.99'"},
		"a currency sign": {purchase(`{"value":"29.99","currency":"$"}`), "a right one is 'EUR'"},
		"a bare amount":   {purchase(`29.99`), "a right one is {'value':'29.99','currency':'EUR'}"},
		"no amount":       {`[{"type":"purchase"}]`, "missing property 'amount'; a right one is {"},
		"a long value":    {purchase(`{"value":"` + long + `","currency":"EUR"}`), "a right one is '29.99'"},
		"a long type":     {`[{"type":"` + long + `"}]`, "there are purchase"},
		"a long name":     {`[{"` + long + `":1,"` + long + `":2}]`, "appears twice"},
		"deep details":    {strings.Repeat("[", 5000), "send deep data as one string"},
	} {
		t.Run(name, func(t *testing.T) {
			got := m.start("", "assent", "ask", "Go?", "--details", test.details)()
			if got.code != 2 || !strings.Contains(got.stderr, test.says) || len(got.stderr) > 300 {
				t.Errorf("%d: %.1000s", got.code, got.stderr)
			}
		})
	}
	for name, input := range map[string]string{
		"too deep to read": strings.Repeat(`{"a":`, 12000) + "1" + strings.Repeat("}", 12000),
		"deep and cut off": strings.Repeat(`{"a":`, 3000),
	} {
		t.Run(name, func(t *testing.T) {
			got := m.start(`{"tool_name":"mcp__a__b","tool_input":`+input+"}", "assent", "hook", "claude-code")()
			if got.code != 2 || len(got.stdout+got.stderr) > 800 {
				t.Errorf("%d: %.1000s", got.code, got.stderr)
			}
		})
	}
}

func TestInstallAndUninstallNameEachFileThatTheyCannotRead(t *testing.T) {
	m := newMachine(t, "")
	for _, variable := range []string{ // each would lead out of the test's own home
		"CLAUDE_CONFIG_DIR", "CODEX_HOME", "GEMINI_CLI_HOME", "COPILOT_HOME", "QWEN_HOME", "XDG_CONFIG_HOME",
		"PI_CODING_AGENT_DIR", "CLINE_DIR",
	} {
		t.Setenv(variable, "")
	}
	broken := map[string]string{".claude/settings.json": `{"hooks": `, ".codex/hooks.json": "\xff\xfe{\x00}\x00"}
	for name, text := range broken {
		path := filepath.Join(m.folder, name)
		kit.Check(os.MkdirAll(filepath.Dir(path), 0o700))
		kit.Check(os.WriteFile(path, []byte(text), 0o600))
	}
	for _, verb := range []string{"install", "uninstall"} {
		t.Run(verb, func(t *testing.T) {
			got := m.start("", "assent", "hook", verb)()
			for name := range broken {
				if got.code != 1 || !strings.Contains(got.stderr, name+" was left as it is") {
					t.Errorf("%s: %+v", name, got)
				}
			}
		})
	}
}

func TestOwnerKeysWithoutBiometricSaysThatAClickWillDo(t *testing.T) {
	got := newMachine(t, "").start("", "assent", "ask", "Go?", "--owner-keys", "missing.json")()
	if !strings.Contains(got.stderr, "no effect without --biometric") {
		t.Errorf("%+v", got)
	}
}

func TestDevRefusesAScriptThatNamesAnUnknownCapability(t *testing.T) {
	m := machine{kit.Dev(t, ""), t.TempDir()}
	script := `[{"match": {"capability": "purchse"}, "outcome": "deny"}]`
	kit.Check(os.WriteFile(filepath.Join(m.folder, "script.json"), []byte(script), 0o600))
	got := m.start("", "assent", "dev", "--port", "0", "--script", "script.json")()
	if got.code == 0 || !strings.Contains(got.stderr, `"purchse" is not one of purchase`) {
		t.Errorf("%+v", got)
	}
}
