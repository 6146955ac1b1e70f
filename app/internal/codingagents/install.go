package codingagents

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"

	"mvdan.cc/sh/v3/syntax"

	"github.com/assent/assent/app/internal/gate"
)

const programName = "assent"

// Install implements [approver.Machine].
func (m *Machine) Install(ctx context.Context, agent string) error {
	return runAssent(ctx, "hook", "install", agent, "--url", m.Issuer)
}

// Uninstall implements [approver.Machine].
func (m *Machine) Uninstall(ctx context.Context, agent string) error {
	return runAssent(ctx, "hook", "uninstall", agent)
}

// runAssent leaves the work to the program that the hook will run, so that the two agree on the hook's flags.
func runAssent(ctx context.Context, args ...string) error {
	program, err := findProgram()
	if err != nil {
		return err
	}
	var complaint bytes.Buffer
	command := exec.CommandContext(ctx, program, args...)
	command.Stderr = &complaint
	err = command.Run()
	switch said := strings.TrimPrefix(strings.Join(strings.Fields(complaint.String()), " "), "assent: "); {
	case err == nil:
		return nil
	case said != "":
		return errors.New(strings.TrimSuffix(said, "."))
	}
	return fmt.Errorf("%s failed: %w", program, err)
}

// findProgram returns the assent that came with this program, which may be the desktop app, or else the one on PATH.
func findProgram() (string, error) {
	if own, err := os.Executable(); err == nil {
		if beside, err := exec.LookPath(filepath.Join(filepath.Dir(own), programName)); err == nil {
			return beside, nil
		}
	}
	if onPath, err := exec.LookPath(programName); err == nil {
		return onPath, nil
	}
	return "", errors.New("the assent command, which hooks run, is neither beside this app nor on its PATH")
}

// asTyped returns the shortest way to name the program in a shell.
func asTyped(program string) string {
	if onPath, err := exec.LookPath(programName); err == nil && gate.Resolve(onPath) == gate.Resolve(program) {
		return programName
	}
	quoted, err := syntax.Quote(program, syntax.LangPOSIX)
	if err != nil || runtime.GOOS == "windows" { // whose shells share no way to quote a program
		return programName
	}
	return quoted
}
