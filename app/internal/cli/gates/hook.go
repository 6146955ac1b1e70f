package gates

import (
	"context"
	"errors"
	"runtime/debug"
	"strings"

	"github.com/assent/assent/app/internal/cli/asking"
	"github.com/assent/assent/app/internal/cli/result"

	"github.com/spf13/cobra"

	"github.com/assent/assent/app/internal/gate/ask"
	"github.com/assent/assent/app/internal/gate/hook"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/wire"
)

// Hook returns the command assent hook.
func Hook() *cobra.Command {
	command := &cobra.Command{
		Use:   "hook AGENT",
		Short: "Answer a coding agent's pre-tool hook, or install one",
		Long:  "Answer a coding agent's pre-tool hook, or install one.",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return errors.New("hook needs an agent: " + strings.Join(hook.Names(), ", "))
		},
	}
	command.AddCommand(installCommand(), uninstallCommand())
	for _, dialect := range hook.Dialects {
		command.AddCommand((&hookOptions{dialect: dialect}).command())
	}
	return command
}

type hookOptions struct {
	asking.Options
	dialect hook.Dialect
	event   string
	defers  bool
}

func (o *hookOptions) command() *cobra.Command {
	command := &cobra.Command{Use: o.dialect.Name, Short: "Answer a hook of " + o.dialect.Title, RunE: o.answer}
	o.Bind(command, o.dialect.Timeout)
	command.Flags().StringVar(&o.event, "event", "", "the event to answer if the input cannot be read")
	command.Flags().BoolVar(
		&o.defers, "defer", false, "leave a call to the agent unless it is risky or restricted, or the agent would ask",
	)
	command.SetFlagErrorFunc(o.refuse)
	return command
}

func (o *hookOptions) run(command *cobra.Command) hook.Run {
	return hook.Run{
		Agent: o.dialect, Stdin: command.InOrStdin(), Stdout: command.OutOrStdout(), Stderr: command.ErrOrStderr(),
		Restrict: restrictByCopy,
		Options: hook.Options{
			Event: o.event, URL: o.URL, ServerKey: o.ServerKey, Timeout: o.Timeout, Biometric: o.Biometric, Defer: o.defers,
		},
	}
}

// refuse denies the call for a wrong use of the hook, which an agent would otherwise take for a yes.
func (o *hookOptions) refuse(command *cobra.Command, cause error) error {
	return result.Exit(o.run(command).Answer(hook.Input{}, hook.Failure(cause)))
}

func (o *hookOptions) answer(command *cobra.Command, args []string) error {
	debug.SetGCPercent(800) // so that a process that mostly lives for milliseconds never collects
	config, err := o.Config(command)
	if err != nil {
		return o.refuse(command, err)
	}
	if len(args) > 0 && !hook.IsLeftByCmd(args) {
		return o.refuse(command, errors.New("the hook takes no arguments"))
	}
	config.Display.Name, config.Display.Type, config.OneShot, config.OnWait = o.dialect.Title, "coding-agent", true, nil
	run := o.run(command)
	run.AskOwner = func(ctx context.Context, question hook.Question) hook.Verdict {
		if client.CheckLabel(question.Input.Model) == nil {
			config.Display.Model = question.Input.Model
		}
		asker, err := agent.New(config)
		var approval *agent.Approval
		if err == nil {
			approval, err = asker.Ask(ctx, ask.Request(question.Call, o.Biometric))
		}
		decided := verdictOf(ctx, err)
		decided.Reply = ask.Reply(approval, err)
		return decided
	}
	return result.Exit(run.Main(command.Context()))
}

// verdictOf says what the outcome of asking the owner means for a hook.
func verdictOf(ctx context.Context, err error) hook.Verdict {
	refusal, isRefusal := errors.AsType[*wire.Error](err)
	switch {
	case err == nil:
		return hook.Approval
	case ctx.Err() != nil: // it has timed out or was cancelled, whatever else went wrong
		return hook.Verdict{Reason: ask.Advice(err)}
	case isRefusal && refusal.Code == "temporarily_unavailable": // a quick check that writes nothing misses a full disk
		return hook.Outage(refusal.Description)
	}
	return hook.Verdict{Reason: ask.Advice(err), Unreachable: errors.Is(err, agent.ErrUnreachable)}
}
