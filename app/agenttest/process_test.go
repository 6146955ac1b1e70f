//go:build agents

package agenttest

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"

	kit "github.com/assent/assent/app/testkit"
)

// command returns a command that runs in the project, with nothing of the developer's environment.
func (w *world) command(program string, arguments ...string) *exec.Cmd {
	command := exec.Command(program, arguments...)
	command.Dir, command.Env = w.project, w.env
	return command
}

// run runs a command that must succeed, and returns what it printed.
func (w *world) run(program string, arguments ...string) string {
	w.t.Helper()
	output, err := w.command(program, arguments...).CombinedOutput()
	if err != nil {
		w.t.Fatalf("%s %q: %v\n%s", program, arguments, err, output)
	}
	return string(output)
}

// headlessRun is an agent that works through one prompt, with no terminal.
type headlessRun struct {
	w       *world
	process *os.Process
	log     string
	ended   chan struct{}
}

// runHeadless starts the agent on a script. What it prints is shown if the test fails.
func (w *world) runHeadless(s *script, flags ...string) *headlessRun {
	log := kit.Must(os.CreateTemp(w.root, "output-")) // a pipe would be held open by what the agent leaves running
	defer log.Close()
	command := w.command(w.program, append(w.headless(s.prompt), flags...)...)
	command.Stdout, command.Stderr = log, log
	kit.Check(command.Start())
	run := &headlessRun{w: w, process: command.Process, log: log.Name(), ended: make(chan struct{})}
	go func() {
		_ = command.Wait() // agents differ in how they exit after a denial
		close(run.ended)
	}()
	w.t.Cleanup(func() {
		if w.t.Failed() {
			w.t.Logf("%s printed:\n%s", w.name, readFile(run.log))
		}
	})
	return run
}

// wait waits for the agent to exit.
func (r *headlessRun) wait() {
	r.w.t.Helper()
	eventually(r.w.t, r.w.name+" to exit", func() bool {
		select {
		case <-r.ended:
			return true
		default:
			return false
		}
	})
}

// processes lists what runs in this world. They are known by its HOME, since agents move children to process groups of their own.
func (w *world) processes() (ids []int) {
	for _, path := range kit.Must(filepath.Glob("/proc/[0-9]*/environ")) {
		environment, err := os.ReadFile(path)
		if err == nil && slices.Contains(strings.Split(string(environment), "\x00"), "HOME="+w.home) {
			ids = append(ids, kit.Must(strconv.Atoi(filepath.Base(filepath.Dir(path)))))
		}
	}
	return ids
}

func (w *world) endProcesses() {
	eventually(w.t, "the agent's processes to end", func() bool {
		ids := w.processes()
		for _, id := range ids {
			_ = syscall.Kill(id, syscall.SIGKILL) // it may have ended by itself
		}
		return len(ids) == 0
	})
}
