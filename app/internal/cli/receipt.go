package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/assent/assent/internal/visible"
	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/receipt"
)

const maxReceiptBytes = 64 << 20

func receiptCommand() *cobra.Command {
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
			asker, err := ownAgent()
			if err != nil {
				return err
			}
			return failed(asker.UnpinOwner())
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
	keys, err := readOwnerKeys("--key", o.keys)
	if err == nil && o.details != "" {
		o.Details, err = readDetails(o.details)
	}
	data, readErr := readFile(path, maxReceiptBytes)
	if err := errors.Join(err, readErr); err != nil {
		return err
	}
	presented, err := receipt.Parse(data)
	var approved receipt.Approved
	if err == nil {
		approved, err = presented.Verify(keys, o.Expected)
	}
	if err != nil {
		return &failure{code: exitDenied, cause: fmt.Errorf("the receipt does not hold: %w", err)}
	}
	fmt.Fprintf(command.OutOrStdout(), "The owner's passkey approved this.\n  Request   %s\n  Audience  %s\n  Message   %s\n  Details   %s\n  Expiry    %s\n",
		visible.Text(approved.RequestID), visible.Text(cmp.Or(approved.Resource.ID, approved.Client.ID)), visible.Text(approved.Message),
		visible.Text(string(approved.Details)), approved.ExpiresAt.Format(time.RFC3339))
	return nil
}

func readOwnerKeys(flag, path string) (receipt.Keys, error) {
	if path == "" {
		return receipt.Keys{}, fmt.Errorf("%s needs the file of the owner's keys, which Assent's Settings page exports", flag)
	}
	data, err := readFile(path, 1<<20)
	if err != nil {
		return receipt.Keys{}, fmt.Errorf("%s: %w", flag, err)
	}
	return receipt.ParseKeys(data)
}

func saveReceipt(ctx context.Context, approval *agent.Approval, path string) error {
	fetched, err := approval.Receipt(ctx)
	var encoded []byte
	if err == nil {
		encoded, err = json.Marshal(fetched)
	}
	if err == nil {
		err = os.WriteFile(path, append(encoded, '\n'), 0o600)
	}
	if err != nil {
		return &failure{code: exitNoServer, cause: fmt.Errorf("the request was approved, and its receipt was not saved: %w", err)}
	}
	return nil
}
