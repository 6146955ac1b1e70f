package gates

import (
	"os"
	"os/exec"
	"os/signal"

	"github.com/assent/assent/app/internal/cli/result"

	"github.com/assent/assent/app/internal/gate/batchfile"
)

// become runs the program on this console, which gives it Ctrl+C too, and ends with its exit code.
func become(program string, argv []string) error {
	signal.Notify(make(chan os.Signal, 1), os.Interrupt)
	child := &exec.Cmd{Path: program, Args: argv, Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr}
	if err := batchfile.Prepare(child); err != nil {
		return err
	}
	return result.OfChild(child.Run())
}
