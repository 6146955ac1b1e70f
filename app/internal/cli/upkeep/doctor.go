// Package upkeep has the commands that check and change the set-up: doctor, config, receipt and unpair.
package upkeep

import (
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/assent/assent/app/internal/cli/result"
	"github.com/assent/assent/app/internal/gate/hook"

	"github.com/spf13/cobra"

	"github.com/assent/assent/app/internal/doctor"
	"github.com/assent/assent/internal/visible"
	"github.com/assent/assent/sdk/agent"
)

// Doctor returns the command assent doctor.
func Doctor() *cobra.Command {
	var asJSON bool
	var folder string
	command := &cobra.Command{
		Use:   "doctor",
		Short: "Check the server, store, pairing, passkey, notifications, log and hooks",
		Long:  "Check the server, store, pairing, passkey, notifications, log and hooks, and say how to mend each.\nThe exit code is 1 if a check fails; a warning does not count.",
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			config, err := agent.ConfigFromEnv(hook.ClientName)
			if err != nil {
				return result.Failed(err)
			}
			ctx, cancel := context.WithTimeout(command.Context(), time.Minute)
			defer cancel()
			findings := doctor.Examine(ctx, config, folder)
			if asJSON {
				err = result.PrintJSON(command.OutOrStdout(), findings)
			} else {
				printFindings(command.OutOrStdout(), findings)
			}
			if slices.ContainsFunc(findings, func(finding doctor.Finding) bool { return finding.Level == doctor.Failure }) {
				return result.Exit(result.CodeFailed)
			}
			return result.Failed(err)
		},
	}
	command.Flags().BoolVar(&asJSON, "json", false, "print the findings as JSON")
	command.Flags().StringVar(
		&folder, "data", "",
		"the `DIR` of the store to check if no server answers (default: the one that the desktop app uses)",
	)
	return command
}

func printFindings(out io.Writer, findings []doctor.Finding) {
	for _, finding := range findings {
		fmt.Fprintf(out, "%-8s %s: %s\n", finding.Level, finding.Check, visible.Text(finding.Detail))
		if finding.Mend != "" {
			fmt.Fprintf(out, "%-8s %s\n", "", finding.Mend)
		}
	}
}
