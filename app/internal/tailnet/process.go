package tailnet

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/exec"
	"time"

	"github.com/assent/assent/approver"
)

// exitGrace is how long the program has to end by itself, before it is killed.
const exitGrace = 2 * time.Second

// run runs the program until it or ctx ends, and passes on what it prints.
func (n *Node) run(
	ctx context.Context, choice approver.TailnetChoice, flags []string, report func(approver.TailnetStatus),
) error {
	if err := n.Check(); err != nil {
		return err
	}
	if err := errors.Join(os.MkdirAll(n.Folder, 0o700), os.Chmod(n.Folder, 0o700)); err != nil {
		return err
	}
	command := exec.CommandContext(
		ctx, n.Program, append([]string{"--state", n.Folder, "--control", choice.Control()}, flags...)...,
	)
	command.SysProcAttr = withoutConsole()
	command.Stderr = slog.NewLogLogger(n.Logger.Handler(), slog.LevelWarn).Writer()
	// The program ends when its input does. The system closes that however this process ends.
	input, inputErr := command.StdinPipe()
	output, outputErr := command.StdoutPipe()
	if err := errors.Join(inputErr, outputErr); err != nil {
		return err
	}
	command.Cancel, command.WaitDelay = input.Close, exitGrace
	if err := command.Start(); err != nil {
		return err
	}

	last, readErr := readStatuses(output, report)
	if readErr != nil {
		_ = command.Process.Kill() // it may have ended already
	}
	err := command.Wait()
	switch {
	case readErr != nil:
		return fmt.Errorf("assent-tailnet cannot be understood: %w", readErr)
	case err == nil:
		return nil
	case last.State == approver.TailnetFailed:
		return errors.New(last.Problem)
	default:
		return fmt.Errorf("assent-tailnet ended: %w", err)
	}
}

func readStatuses(output io.Reader, report func(approver.TailnetStatus)) (last approver.TailnetStatus, err error) {
	lines := json.NewDecoder(output)
	for {
		var next approver.TailnetStatus
		if err := lines.Decode(&next); errors.Is(err, io.EOF) {
			return last, nil
		} else if err != nil {
			return last, err
		}
		last = next
		report(next)
	}
}
