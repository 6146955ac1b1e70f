// Package cli is the assent command.
package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"slices"
	"syscall"

	"github.com/assent/assent/app/internal/cli/backups"
	"github.com/assent/assent/app/internal/cli/gates"
	"github.com/assent/assent/app/internal/cli/result"
	"github.com/assent/assent/app/internal/cli/secrets"
	"github.com/assent/assent/app/internal/cli/servers"
	"github.com/assent/assent/app/internal/cli/upkeep"

	"github.com/spf13/cobra"

	"github.com/assent/assent/internal/version"
)

// Main runs the command line and returns its exit code.
func Main() int {
	// A signal that is ignored, as under nohup, stays so for the command that run starts.
	signals := slices.DeleteFunc([]os.Signal{os.Interrupt, syscall.SIGHUP}, signal.Ignored)
	ctx, stop := signal.NotifyContext(context.Background(), append(signals, syscall.SIGTERM)...)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process at once

	root := Root()
	command, err := root.ExecuteContextC(ctx)
	if err == nil {
		return result.CodeOK
	}
	if code, ok := errors.AsType[result.Exit](err); ok {
		return int(code)
	}
	ended, ok := errors.AsType[*result.Failure](err)
	if !ok {
		ended = &result.Failure{
			Code: result.CodeUsage, Cause: err, Hint: fmt.Sprintf("See %s --help.", command.CommandPath()),
		}
	}
	ended.Report(root.ErrOrStderr())
	return ended.Code
}

// Root returns the command assent, with all its subcommands.
func Root() *cobra.Command {
	root := &cobra.Command{
		Use:           "assent",
		Short:         "Let agents ask before they act",
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddCommand(
		gates.Ask(), gates.Run(), gates.Hook(), gates.Explain(), gates.MCP(), upkeep.Config(), upkeep.Doctor(),
		upkeep.Receipt(), upkeep.Unpair(), backups.Backup(), backups.Restore(), backups.Repair(), servers.Serve(),
		servers.Dev(), secrets.Secret(), versionCommand(),
	)
	root.AddCommand(secrets.With())
	return root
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
