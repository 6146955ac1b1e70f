//go:build agents

package agenttest

import (
	"cmp"
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
)

type object = kit.Object

// patience is how long anything may take on a loaded machine.
const patience = 2 * time.Minute

// agent says how to run a coding agent. A function is nil where the agent has no such thing.
type agent struct {
	name    string // as assent hook knows it
	install string // the folder with its package.json
	program string
	// configure points the agent at the mock model and the MCP server, and keeps it from calling home.
	configure func(w *world)
	// trustHooks does what the agent wants of its user before it runs a new hook.
	trustHooks func(w *world)
	headless   func(prompt string) (arguments []string)
	// unasked are the flags with which the agent runs every tool without a prompt of its own.
	unasked []string

	terminalFlags []string
	readyText     string // on the screen once the terminal interface takes a prompt
	questionText  string // on the screen while it asks whether a shell command may run

	shell func(command string) call
	write func(path, content string) call
	read  func(path string) call
	// fetch reaches the hooks. Only Qwen Code, opencode and Cline then load a page from loopback.
	fetch func(url string) call
	// mcp calls the tool that makes an empty file of this name in the project.
	mcp func(name string) call
}

// world is one agent on a machine of its own: a home, a project, a model and a dev server.
type world struct {
	agent
	t        *testing.T
	server   *kit.Server
	model    *model
	modelURL string
	pageURL  string // serves pageText
	assent   string // the binary under test
	root     string
	home     string
	project  string
	env      []string // all that a process gets
}

func newWorld(t *testing.T, a agent) *world {
	t.Helper()
	w := newWorldWithoutServer(t, a)
	w.server = kit.Dev(t, "")
	w.setenv("ASSENT_URL="+w.server.URL, "ASSENT_ALLOW_SCRIPTED=1")
	w.pair()
	a.configure(w)
	return w
}

func newWorldWithoutServer(t *testing.T, a agent) *world {
	t.Helper()
	w := &world{agent: a, t: t, model: &model{}, root: folderOutsideTemp(t)}
	w.assent = kit.Must(filepath.Abs(cmp.Or(os.Getenv("ASSENT_BIN"), "../../build/bin/assent")))
	programs := kit.Must(filepath.Abs(filepath.Join(a.install, "node_modules", ".bin")))
	w.program = filepath.Join(programs, a.program)
	for _, needed := range []string{w.assent, w.program} {
		if _, err := os.Stat(needed); err != nil {
			t.Fatalf("make test-agents and make test-more-agents provide what is missing: %v", err)
		}
	}
	modelServer := httptest.NewServer(w.model)
	t.Cleanup(modelServer.Close)
	w.modelURL, w.pageURL = modelServer.URL, modelServer.URL+"/page"
	w.home, w.project = w.makeFolder("home"), w.makeFolder("project")
	w.setenv("HOME="+w.home, "TMPDIR="+w.makeFolder("tmp"), "PATH="+programs+":/usr/bin:/bin", "SHELL=/bin/bash", "LANG=C.UTF-8",
		"TERM=xterm-256color", "ASSENT_KEYRING=off")
	t.Cleanup(w.endProcesses)
	w.run("git", "init", "--quiet")
	return w
}

// pair has the owner accept the CLI, so that a test's first prompt is its own.
func (w *world) pair() {
	ask := w.command(w.assent, "ask", "First?")
	kit.Check(ask.Start())
	w.server.Approve(w.server.NextPrompt().Text("id"))
	w.server.Deny(w.server.NextPrompt().Text("id"))
	_ = ask.Wait() // it reports the denial
}

// folderOutsideTemp avoids the temp folder, where agents and rules allow more than in a real project.
func folderOutsideTemp(t *testing.T) string {
	cache := kit.Must(os.UserCacheDir())
	kit.Check(os.MkdirAll(cache, 0o700))
	folder := kit.Must(filepath.EvalSymlinks(kit.Must(os.MkdirTemp(cache, "assent-agenttest-"))))
	t.Cleanup(func() { kit.Check(os.RemoveAll(folder)) })
	return folder
}

func (w *world) makeFolder(name string) string {
	folder := filepath.Join(w.root, name)
	kit.Check(os.Mkdir(folder, 0o700))
	return folder
}

// setenv adds variables, as NAME=value, for the processes that start from now on.
func (w *world) setenv(variables ...string) { w.env = append(w.env, variables...) }

func (w *world) inHome(name string) string    { return filepath.Join(w.home, name) }
func (w *world) inProject(name string) string { return filepath.Join(w.project, name) }

// exists reports whether the project has this file.
func (w *world) exists(name string) bool {
	_, err := os.Stat(w.inProject(name))
	return err == nil
}

// writeFile makes the folders on the way, and a file that can be executed, since some hooks must be.
func writeFile(path, content string) {
	kit.Check(os.MkdirAll(filepath.Dir(path), 0o700))
	kit.Check(os.WriteFile(path, []byte(content), 0o700))
}

func readFile(path string) string { return string(kit.Must(os.ReadFile(path))) }

// installHook runs assent hook install, and does what that leaves to the user.
func (w *world) installHook(flags ...string) {
	w.t.Helper()
	w.run(w.assent, append([]string{"hook", "install", w.name}, flags...)...)
	if w.trustHooks != nil {
		w.trustHooks(w)
	}
}

// eventually is kit.Eventually for conditions that wait on an agent, and may cost a process to check.
func eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}
