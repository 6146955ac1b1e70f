package brokertest_test

import (
	"fmt"
	"io"
	"os"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	kit "github.com/assent/assent/app/testkit"
)

// shellAtTerminal is an interactive bash, with job control.
type shellAtTerminal struct {
	t        *testing.T
	keyboard *os.File
	screen   *output
}

func (m *machine) openShell(t *testing.T) shellAtTerminal {
	s := shellAtTerminal{
		t: t, keyboard: kit.Must(os.OpenFile("/dev/ptmx", os.O_RDWR|syscall.O_NOCTTY, 0)), screen: &output{},
	}
	kit.Check(unix.IoctlSetPointerInt(int(s.keyboard.Fd()), unix.TIOCSPTLCK, 0))
	name := fmt.Sprint("/dev/pts/", kit.Must(unix.IoctlGetUint32(int(s.keyboard.Fd()), unix.TIOCGPTN)))
	terminal := kit.Must(os.OpenFile(name, os.O_RDWR|syscall.O_NOCTTY, 0))
	defer terminal.Close()
	// The tests may have been started with these signals ignored, which a command would inherit.
	bash := m.command("env", "--default-signal", "bash", "--norc", "--noediting", "-i")
	bash.Stdin, bash.Stdout, bash.Stderr, bash.SysProcAttr.Setctty = terminal, terminal, terminal, true
	kit.Check(bash.Start())
	go func() { _, _ = io.Copy(s.screen, s.keyboard) }()
	t.Cleanup(func() {
		_ = bash.Process.Signal(syscall.SIGHUP) // which it passes on to its jobs
		_ = bash.Wait()
		kit.Check(s.keyboard.Close())
		if t.Failed() {
			t.Log(s.screen.String())
		}
	})
	return s
}

func (s shellAtTerminal) press(keys, awaited string) {
	s.t.Helper()
	kit.Must(s.keyboard.WriteString(keys))
	kit.Eventually(s.t, awaited, func() bool { return strings.Contains(s.screen.String(), awaited) })
}

func TestTheTerminalIsTheCommands(t *testing.T) {
	const program = `
import signal, sys, termios, tty, os, urllib.request
interrupts = []
signal.signal(signal.SIGINT, lambda *_: (interrupts.append(1), os.write(1, b"interrupted\n")))
print("ready", flush=True)
input()
tty.setcbreak(0)
print(urllib.request.urlopen(os.environ["ASSENT_SHOP_URL"]).read().decode(), len(interrupts), "interrupt")
sys.exit(3)`
	m, _ := guardedShop(t, nil)
	kit.Check(os.WriteFile(m.home+"/program.py", []byte(program), 0o600))
	s := m.openShell(t)
	s.press("assent with shop -- python3 program.py\n", "ready")
	s.press("\x03", "interrupted")
	s.press("\x1a", "Stopped")
	kit.Must(s.keyboard.WriteString("fg; echo code $?\na line for the program\n"))
	m.Approve(m.NextPrompt().Text("id"))
	s.press("", "code 3")
	if screen := s.screen.String(); !strings.Contains(screen, " 1 interrupt") || strings.Contains(screen, "waiting for approval") {
		t.Error("the program should have had one interrupt, and its screen to itself")
	}
}
