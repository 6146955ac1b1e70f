package cli

import (
	"cmp"
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/assent/assent/app/internal/gate"
	"github.com/assent/assent/app/internal/hook"
	"github.com/assent/assent/backend/client"
	"github.com/assent/assent/sdk/agent"
)

func hookCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "hook AGENT",
		Short: "Answer a coding agent's pre-tool hook, or install one",
		Long:  "Answer a coding agent's pre-tool hook, or install one. Every failure is a denial.",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			return errors.New("hook needs an agent: " + strings.Join(hook.Names(), ", "))
		},
	}
	command.AddCommand(installCommand(), uninstallCommand())
	for _, dialect := range hook.Agents {
		command.AddCommand((&hookRun{dialect: dialect}).command())
	}
	return command
}

// hookRun answers one hook call.
type hookRun struct {
	gateOptions
	dialect hook.Agent
	event   string
}

func (h *hookRun) command() *cobra.Command {
	command := &cobra.Command{
		Use:   h.dialect.Name,
		Short: "Answer a hook of " + h.dialect.Title,
		RunE:  func(command *cobra.Command, args []string) error { return h.answer(command, h.decide(command, args)) },
	}
	h.bind(command, h.dialect.Timeout)
	command.Flags().StringVar(&h.event, "event", "", "the event to answer if the input cannot be read")
	command.SetFlagErrorFunc(h.answer)
	return command
}

var errNoAnswer = errors.New("the agent's own prompt is to stay")

// decide returns nil only for an approval.
func (h *hookRun) decide(command *cobra.Command, args []string) (err error) {
	defer func() {
		if crash := recover(); crash != nil { // every agent takes a crash for a yes
			err = fmt.Errorf("the hook failed: %v", crash)
		}
	}()
	hurry()
	config, err := h.config(command)
	if err != nil || len(args) > 0 {
		return cmp.Or(err, errors.New("the hook takes no arguments"))
	}
	ctx, cancel := context.WithTimeout(command.Context(), h.timeout)
	defer cancel()
	data, err := readUntil(ctx, command.InOrStdin(), hook.MaxBytes+1)
	if err != nil {
		return err
	}
	input, err := h.dialect.Read(data)
	if h.event = cmp.Or(input.Event, h.event); err != nil {
		return err
	}
	if input.IsConversation() {
		return errNoAnswer
	}
	call, err := h.dialect.Call(input)
	if err != nil {
		return err
	}
	// The agent hands stderr to its model as the reason, so nothing else goes there.
	config.Display.Name, config.Display.Type, config.OneShot, config.OnWait = h.dialect.Title, "coding-agent", true, nil
	if client.CheckLabel(input.Model) == nil {
		config.Display.Model = input.Model
	}
	asker, err := agent.New(config)
	if err == nil {
		_, err = asker.Ask(ctx, call.Request(h.biometric))
	}
	return err
}

// hurry suits the runtime to a process that lives for milliseconds. It puts off the first
// collection, and has Ed25519 build its tables while the server is being looked up.
func hurry() {
	debug.SetGCPercent(800)
	go ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
}

// readUntil keeps the hook's deadline even if its input never ends.
func readUntil(ctx context.Context, reader io.Reader, limit int64) ([]byte, error) {
	var data []byte
	done := make(chan error, 1)
	go func() {
		var err error
		data, err = io.ReadAll(io.LimitReader(reader, limit))
		done <- err
	}()
	select {
	case err := <-done:
		return data, err
	case <-ctx.Done():
		return nil, errors.New("the hook's input did not end")
	}
}

func (h *hookRun) answer(command *cobra.Command, verdict error) error {
	if errors.Is(verdict, errNoAnswer) {
		return nil
	}
	reason := "The owner approved this in Assent."
	if verdict != nil {
		reason = gate.Advice(verdict)
		fmt.Fprintln(os.Stderr, reason)
	}
	output, code := h.dialect.Answer(h.event, verdict == nil, reason)
	if output != nil && printJSON(command.OutOrStdout(), output) != nil {
		code = hook.ExitBlock
	}
	return exit(code)
}
