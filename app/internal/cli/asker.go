package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/assent/assent/internal/version"
	"github.com/assent/assent/internal/visible"
	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/wire"
)

// program is the name under which every command shares one pairing.
const program = "Assent CLI"

func bindTimeout(command *cobra.Command, timeout *time.Duration, fallback time.Duration) {
	command.Flags().DurationVar(timeout, "timeout", fallback, "how long to wait; a request lives 10m at most")
}

// askOwner puts a request to the owner in the command's name. Its error carries the exit code.
func askOwner(command *cobra.Command, timeout time.Duration, request agent.Request) (*agent.Approval, error) {
	if timeout <= 0 {
		return nil, errors.New("--timeout must be positive, such as 90s or 2m")
	}
	asker, err := newAgent(command.CommandPath(), command.ErrOrStderr())
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(command.Context(), timeout)
	defer cancel()
	approval, err := asker.Ask(ctx, request)
	if err != nil {
		return nil, explain(err)
	}
	return approval, nil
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
