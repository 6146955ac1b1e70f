package gates

import (
	"context"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/assent/assent/app/internal/cli/asking"
	"github.com/assent/assent/sdk/agent"
)

// A script may have a terminal and nobody at it, so the wait is short.
const pairingPatience = time.Minute

// isAttended reports whether a person seems to be running this command.
func isAttended() bool {
	atTerminal := term.IsTerminal(int(os.Stdin.Fd())) && term.IsTerminal(int(os.Stdout.Fd()))
	return atTerminal && os.Getenv("CI") == ""
}

// pairNow spares the agent's first task a pairing card. The hook works without it, so a failure is only reported.
func (o installOptions) pairNow(command *cobra.Command) {
	out := command.OutOrStdout()
	if err := o.pair(command); err != nil {
		fmt.Fprintf(out, "Not paired: %v. The first call that needs you will ask to pair.\n", asking.Explain(err).Cause)
		return
	}
	fmt.Fprintln(out, "Paired with Assent.")
}

func (o installOptions) pair(command *cobra.Command) error {
	config, err := o.Config(command)
	if err != nil {
		return err
	}
	explainWait := config.OnWait
	config.OneShot = true
	config.OnWait = func(wait agent.Wait) {
		fmt.Fprintln(command.ErrOrStderr(), "\nOne step is left. To leave it for the agent's first task, press Ctrl+C.")
		explainWait(wait)
	}
	client, err := agent.New(config)
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(command.Context(), pairingPatience)
	defer cancel()
	return client.Pair(ctx)
}
