// Package asking holds what the commands that ask the owner share: their flags, the
// SDK's configuration, and the exit code for each failure.
package asking

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/assent/assent/app/internal/cli/result"

	"github.com/spf13/cobra"

	"github.com/assent/assent/app/internal/gate/hook"
	"github.com/assent/assent/internal/version"
	"github.com/assent/assent/internal/visible"
	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/receipt"
	"github.com/assent/assent/sdk/wire"
)

// DefaultTimeout is how long a command waits for the owner.
const DefaultTimeout = 2 * time.Minute

// Options are the flags of every command that asks the owner.
type Options struct {
	Biometric bool
	Timeout   time.Duration
	URL       string
	ServerKey string
	OwnerKeys string
}

// Bind adds the flags to a command.
func (o *Options) Bind(command *cobra.Command, timeout time.Duration) {
	flags := command.Flags()
	flags.BoolVar(&o.Biometric, "biometric", false, "accept only a passkey's approval")
	flags.StringVar(&o.OwnerKeys, "owner-keys", "", "with --biometric, accept only the passkeys in this `FILE`")
	o.BindServer(command, timeout)
}

// BindServer adds only the flags that say which server to ask, and how long to wait.
func (o *Options) BindServer(command *cobra.Command, timeout time.Duration) {
	flags := command.Flags()
	flags.DurationVar(&o.Timeout, "timeout", timeout, "how long to wait; a request lives 10m at most")
	flags.StringVar(&o.URL, "url", "", "the server, whatever ASSENT_URL says")
	flags.StringVar(
		&o.ServerKey, "server-key", "", "accept only the server with this key `FINGERPRINT`, which assent doctor prints",
	)
}

// AskOnce puts a request to the owner in the command's name. Its error carries the exit code.
func (o Options) AskOnce(command *cobra.Command, request agent.Request) (*agent.Approval, error) {
	config, err := o.Config(command)
	if err != nil {
		return nil, err
	}
	config.OneShot = true
	asker, err := agent.New(config)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(command.Context(), o.Timeout)
	defer cancel()
	approval, err := asker.Ask(ctx, request)
	if err != nil {
		return nil, Explain(err)
	}
	return approval, nil
}

// Config returns the SDK's configuration, as the environment and the flags set it.
func (o Options) Config(command *cobra.Command) (agent.Config, error) {
	if o.Timeout <= 0 {
		return agent.Config{}, errors.New("--timeout must be positive, such as 90s or 2m")
	}
	if command.Flags().Changed("owner-keys") && !o.Biometric {
		fmt.Fprintln(
			command.ErrOrStderr(), "assent: --owner-keys has no effect without --biometric, so a click can approve this",
		)
	}
	config, err := agent.ConfigFromEnv(hook.ClientName)
	if err == nil && command.Flags().Changed("owner-keys") {
		config.OwnerKeys, err = ReadOwnerKeys("--owner-keys", o.OwnerKeys)
	}
	config.URL, config.ServerKey = cmp.Or(o.URL, config.URL), o.ServerKey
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

// BindBeforeChild is bind for a command whose arguments are another program's, flags and all.
func (o *Options) BindBeforeChild(command *cobra.Command) {
	o.Bind(command, DefaultTimeout)
	command.Flags().SetInterspersed(false)
	command.SetFlagErrorFunc(func(_ *cobra.Command, err error) error { return result.NotRun(err) })
}

// NewAgent returns the CLI as the environment and the flags set it up.
func (o Options) NewAgent(command *cobra.Command) (*agent.Agent, error) {
	config, err := o.Config(command)
	if err != nil {
		return nil, err
	}
	return agent.New(config)
}

// IdentifyServer finds out which server would be asked. The owner has no part in it, so --timeout does not apply.
func IdentifyServer(ctx context.Context, asker *agent.Agent) (agent.Server, error) {
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	return asker.Server(ctx)
}

// Explain gives a failed Ask its exit code, and says what to do about it.
func Explain(err error) *result.Failure {
	switch {
	case agent.Note(err) != "":
		return &result.Failure{Code: result.CodeDenied, Cause: notedDenial{err}, Hint: "Their note: " + agent.Note(err)}
	case errors.Is(err, agent.ErrDenied):
		return &result.Failure{Code: result.CodeDenied, Cause: err}
	case errors.Is(err, context.Canceled):
		return &result.Failure{Code: result.CodeExpired, Cause: errors.New("interrupted; the request is withdrawn")}
	case errors.Is(err, agent.ErrExpired):
		return &result.Failure{Code: result.CodeExpired, Cause: errors.New("the owner did not answer in time")}
	case errors.Is(err, agent.ErrInvalid):
		return &result.Failure{Code: result.CodeUsage, Cause: err}
	case errors.Is(err, agent.ErrUnreachable):
		return &result.Failure{
			Code: result.CodeNoServer, Cause: err, Hint: "Start the Assent app or assent serve, or set ASSENT_URL.",
		}
	case errors.Is(err, receipt.ErrUnknownPasskey):
		return &result.Failure{
			Code: result.CodeNoServer, Cause: err,
			Hint: "Only if you added or replaced a passkey yourself: export the --owner-keys file again or, without one, run assent receipt unpin.",
		}
	case errors.Is(err, agent.ErrWrongServer):
		return &result.Failure{
			Code: result.CodeNoServer, Cause: err, Hint: "If you replaced the server yourself, run assent unpair and ask again.",
		}
	}
	return &result.Failure{Code: result.CodeNoServer, Cause: err}
}

// notedDenial leaves the note out of a denial's text, which is reported as one line with some characters spelt out.
type notedDenial struct{ denial error }

func (notedDenial) Error() string   { return "the owner denied the request (access_denied)" }
func (d notedDenial) Unwrap() error { return d.denial }

// OwnAgent returns the CLI as the environment sets it up, for commands that ask nothing.
func OwnAgent() (*agent.Agent, error) {
	config, err := agent.ConfigFromEnv(hook.ClientName)
	if err != nil {
		return nil, result.Failed(err)
	}
	return agent.New(config)
}
