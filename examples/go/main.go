// Command go asks the owner one question with the agent SDK. It exits with 0
// if they approve, 1 if they deny, and 2 for anything else.
//
// It reads ASSENT_URL, ASSENT_HOME and ASSENT_ALLOW_SCRIPTED.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/assent/assent/sdk/agent"
)

func main() {
	os.Exit(run(context.Background(), os.Args[1:], os.Stdout, os.Stderr))
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) (exitCode int) {
	switch err := ask(ctx, args, stderr); {
	case err == nil:
		fmt.Fprintln(stdout, "approved")
		return 0
	case errors.Is(err, agent.ErrDenied):
		fmt.Fprintln(stdout, "denied")
		return 1
	default:
		fmt.Fprintln(stderr, "error:", err)
		return 2
	}
}

func ask(ctx context.Context, args []string, progress io.Writer) error {
	if os.Getenv("ASSENT_URL") == "" || len(args) != 1 {
		return errors.New("set ASSENT_URL, and give the question as the only argument")
	}
	config, err := agent.ConfigFromEnv("Go example")
	if err != nil {
		return err
	}
	config.OneShot = true
	config.OnWait = func(wait agent.Wait) { fmt.Fprintln(progress, "Waiting for approval at", wait.URL, wait.PairingCode) }
	asker, err := agent.New(config)
	if err != nil {
		return err
	}
	_, err = asker.Ask(ctx, agent.Request{Message: args[0]})
	return err
}
