package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/assent/assent/app/internal/hook"
	"github.com/assent/assent/internal/version"
	"github.com/assent/assent/internal/visible"
	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/receipt"
	"github.com/assent/assent/sdk/wire"
)

// program is the name under which every command shares one pairing.
const program = hook.ClientName

const defaultTimeout = 2 * time.Minute

// gateOptions are the flags of every command that asks the owner.
type gateOptions struct {
	biometric bool
	timeout   time.Duration
	url       string
	serverKey string
	ownerKeys string
}

func (o *gateOptions) bind(command *cobra.Command, timeout time.Duration) {
	flags := command.Flags()
	flags.BoolVar(&o.biometric, "biometric", false, "accept only a passkey's approval")
	flags.StringVar(&o.ownerKeys, "owner-keys", "", "with --biometric, accept only the passkeys in this `FILE`")
	flags.DurationVar(&o.timeout, "timeout", timeout, "how long to wait; a request lives 10m at most")
	flags.StringVar(&o.url, "url", "", "the server, whatever ASSENT_URL says")
	flags.StringVar(&o.serverKey, "server-key", "", "accept only the server with this key `FINGERPRINT`, which assent doctor prints")
}

// askOnce puts a request to the owner in the command's name. Its error carries the exit code.
func (o gateOptions) askOnce(command *cobra.Command, request agent.Request) (*agent.Approval, error) {
	config, err := o.config(command)
	if err != nil {
		return nil, err
	}
	config.OneShot = true
	asker, err := agent.New(config)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(command.Context(), o.timeout)
	defer cancel()
	approval, err := asker.Ask(ctx, request)
	if err != nil {
		return nil, explain(err)
	}
	return approval, nil
}

func (o gateOptions) config(command *cobra.Command) (agent.Config, error) {
	if o.timeout <= 0 {
		return agent.Config{}, errors.New("--timeout must be positive, such as 90s or 2m")
	}
	config, err := agent.ConfigFromEnv(program)
	if err == nil && command.Flags().Changed("owner-keys") {
		config.OwnerKeys, err = readOwnerKeys("--owner-keys", o.ownerKeys)
	}
	config.URL, config.ServerKey = cmp.Or(o.url, config.URL), o.serverKey
	config.Display = wire.AgentDisplay{Name: command.CommandPath(), Type: "cli", Runtime: "shell", Version: version.Number}
	progress := command.ErrOrStderr()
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
	return config, err
}

// bindBeforeChild is bind for a command whose arguments are another program's, flags and all.
func (o *gateOptions) bindBeforeChild(command *cobra.Command) {
	o.bind(command, defaultTimeout)
	command.Flags().SetInterspersed(false)
	command.SetFlagErrorFunc(func(_ *cobra.Command, err error) error { return notRun(err) })
}

// newAgent returns the CLI as the environment and the flags set it up.
func (o gateOptions) newAgent(command *cobra.Command) (*agent.Agent, error) {
	config, err := o.config(command)
	if err != nil {
		return nil, err
	}
	return agent.New(config)
}

// identifyServer finds out which server would be asked. The owner has no part in it, so --timeout does not apply.
func identifyServer(ctx context.Context, asker *agent.Agent) (agent.Server, error) {
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	return asker.Server(ctx)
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
	case errors.Is(err, receipt.ErrUnknownPasskey):
		return &failure{code: exitNoServer, cause: err, hint: "Only if you added or replaced a passkey yourself: export the --owner-keys file again or, without one, run assent receipt unpin."}
	case errors.Is(err, agent.ErrWrongServer):
		return &failure{code: exitNoServer, cause: err, hint: "If you replaced the server yourself, run assent unpair and ask again."}
	}
	return &failure{code: exitNoServer, cause: err}
}

// ownAgent returns the CLI as the environment sets it up, for commands that ask nothing.
func ownAgent() (*agent.Agent, error) {
	config, err := agent.ConfigFromEnv(program)
	if err != nil {
		return nil, failed(err)
	}
	return agent.New(config)
}

func unpairCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "unpair",
		Short: "Forget the server at ASSENT_URL and its pinned keys",
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			asker, err := ownAgent()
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
