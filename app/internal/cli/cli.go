// Package cli is the assent command.
package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/assent/assent/internal/version"
	"github.com/assent/assent/internal/visible"
)

// Exit codes. Those from exitDenied on are ask's; other commands fail with exitFailed.
const (
	exitOK       = 0
	exitFailed   = 1
	exitUsage    = 2
	exitDenied   = 1
	exitExpired  = 3
	exitNoServer = 4
)

// failure ends a command with an exit code. Any other error is wrong use.
type failure struct {
	code  int
	cause error
	hint  string
}

func (f *failure) Error() string { return f.cause.Error() }

func (f *failure) Unwrap() error { return f.cause }

func failed(cause error) error {
	if cause == nil {
		return nil
	}
	return &failure{code: exitFailed, cause: cause}
}

// exit ends a command with an exit code, when all has been said.
type exit int

func (e exit) Error() string { return fmt.Sprint("exit code ", int(e)) }

// exitOf passes on how a child process ended. A signal counts as in a shell.
func exitOf(err error) error {
	ended, ok := errors.AsType[*exec.ExitError](err)
	if !ok {
		return err
	}
	if status, ok := ended.Sys().(syscall.WaitStatus); ok && status.Signaled() {
		return exit(128 + int(status.Signal()))
	}
	return exit(ended.ExitCode())
}

// notRun gives a command's own failures one code, which tells them from its child's.
func notRun(err error) error {
	if _, isChilds := errors.AsType[exit](err); isChilds || err == nil {
		return err
	}
	if ended, ok := errors.AsType[*failure](err); ok {
		return &failure{code: exitNotRun, cause: ended.cause, hint: ended.hint}
	}
	return &failure{code: exitNotRun, cause: err}
}

// Main runs the command line and returns its exit code.
func Main() int {
	// A signal that is ignored, as under nohup, stays so for the command that run starts.
	signals := slices.DeleteFunc([]os.Signal{os.Interrupt, syscall.SIGHUP}, signal.Ignored)
	ctx, stop := signal.NotifyContext(context.Background(), append(signals, syscall.SIGTERM)...)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process at once

	root := &cobra.Command{
		Use:           "assent",
		Short:         "Let agents ask before they act",
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(
		askCommand(), runCommand(), hookCommand(), explainCommand(), mcpCommand(), configCommand(), doctorCommand(),
		receiptCommand(), unpairCommand(), backupCommand(), restoreCommand(), serveCommand(), devCommand(), versionCommand(),
	)
	command, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitOK
	}
	if code, ok := errors.AsType[exit](err); ok {
		return int(code)
	}
	ended, ok := errors.AsType[*failure](err)
	if !ok {
		ended = &failure{code: exitUsage, cause: err, hint: fmt.Sprintf("See %s --help.", command.CommandPath())}
	}
	ended.report(root.ErrOrStderr())
	return ended.code
}

// report writes the cause as one line, whatever text it quotes.
func (f *failure) report(w io.Writer) {
	fmt.Fprintln(w, "assent:", visible.Text(strings.Join(strings.Fields(f.cause.Error()), " ")))
	if f.hint != "" {
		fmt.Fprintln(w, f.hint)
	}
}

func printJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  cobra.NoArgs,
		Run: func(command *cobra.Command, _ []string) {
			fmt.Fprintln(command.OutOrStdout(), "assent", version.Number)
		},
	}
}
