package upkeep

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/assent/assent/app/internal/cli/asking"
	"github.com/assent/assent/app/internal/cli/result"

	"github.com/spf13/cobra"

	"github.com/assent/assent/internal/visible"
	"github.com/assent/assent/sdk/receipt"
)

const maxReceiptBytes = 64 << 20

// Receipt returns the command assent receipt.
func Receipt() *cobra.Command {
	command := &cobra.Command{
		Use:   "receipt",
		Short: "Check what the owner's passkey signed",
		Args:  cobra.NoArgs,
		RunE:  func(*cobra.Command, []string) error { return errors.New("receipt needs verify or unpin") },
	}
	command.AddCommand(verifyCommand(), &cobra.Command{
		Use:   "unpin",
		Short: "Forget the owner's passkeys, so that the next biometric approval pins them anew",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			asker, err := asking.OwnAgent()
			if err != nil {
				return err
			}
			return result.Failed(asker.UnpinOwner())
		},
	})
	return command
}

type verifyOptions struct {
	receipt.Expected
	keys, details string
}

func verifyCommand() *cobra.Command {
	var options verifyOptions
	command := &cobra.Command{
		Use:   "verify FILE --key FILE",
		Short: "Verify a receipt, offline",
		Long:  "Verify a receipt, offline. The exit code is 0 if it holds, 1 if it does not, and 2 for wrong use.",
		Args:  cobra.ExactArgs(1),
		RunE:  func(command *cobra.Command, args []string) error { return options.verify(command, args[0]) },
	}
	flags := command.Flags()
	flags.StringVar(&options.keys, "key", "", "the `FILE` of the owner's public keys")
	flags.StringVar(&options.Audience, "audience", "", "the resource, or else the client id, that it must be for")
	flags.StringVar(&options.details, "details", "", "the action that it must cover, as `JSON` or @FILE")
	flags.StringVar(&options.Message, "message", "", "the binding message that it must have")
	flags.BoolVar(&options.AllowExpired, "allow-expired", false, "look at a past approval, which must not be acted on")
	return command
}

func (o verifyOptions) verify(command *cobra.Command, path string) error {
	for _, name := range []string{"audience", "details", "message"} { // an unset shell variable must not switch a check off
		if flag := command.Flags().Lookup(name); flag.Changed && flag.Value.String() == "" {
			return fmt.Errorf("--%s is empty", name)
		}
	}
	keys, err := asking.ReadOwnerKeys("--key", o.keys)
	if err == nil && o.details != "" {
		o.Details, err = asking.ReadDetails(o.details)
	}
	data, readErr := asking.ReadFile(path, maxReceiptBytes)
	if err := errors.Join(err, readErr); err != nil {
		return err
	}
	presented, err := receipt.Parse(data)
	var approved receipt.Approved
	if err == nil {
		approved, err = presented.Verify(keys, o.Expected)
	}
	if err != nil {
		return &result.Failure{Code: result.CodeDenied, Cause: fmt.Errorf("the receipt does not hold: %w", err)}
	}
	fmt.Fprintf(command.OutOrStdout(), "The owner's passkey approved this.\n  Request   %s\n  Audience  %s\n  Message   %s\n  Details   %s\n  Expiry    %s\n",
		visible.Text(approved.RequestID), visible.Text(cmp.Or(approved.Resource.ID, approved.Client.ID)),
		visible.Text(approved.Message),
		visible.Text(string(approved.Details)), approved.ExpiresAt.Format(time.RFC3339))
	return nil
}
