package batchfile

import (
	"os/exec"
	"path/filepath"
	"syscall"

	"golang.org/x/sys/windows"
)

// Prepare has the system's cmd.exe run a command that is a batch file, or
// refuses its arguments. Other commands stay as they are.
func Prepare(command *exec.Cmd) error {
	program, err := exec.LookPath(command.Path) // which adds the extension, as Start would
	if err != nil || !Is(program) {
		return err
	}
	if program, err = filepath.Abs(program); err != nil {
		return err
	}
	line, err := CommandLine(program, command.Args[1:])
	if err != nil {
		return err
	}
	system, err := windows.GetSystemDirectory()
	command.Path, command.SysProcAttr = filepath.Join(system, "cmd.exe"), &syscall.SysProcAttr{CmdLine: line}
	return err
}
