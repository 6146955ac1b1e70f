//go:build unix

package brokertest_test

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

func TestWithEndsAsItsCommandDoes(t *testing.T) {
	m := newApprovingMachine(t)
	m.AddAPISecret("shop", "https://shop.localhost", "a-key-that-is-not-used")
	for name, test := range map[string]struct {
		args []string
		code int
		says string
	}{
		"exit code":       {[]string{"shop", "--", "sh", "-c", "echo out; exit 7"}, 7, "out"},
		"killed":          {[]string{"shop", "--", "sh", "-c", "kill -9 $$"}, 137, ""},
		"any letter case": {[]string{"SHOP,shop", "--", "true"}, 0, ""},
		"flags on both sides": {
			[]string{"--biometric", "shop", "--timeout", "1m", "--", "echo", "--timeout"}, 0, "--timeout",
		},
		"no dashes":            {[]string{"shop", "echo", "-n", "hello"}, 0, "hello"},
		"unknown name":         {[]string{"shop,other", "--", "echo", "ran"}, 125, "named other\nAssent holds: shop."},
		"empty name":           {[]string{"shop,", "--", "echo", "ran"}, 125, "a secret's name is"},
		"names with spaces":    {[]string{"shop", "other", "--", "echo", "ran"}, 125, "join the names with commas"},
		"the command's dashes": {[]string{"shop", "echo", "a", "--", "b"}, 0, "a -- b"},
		"help after the names": {[]string{"shop", "--help"}, 0, "Usage:"},
		"no name":              {[]string{"--", "echo", "ran"}, 125, "needs a secret and a command"},
		"no command":           {[]string{"shop", "--"}, 125, "needs a secret and a command"},
		"unknown program":      {[]string{"shop", "--", "no-such-program"}, 125, "not found"},
		"unknown flag":         {[]string{"shop", "--nope", "--", "echo", "ran"}, 125, "unknown flag"},
	} {
		t.Run(name, func(t *testing.T) {
			got := m.in(t).run(append([]string{assent, "with"}, test.args...)...).want(test.code, test.says)
			if strings.Contains(got.stdout, "ran") {
				t.Error("the command ran")
			}
			if left := kit.Must(os.ReadDir(m.temp)); len(left) > 0 {
				t.Errorf("the run has left %v", left)
			}
		})
	}
}

func TestWithPassesSignalsAndInputToItsCommand(t *testing.T) {
	m := newApprovingMachine(t)
	m.AddAPISecret("shop", "https://shop.localhost", "a-key-that-is-not-used")
	for name, signal := range map[string]syscall.Signal{"TERM": syscall.SIGTERM, "USR1": syscall.SIGUSR1} {
		t.Run(name, func(t *testing.T) {
			script := `read word; trap 'exit 9' ` + name + `; echo "$word"; while :; do sleep 0.05; done`
			command := m.command(assent, "with", "shop", "--", "sh", "-c", script)
			command.Stdin = strings.NewReader("ready\n")
			p := m.in(t).launch(command)
			kit.Eventually(t, "the command", func() bool { return p.stdout.String() == "ready\n" })
			kit.Check(p.Process.Signal(signal))
			p.wait().want(9)
		})
	}
}

func TestWithDoesNotRunItsCommandWithoutAServer(t *testing.T) {
	m := newApprovingMachine(t)
	m.Stop()
	m.with("shop", "exit 0").wait().want(125, "no Assent server answers")
}

func TestACardNamesTheProgramOfItsRun(t *testing.T) {
	m, _ := guardedShop(t, nil)
	for name, test := range map[string]struct{ file, shown string }{
		"plain":        {"claude", "claude (assent with)"},
		"odd and long": {"a\n\u202e" + strings.Repeat("b", 200), " (assent with)"},
	} {
		t.Run(name, func(t *testing.T) {
			m, program := m.in(t), filepath.Join(m.home, test.file)
			kit.Check(os.Symlink("/bin/sh", program))
			p := m.start(assent, "with", "shop", "--", program, "-c", "curl -sS $ASSENT_SHOP_URL/x")
			id := m.NextPrompt().Text("id")
			if shown := m.owner().Card(id).Text("document.agent.name"); !strings.HasSuffix(shown, test.shown) {
				t.Errorf("the card names %q", shown)
			}
			m.Approve(id)
			p.wait().want(0, "hello")
		})
	}
}
