//go:build unix

package lend

import (
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"golang.org/x/sys/unix"
)

// Execute runs the command to its end, and returns its exit code. A signal counts as in a shell.
// The command shares this process's group and terminal, and gets the signals that this process is sent.
func (r *Run) Execute(program string) (int, error) {
	// One that is ignored, as under nohup, stays so for the command.
	caught := slices.DeleteFunc([]os.Signal{
		unix.SIGINT, unix.SIGQUIT, unix.SIGTSTP, unix.SIGHUP, unix.SIGTERM, unix.SIGUSR1, unix.SIGUSR2, unix.SIGPIPE,
	}, signal.Ignored)
	signals := make(chan os.Signal, len(caught))
	signal.Notify(signals, caught...)
	defer close(signals)
	defer signal.Stop(signals)

	child, err := os.StartProcess(program, r.config.Argv, &os.ProcAttr{
		Env: r.Environment, Files: []*os.File{os.Stdin, os.Stdout, os.Stderr},
	})
	if err != nil {
		return 0, fmt.Errorf("cannot run %s: %w", program, errors.Unwrap(err))
	}
	go func() {
		for received := range signals {
			if isForCommand(received) {
				_ = child.Signal(received) // which fails only if it has ended
			}
		}
	}()
	return await(child)
}

func isForCommand(received os.Signal) bool {
	switch received {
	case unix.SIGPIPE: // of this process's own writes
		return false
	case unix.SIGINT, unix.SIGQUIT, unix.SIGTSTP: // which a terminal sends to the whole group, and twice means more
		return !slices.ContainsFunc([]*os.File{os.Stdin, os.Stdout, os.Stderr}, isForegroundOf)
	}
	return true
}

// await also reaps the orphans that the SSH agent has this process adopt.
func await(child *os.Process) (int, error) {
	for {
		var status unix.WaitStatus
		pid, err := unix.Wait4(-1, &status, unix.WUNTRACED, nil)
		switch {
		case errors.Is(err, unix.EINTR):
		case err != nil:
			return 0, err
		case pid != child.Pid:
		case status.Signaled():
			return 128 + int(status.Signal()), nil
		case status.Exited():
			return status.ExitStatus(), nil
		case isInForeground(): // the command has stopped, and the shell sees only whether this process has
			_ = unix.Kill(os.Getpid(), unix.SIGSTOP)
		}
	}
}

func isInForeground() bool {
	terminal, err := os.Open("/dev/tty")
	if err != nil {
		return false
	}
	defer terminal.Close()
	return isForegroundOf(terminal)
}

func isForegroundOf(terminal *os.File) bool {
	group, err := unix.IoctlGetInt(int(terminal.Fd()), unix.TIOCGPGRP)
	return err == nil && group == syscall.Getpgrp()
}

// isDrawnOn reports whether a file is a terminal that a program has taken out of line mode, as coding agents do.
func isDrawnOn(file *os.File) bool {
	mode, err := unix.IoctlGetTermios(int(file.Fd()), getTerminalMode)
	return err == nil && mode.Lflag&unix.ICANON == 0
}

// Restart begins this process anew with another environment, since others can read the one that it began with.
func Restart(environment Environment) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	return unix.Exec(self, os.Args, environment)
}
