package lend

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"strings"

	"golang.org/x/sys/windows"

	"github.com/assent/assent/app/internal/gate/batchfile"
)

// Execute runs the command to its end on this console, which gives it Ctrl+C too, and returns its exit code.
func (r *Run) Execute(program string) (int, error) {
	signal.Notify(make(chan os.Signal, 1), os.Interrupt)
	child := &exec.Cmd{
		Path: program, Args: r.config.Argv, Env: r.Environment, Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr,
	}
	if err := batchfile.Prepare(child); err != nil {
		return 0, err
	}
	err := child.Run()
	if _, hasRun := errors.AsType[*exec.ExitError](err); err != nil && !hasRun {
		return 0, fmt.Errorf("cannot run %s: %w", program, err)
	}
	return child.ProcessState.ExitCode(), nil
}

// isDrawnOn reports whether a file is a console that a program has taken out of line mode, as coding agents do.
func isDrawnOn(file *os.File) bool {
	var output, input uint32
	isConsole := windows.GetConsoleMode(windows.Handle(file.Fd()), &output) == nil
	hasInput := windows.GetConsoleMode(windows.Handle(os.Stdin.Fd()), &input) == nil
	return isConsole && hasInput && input&windows.ENABLE_LINE_INPUT == 0
}

// Restart gives this process another environment. Windows changes the one that others read, so it goes on running.
func Restart(environment Environment) error {
	for _, variable := range os.Environ() {
		name, _, _ := strings.Cut(variable, "=")
		if name != "" && environment.Get(name) != os.Getenv(name) {
			if err := os.Unsetenv(name); err != nil {
				return err
			}
		}
	}
	return nil
}
