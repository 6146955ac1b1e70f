// Package cli is the assent command.
package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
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

// Main runs the command line and returns its exit code.
func Main() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process at once

	root := &cobra.Command{
		Use:           "assent",
		Short:         "Let agents ask before they act",
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(askCommand(), configCommand(), unpairCommand(), serveCommand(), devCommand(), versionCommand())
	command, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitOK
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
