// Package secrets holds the commands for the keys that Assent keeps: assent secret
// adds, lists and removes them, and assent with runs a program that may use them.
package secrets

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/assent/assent/app/internal/cli/asking"
	"github.com/assent/assent/app/internal/cli/result"
	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/internal/visible"
	"github.com/assent/assent/sdk/agent"
)

const changeTimeout = 5 * time.Minute

// Secret returns the command assent secret.
func Secret() *cobra.Command {
	command := &cobra.Command{
		Use:   "secret",
		Short: "Have Assent hold API keys and SSH keys",
		Long: `Have Assent hold API keys and SSH keys. A program under assent with can then use
them, one approved call at a time, and never has the key.`,
		Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return errors.New("secret needs a subcommand: add, list or remove")
		},
	}
	command.AddCommand(addCommand(), listCommand(), removeCommand())
	return command
}

func listCommand() *cobra.Command {
	var options asking.Options
	var asJSON bool
	command := &cobra.Command{
		Use:   "list",
		Short: "List the secrets, without their keys",
		Args:  cobra.NoArgs,
		RunE:  func(command *cobra.Command, _ []string) error { return list(command, options, asJSON) },
	}
	options.BindServer(command, asking.DefaultTimeout)
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON, with the headers, the variables and SSH public keys")
	return command
}

func list(command *cobra.Command, options asking.Options, asJSON bool) error {
	asker, err := options.NewAgent(command)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(command.Context(), options.Timeout)
	defer cancel()
	listing, err := secretuse.FetchListing(ctx, asker)
	switch {
	case err != nil:
		return asking.Explain(err)
	case asJSON:
		return result.Failed(result.PrintJSON(command.OutOrStdout(), listing))
	case len(listing.Secrets) == 0:
		fmt.Fprintln(command.ErrOrStderr(), "There are no secrets. Add one with assent secret add.")
		return nil
	}
	table := tabwriter.NewWriter(command.OutOrStdout(), 0, 0, 2, ' ', 0)
	for _, each := range listing.Secrets {
		added := each.AddedAt.Local().Format(time.DateOnly)
		use := strings.TrimSpace(each.Summary() + " " + each.Fingerprint)
		fmt.Fprintf(table, "%s\tadded %s\t%s\n", visible.Text(each.Name), added, visible.Text(use))
	}
	return result.Failed(table.Flush())
}

func removeCommand() *cobra.Command {
	var options asking.Options
	command := &cobra.Command{
		Use:   "remove NAME",
		Short: "Remove a secret, once the owner approves",
		Long: `Remove a secret, once the owner approves with a click. Assent erases its copy of the key.
The key stays valid at its service, and in earlier backups.

The exit codes are those of assent ask.`,
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			name, err := secretuse.ParseName(args[0])
			if err != nil {
				return err
			}
			removal := secretuse.Removal{Type: secretuse.RemoveType, Name: name}
			if err := change(command, options, "Remove the secret "+name+"?", removal, secretuse.Delivery{}); err != nil {
				return err
			}
			fmt.Fprintf(command.OutOrStdout(), "The secret %s is removed.\n", name)
			return nil
		},
	}
	options.Bind(command, changeTimeout)
	return command
}

// change asks the owner, and delivers only once it has their approval. The pinned keys have
// signed that, for this very request, so the key goes to no other program that has taken the port.
func change(
	command *cobra.Command, options asking.Options, message string, detail any, delivery secretuse.Delivery,
) error {
	details, detailsErr := json.Marshal([]any{detail})
	body, bodyErr := json.Marshal(delivery)
	if err := errors.Join(detailsErr, bodyErr); err != nil {
		return result.Failed(err)
	}
	approval, err := options.AskOnce(command, agent.Request{
		Message: message, Details: details, Biometric: options.Biometric,
	})
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(command.Context(), time.Minute)
	defer cancel()
	answer, err := asking.Redeem(ctx, approval, secretuse.ChangePath, body)
	if err != nil {
		return &result.Failure{
			Code: result.CodeNoServer, Cause: fmt.Errorf("the owner approved, but the change failed: %w", err),
			Hint: "assent secret list shows how things stand.",
		}
	}
	return result.Failed(answer.Close())
}
