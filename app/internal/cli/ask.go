package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/assent/assent/backend/capability"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/version"
	"github.com/assent/assent/internal/visible"
	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/wire"
)

// program is the name under which every command shares one pairing.
const program = "Assent CLI"

type askOptions struct {
	details   string
	biometric bool
	timeout   time.Duration
	json      bool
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
	flags.BoolVar(&options.biometric, "biometric", false, "accept only a passkey's approval")
	flags.DurationVar(&options.timeout, "timeout", 2*time.Minute, "how long to wait; a request lives 10m at most")
	flags.BoolVar(&options.json, "json", false, "print the outcome, and the token, as JSON")
	return command
}

type askOutcome struct {
	Status      string `json:"status"`
	AccessToken string `json:"access_token,omitempty"`
}

func (o askOptions) run(command *cobra.Command, message string) error {
	if o.timeout <= 0 {
		return errors.New("--timeout must be positive, such as 90s or 2m")
	}
	request := agent.Request{Message: message, Biometric: o.biometric}
	var err error
	if command.Flags().Changed("details") {
		if request.Details, err = readDetails(o.details); err != nil {
			return fmt.Errorf("--details: %w", err)
		}
	}
	asker, err := newAgent("assent ask", command.ErrOrStderr())
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(command.Context(), o.timeout)
	defer cancel()
	approval, err := asker.Ask(ctx, request)
	if err != nil {
		ended := explain(err)
		if status := map[int]string{exitDenied: "denied", exitExpired: "expired"}[ended.code]; status != "" && o.json {
			_ = printJSON(command.OutOrStdout(), askOutcome{Status: status}) // the exit code says the same
		}
		return ended
	}
	if o.json {
		return failed(printJSON(command.OutOrStdout(), askOutcome{Status: "approved", AccessToken: approval.AccessToken}))
	}
	fmt.Fprintln(command.ErrOrStderr(), "Approved.")
	return nil
}

func newAgent(name string, progress io.Writer) (*agent.Agent, error) {
	config, err := agent.ConfigFromEnv(program)
	if err != nil {
		return nil, err
	}
	config.Display = wire.AgentDisplay{Name: name, Type: "cli", Runtime: "shell", Version: version.Number}
	config.OnWait = func(wait agent.Wait) {
		switch {
		case wait.PairingCode != "":
			fmt.Fprintf(progress, "First use: approve the pairing with the code %s in Assent, or at\n", wait.PairingCode)
		case wait.Pairing:
			fmt.Fprintln(progress, "Waiting for the pairing that another command began. Approve it in Assent, or at")
		default:
			fmt.Fprintln(progress, "Waiting for approval in Assent, or at")
		}
		fmt.Fprintln(progress, " ", visible.Text(wait.URL))
	}
	return agent.New(config)
}

// explain gives a failed Ask its exit code, and says what to do about it.
func explain(err error) *failure {
	switch {
	case errors.Is(err, agent.ErrDenied):
		return &failure{code: exitDenied, cause: err}
	case errors.Is(err, context.Canceled):
		return &failure{code: exitExpired, cause: errors.New("interrupted; the request is withdrawn")}
	case errors.Is(err, agent.ErrExpired):
		return &failure{code: exitExpired, cause: errors.New("the owner did not answer in time")}
	case errors.Is(err, agent.ErrInvalid):
		return &failure{code: exitUsage, cause: err}
	case errors.Is(err, agent.ErrUnreachable):
		return &failure{code: exitNoServer, cause: err, hint: "Start the Assent app or assent serve, or set ASSENT_URL."}
	case errors.Is(err, agent.ErrWrongServer):
		return &failure{code: exitNoServer, cause: err, hint: "If you replaced the server yourself, run assent unpair and ask again."}
	}
	return &failure{code: exitNoServer, cause: err}
}

func readDetails(argument string) (json.RawMessage, error) {
	text := []byte(argument)
	if path, isFile := strings.CutPrefix(argument, "@"); isFile {
		var err error
		if text, err = readFile(path, 2*capability.MaxDetailsBytes); err != nil { // UTF-16 doubles it
			return nil, err
		}
	}
	text = bytes.TrimSpace(strictjson.FromEditor(text))
	if bytes.HasPrefix(text, []byte("{")) {
		if err := strictjson.Check(text); err != nil {
			return nil, err
		}
		return slices.Concat([]byte("["), text, []byte("]")), nil
	}
	if !bytes.HasPrefix(text, []byte("[")) {
		return nil, errors.New(`must be a JSON object or array, such as {"type":"request_approval","target":"production"}`)
	}
	return text, strictjson.Check(text)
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

func unpairCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "unpair",
		Short: "Forget the server at ASSENT_URL and its pinned keys",
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			asker, err := newAgent(program, command.ErrOrStderr())
			if err != nil {
				return err
			}
			switch wasPaired, err := asker.Unpair(command.Context()); {
			case err != nil:
				return failed(err)
			case wasPaired:
				fmt.Fprintln(command.OutOrStdout(), "Unpaired. The next request pairs afresh.")
			default:
				fmt.Fprintln(command.OutOrStdout(), "There was no pairing with that server.")
			}
			return nil
		},
	}
}
