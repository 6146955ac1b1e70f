// Package gates has the commands that put an action to the owner (ask, run, mcp
// and hook), and explain, which shows how one is judged.
package gates

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/assent/assent/app/internal/cli/asking"
	"github.com/assent/assent/app/internal/cli/result"

	"github.com/spf13/cobra"

	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/wire"
)

type askOptions struct {
	details, resource, receiptFile string
	asking.Options
	json bool
}

// Ask returns the command assent ask.
func Ask() *cobra.Command {
	var options askOptions
	command := &cobra.Command{
		Use:   "ask MESSAGE",
		Short: "Ask the owner, and wait for the answer",
		Long: `Ask the owner, and wait for the answer. The first use pairs with the server.

Exit codes: 0 approved, 1 denied, 2 wrong use, 3 expired or timed out,
4 no server, or not the paired one.`,
		Example: `  assent ask "Deploy to production?" && ./deploy
  assent ask "Buy it?" --details '{"type":"purchase","merchant":"Acme","amount":{"value":"29.99","currency":"USD"}}'`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return fmt.Errorf("ask takes one message, in quotes, and got %d arguments", len(args))
			}
			return nil
		},
		RunE: func(command *cobra.Command, args []string) error { return options.run(command, args[0]) },
	}
	flags := command.Flags()
	flags.StringVar(&options.details, "details", "", "authorization_details as `JSON` (an object or an array), or @FILE")
	flags.StringVar(&options.resource, "resource", "", "the `URL` of the API that the approval is for")
	flags.StringVar(&options.receiptFile, "receipt", "", "save the passkey's receipt in `FILE`; implies --biometric")
	options.Bind(command, asking.DefaultTimeout)
	flags.BoolVar(&options.json, "json", false, "print the outcome, and the token, as JSON")
	return command
}

type askOutcome struct {
	Status      string `json:"status"`
	AccessToken string `json:"access_token,omitempty"`
	Note        string `json:"note,omitempty"` // the owner's, with a denial
}

func (o askOptions) run(command *cobra.Command, message string) error {
	request := agent.Request{Message: message, Resource: o.resource, Biometric: o.Biometric || o.receiptFile != ""}
	var err error
	if command.Flags().Changed("details") {
		if request.Details, err = asking.ReadDetails(o.details); err != nil {
			return fmt.Errorf("--details: %w", err)
		}
	}
	approval, err := o.AskOnce(command, request)
	if ended, ok := errors.AsType[*result.Failure](err); ok && o.json {
		if status := map[int]string{result.CodeDenied: "denied", result.CodeExpired: "expired"}[ended.Code]; status != "" {
			_ = result.PrintJSON(command.OutOrStdout(), askOutcome{Status: status, Note: agent.Note(err)}) // the exit code says the same
		}
	}
	if err == nil && o.receiptFile != "" {
		err = saveReceipt(command.Context(), approval, o.receiptFile)
	}
	switch {
	case err != nil:
		return err
	case o.json:
		return result.Failed(result.PrintJSON(command.OutOrStdout(), askOutcome{
			Status: "approved", AccessToken: approval.AccessToken,
		}))
	case slices.Contains(approval.Claims.AMR, wire.ApprovedByRule):
		fmt.Fprintln(command.ErrOrStderr(), "Approved by a rule.")
	default:
		fmt.Fprintln(command.ErrOrStderr(), "Approved.")
	}
	return nil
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
		return &result.Failure{
			Code: result.CodeNoServer, Cause: fmt.Errorf("the request was approved, and its receipt was not saved: %w", err),
		}
	}
	return nil
}
