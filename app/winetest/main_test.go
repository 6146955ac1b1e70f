//go:build wine

package winetest

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

type object = kit.Object

// prefix is the Windows installation that the tests share.
var prefix string

func TestMain(m *testing.M) {
	prefix = kit.Must(os.MkdirTemp("", "assent-wine-"))
	defer func() { _ = os.RemoveAll(prefix) }() // Wine may still be writing there
	kit.Check(os.Setenv("WINEPREFIX", prefix))
	kit.Check(os.Setenv("WINEDEBUG", "-all"))
	kit.Check(os.Setenv("WINEDLLOVERRIDES", "mscoree,mshtml,winemenubuilder.exe=")) // no downloads, and no entries in the desktop's menu

	prepare("wineserver", "--persistent")
	defer prepare("wineserver", "--kill") // only that of this prefix
	prepare("wine", "wineboot", "--init")
	for _, file := range []string{"Work/App/.git/HEAD", "Work/App/src/a.go", "Work/App/Vault/a", "Work/App/.github/workflows/ci.yml", "Other/notes.txt"} {
		writeFile(file, "text\n")
	}
	prepare("x86_64-w64-mingw32-gcc", "-shared", "-o", onC("windows/system32/bcryptprimitives.dll"), "testdata/prng.c", "-ladvapi32")
	prepare("x86_64-w64-mingw32-gcc", "-o", onC("Other/arguments.exe"), "testdata/arguments.c")
	prepare("cp", "../../build/bin/assent.exe", onC("assent.exe"))
	m.Run()
}

// prepare gives the command no pipe, which Wine's services would keep open.
func prepare(argv ...string) {
	if err := exec.Command(argv[0], argv[1:]...).Run(); err != nil {
		panic(fmt.Sprintf("%s: %v; make test-windows provides what is missing", argv, err))
	}
}

func onC(file string) string { return filepath.Join(prefix, "drive_c", file) }

func writeFile(file, content string) {
	kit.Check(os.MkdirAll(filepath.Dir(onC(file)), 0o700))
	kit.Check(os.WriteFile(onC(file), []byte(content), 0o600))
}

// machine runs the CLI in C:\Work\App, paired with a dev server of its own.
type machine struct {
	*kit.Server
	owner *kit.Browser
}

func newMachine(t *testing.T) machine {
	server := kit.Dev(t, "")
	m := machine{server, server.Dashboard()}
	first := m.start("", "ask", "First?")
	m.Approve(m.NextPrompt().Text("id"))
	m.Deny(m.NextPrompt().Text("id"))
	<-first.ended
	return m
}

// process can be read once it has ended.
type process struct {
	ended          chan struct{}
	code           int
	stdout, stderr bytes.Buffer
}

func (m machine) start(stdin string, arguments ...string) *process {
	p := &process{ended: make(chan struct{})}
	command := exec.CommandContext(m.T.Context(), "wine", append([]string{`C:\assent.exe`}, arguments...)...)
	command.Dir, command.Stdin, command.Stdout, command.Stderr = onC("Work/App"), strings.NewReader(stdin), &p.stdout, &p.stderr
	command.Env = append(os.Environ(), "ASSENT_URL="+m.URL, `ASSENT_HOME=C:\Pairings\`+m.T.Name(), "ASSENT_ALLOW_SCRIPTED=1")
	kit.Check(command.Start())
	go func() {
		_ = command.Wait() // the exit code tells
		p.code = command.ProcessState.ExitCode()
		close(p.ended)
	}()
	return p
}

// cardOf returns the id of the card that a process raises, or "" if it ends without one.
func (m machine) cardOf(p *process) (id string) {
	kit.Eventually(m.T, "a card or an end", func() bool {
		for _, pending := range m.Pending() {
			id = pending.Text("id")
		}
		select {
		case <-p.ended:
			return true
		default:
			return id != ""
		}
	})
	return id
}

// run answers the process's card, if it raises one, and returns that too.
func (m machine) run(answer func(id string), stdin string, arguments ...string) (p *process, card object) {
	p = m.start(stdin, arguments...)
	if id := m.cardOf(p); id != "" {
		card = m.owner.Card(id)
		answer(id)
	}
	<-p.ended
	return p, card
}
