package cli_test

import (
	"bytes"
	"context"
	"os"
	"os/exec"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

// machine runs processes that have paired with a dev server of their own.
type machine struct {
	*kit.Server
	folder string
}

func newMachine(t testing.TB, settings string) machine {
	m := machine{kit.Dev(t, settings), t.TempDir()}
	finish := m.start("", "assent", "ask", "First?")
	m.Approve(m.NextPrompt().Text("id"))
	m.Deny(m.NextPrompt().Text("id"))
	finish()
	return m
}

func (m machine) command(argv ...string) *exec.Cmd {
	ctx, kill := context.WithCancel(context.Background())
	m.T.Cleanup(kill)
	command := exec.CommandContext(ctx, argv[0], argv[1:]...)
	command.Dir = m.folder
	command.Env = append(os.Environ(),
		"ASSENT_URL="+m.URL, "ASSENT_HOME="+m.folder+"/home", "HOME="+m.folder, "ASSENT_ALLOW_SCRIPTED=1", "CDPATH=", "GORACE=atexit_sleep_ms=0")
	return command
}

type outcome struct {
	code           int
	stdout, stderr string
}

// start returns a function that waits for the process.
func (m machine) start(stdin string, argv ...string) func() outcome {
	var stdout, stderr bytes.Buffer
	command := m.command(argv...)
	command.Stdin, command.Stdout, command.Stderr = strings.NewReader(stdin), &stdout, &stderr
	kit.Check(command.Start())
	return func() outcome {
		_ = command.Wait() // the exit code tells
		return outcome{command.ProcessState.ExitCode(), stdout.String(), stderr.String()}
	}
}
