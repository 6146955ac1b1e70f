// Package result says how a command ends: its exit code, its message on standard error, and its JSON.
// A command returns a [Failure] or an [Exit] as its error. Any other error counts as wrong use.
package result

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"syscall"

	"github.com/assent/assent/internal/visible"
)

// Exit codes. Those from exitDenied on are ask's; other commands fail with exitFailed.
const (
	CodeOK       = 0
	CodeFailed   = 1
	CodeUsage    = 2
	CodeDenied   = 1
	CodeExpired  = 3
	CodeNoServer = 4
	CodeNotRun   = 125 // the command that run or mcp would have started
)

// Failure ends a command with an exit code. Any other error is wrong use.
type Failure struct {
	Code  int
	Cause error
	Hint  string // what to do about it
}

func (f *Failure) Error() string { return f.Cause.Error() }

func (f *Failure) Unwrap() error { return f.Cause }

// Failed marks an error as a failure and not wrong use. It keeps nil.
func Failed(cause error) error {
	if cause == nil {
		return nil
	}
	return &Failure{Code: CodeFailed, Cause: cause}
}

// Exit ends a command with an exit code, when all has been said.
type Exit int

func (e Exit) Error() string { return fmt.Sprint("exit code ", int(e)) }

// OfChild passes on how a child process ended. A signal counts as in a shell.
func OfChild(err error) error {
	ended, ok := errors.AsType[*exec.ExitError](err)
	if !ok {
		return err
	}
	if status, ok := ended.Sys().(syscall.WaitStatus); ok && status.Signaled() {
		return Exit(128 + int(status.Signal()))
	}
	return Exit(ended.ExitCode())
}

// NotRun gives a command's own failures one code, which tells them from its child's.
func NotRun(err error) error {
	if _, isChilds := errors.AsType[Exit](err); isChilds || err == nil {
		return err
	}
	if ended, ok := errors.AsType[*Failure](err); ok {
		return &Failure{Code: CodeNotRun, Cause: ended.Cause, Hint: ended.Hint}
	}
	return &Failure{Code: CodeNotRun, Cause: err}
}

// Report writes the cause as one line, whatever text it quotes.
func (f *Failure) Report(w io.Writer) {
	fmt.Fprintln(w, "assent:", visible.Text(strings.Join(strings.Fields(f.Cause.Error()), " ")))
	if f.Hint != "" {
		fmt.Fprintln(w, f.Hint)
	}
}

// PrintJSON writes a value as one line.
func PrintJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}
