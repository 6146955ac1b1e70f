package asking

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/assent/assent/app/internal/cli/result"
)

// OneLine is for a ReadHidden that ends with the first line.
func OneLine([]string) bool { return true }

// ReadHidden prompts, and reads lines at a terminal without showing them, until they are complete.
func ReadHidden(
	command *cobra.Command, terminal *os.File, prompt string, isComplete func(lines []string) bool,
) (string, error) {
	descriptor := int(terminal.Fd())
	before, err := term.GetState(descriptor)
	if err != nil {
		return "", result.Failed(err)
	}
	fmt.Fprint(command.ErrOrStderr(), prompt)
	defer fmt.Fprintln(command.ErrOrStderr())
	var lines []string
	read := make(chan error, 1)
	go func() {
		for {
			line, err := term.ReadPassword(descriptor)
			lines = append(lines, string(line))
			if err != nil || isComplete(lines) {
				read <- err
				return
			}
		}
	}()
	select {
	case err := <-read:
		return strings.Join(lines, "\n"), result.Failed(err)
	case <-command.Context().Done():
		return "", result.Failed(errors.Join(errors.New("interrupted"), term.Restore(descriptor, before)))
	}
}
