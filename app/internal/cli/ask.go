package cli

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/wire"
)

type askOptions struct {
	details, resource, receiptFile string
	gateOptions
	json bool
}

func askCommand() *cobra.Command {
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
	options.bind(command, defaultTimeout)
	flags.BoolVar(&options.json, "json", false, "print the outcome, and the token, as JSON")
	return command
}

type askOutcome struct {
	Status      string `json:"status"`
	AccessToken string `json:"access_token,omitempty"`
}

func (o askOptions) run(command *cobra.Command, message string) error {
	request := agent.Request{Message: message, Resource: o.resource, Biometric: o.biometric || o.receiptFile != ""}
	var err error
	if command.Flags().Changed("details") {
		if request.Details, err = readDetails(o.details); err != nil {
			return fmt.Errorf("--details: %w", err)
		}
	}
	approval, err := o.askOnce(command, request)
	if ended, ok := errors.AsType[*failure](err); ok && o.json {
		if status := map[int]string{exitDenied: "denied", exitExpired: "expired"}[ended.code]; status != "" {
			_ = printJSON(command.OutOrStdout(), askOutcome{Status: status}) // the exit code says the same
		}
	}
	if err == nil && o.receiptFile != "" {
		err = saveReceipt(command.Context(), approval, o.receiptFile)
	}
	switch {
	case err != nil:
		return err
	case o.json:
		return failed(printJSON(command.OutOrStdout(), askOutcome{Status: "approved", AccessToken: approval.AccessToken}))
	case slices.Contains(approval.Claims.AMR, wire.ApprovedByRule):
		fmt.Fprintln(command.ErrOrStderr(), "Approved by a rule.")
	default:
		fmt.Fprintln(command.ErrOrStderr(), "Approved.")
	}
	return nil
}

func readDetails(argument string) (json.RawMessage, error) {
	text := []byte(argument)
	if path, isFile := strings.CutPrefix(argument, "@"); isFile {
		var err error
		if text, err = readFile(path, 2*capability.MaxDetailsBytes); err != nil { // UTF-16 doubles it
			return nil, err
		}
	}
	const shape = `must be a JSON object or array, such as {"type":"request_approval","target":"production"}`
	text = strictjson.FromEditor(text)
	fault, isBroken := errors.AsType[*strictjson.Error](strictjson.Check(text))
	switch text = bytes.TrimSpace(text); {
	case bytes.HasPrefix(text, []byte("{")) && !isBroken:
		return slices.Concat([]byte("["), text, []byte("]")), nil
	case bytes.HasPrefix(text, []byte("[")) && !isBroken:
		return text, nil
	case isBroken && bytes.ContainsAny(text, "{["):
		return nil, fmt.Errorf("line %d: %w", fault.Line, fault)
	}
	return nil, errors.New(shape)
}

func readFile(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, limit+1))
	if int64(len(data)) > limit {
		return nil, fmt.Errorf("%s is larger than %d MiB", path, limit>>20)
	}
	return data, err
}
