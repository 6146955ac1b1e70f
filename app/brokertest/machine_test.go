//go:build unix

package brokertest_test

import (
	"bytes"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
)

// machine is a user's account, whose CLI has paired with a dev server of its own.
type machine struct {
	*kit.Server
	home string   // its HOME and working folder
	temp string   // its TMPDIR
	env  []string // all the variables that its programs get; later ones win
}

// newMachine returns a machine whose owner decides each card by hand, as with m.Approve(m.NextPrompt().Text("id")).
func newMachine(t testing.TB, settings string) *machine {
	m := unpairedMachine(kit.Dev(t, settings))
	first := m.start(assent, "ask", "First?")
	m.Approve(m.NextPrompt().Text("id"))
	m.Deny(m.NextPrompt().Text("id"))
	first.wait()
	return m
}

// newApprovingMachine returns a machine whose owner approves whatever is asked.
func newApprovingMachine(t testing.TB) *machine {
	return unpairedMachine(kit.DevDeciding(t, "", "approve"))
}

func unpairedMachine(server *kit.Server) *machine {
	m := &machine{Server: server, home: server.T.TempDir()}
	m.temp = kit.Must(os.MkdirTemp("", "t")) // short enough for a socket's path
	server.T.Cleanup(func() { kit.Check(os.RemoveAll(m.temp)) })
	m.env = []string{
		"PATH=" + filepath.Dir(assent) + ":" + os.Getenv("PATH"), "HOME=" + m.home, "TMPDIR=" + m.temp, "LANG=C.UTF-8",
		"ASSENT_URL=" + m.URL, "ASSENT_HOME=" + filepath.Join(m.home, "assent"), "ASSENT_ALLOW_SCRIPTED=1",
		"GORACE=atexit_sleep_ms=0", "GIT_CONFIG_NOSYSTEM=1", "GIT_TERMINAL_PROMPT=0",
		"GIT_AUTHOR_NAME=Test", "GIT_AUTHOR_EMAIL=test@example.com",
		"GIT_COMMITTER_NAME=Test", "GIT_COMMITTER_EMAIL=test@example.com",
	}
	return m
}

// in returns the same machine, reporting to a subtest, with more variables.
func (m *machine) in(t testing.TB, variables ...string) *machine {
	return &machine{Server: m.In(t), home: m.home, temp: m.temp, env: slices.Concat(m.env, variables)}
}

// owner returns the owner's signed-in browser.
func (m *machine) owner() *kit.Browser {
	_, secrets, _ := strings.Cut(m.Control(http.MethodPost, "/dev/session", "").OK().Text("link"), "#dev=")
	session, _, _ := strings.Cut(secrets, ".")
	return &kit.Browser{Server: m.Server, Session: session}
}

// command prepares a program, in a session of its own and so without a terminal.
func (m *machine) command(argv ...string) *exec.Cmd {
	command := exec.Command(argv[0], argv[1:]...)
	command.Dir, command.Env, command.WaitDelay = m.home, m.env, time.Second
	command.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	return command
}

// process is a program that a test has started.
type process struct {
	*exec.Cmd
	stdout, stderr output
	// wait returns how it ended.
	wait func() outcome
}

// launch starts a command. If it still runs when the test ends, it is killed with its children.
func (m *machine) launch(command *exec.Cmd) *process {
	p := &process{Cmd: command}
	command.Stdout, command.Stderr = &p.stdout, &p.stderr
	kit.Check(command.Start())
	ended := make(chan struct{})
	go func() {
		_ = command.Wait() // the exit code tells
		close(ended)
	}()
	p.wait = func() outcome {
		<-ended
		return outcome{m.T, command.ProcessState.ExitCode(), p.stdout.String(), p.stderr.String()}
	}
	m.T.Cleanup(func() {
		select {
		case <-ended:
		default:
			_ = syscall.Kill(-command.Process.Pid, syscall.SIGKILL) // it may have ended this moment
			<-ended
		}
	})
	return p
}

func (m *machine) start(argv ...string) *process { return m.launch(m.command(argv...)) }

func (m *machine) run(argv ...string) outcome { return m.start(argv...).wait() }

// with starts a shell script under assent with.
func (m *machine) with(names, script string) *process {
	return m.start(assent, "with", names, "--", "sh", "-c", script)
}

// output can be read while its program runs.
type output struct {
	mu      sync.Mutex
	written bytes.Buffer
}

func (o *output) Write(text []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.written.Write(text)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.written.String()
}

type outcome struct {
	t              testing.TB
	code           int
	stdout, stderr string
}

// want stops the test unless the program ended with the code, and printed each text on one of its outputs.
func (o outcome) want(code int, texts ...string) outcome {
	o.t.Helper()
	isMissing := func(text string) bool { return !strings.Contains(o.stdout+o.stderr, text) }
	if o.code != code || slices.ContainsFunc(texts, isMissing) {
		o.t.Fatalf("want code %d and %q; got code %d with\n%s\n%s", code, texts, o.code, o.stdout, o.stderr)
	}
	return o
}
