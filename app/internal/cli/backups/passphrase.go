package backups

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/assent/assent/app/internal/cli/asking"
	"github.com/assent/assent/app/internal/cli/result"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/assent/assent/internal/strictjson"
)

// passphrase comes from a file or the terminal, and never from an argument or
// the environment, which other programs can read.
type passphrase struct {
	file        string
	alternative string // the flag that takes its place
}

func (p *passphrase) bind(command *cobra.Command, alternative string) {
	p.alternative = "--" + alternative
	command.Flags().StringVar(
		&p.file, "passphrase-file", "", "read the passphrase from the first line of this `FILE`, and not from the terminal",
	)
	command.MarkFlagsMutuallyExclusive("passphrase-file", alternative)
}

// read returns the passphrase. At a terminal it asks with each prompt, and the answers have to agree.
func (p passphrase) read(command *cobra.Command, prompts ...string) (text string, _ error) {
	if p.file != "" {
		content, err := asking.ReadFile(p.file, 1<<20)
		if err != nil {
			return "", fmt.Errorf("--passphrase-file: %w", err)
		}
		text, _, _ = strings.Cut(string(strictjson.FromEditor(content)), "\n")
		text, prompts = strings.TrimSuffix(text, "\r"), nil
	}
	for i, prompt := range prompts {
		typed, err := p.ask(command, prompt)
		if err != nil {
			return "", err
		}
		if i > 0 && typed != text {
			return "", result.Failed(errors.New("the passphrases differ; try again"))
		}
		text = typed
	}
	if text == "" {
		return "", errors.New("the passphrase is empty")
	}
	return text, nil
}

func (p passphrase) ask(command *cobra.Command, prompt string) (string, error) {
	if !term.IsTerminal(int(os.Stdin.Fd())) {
		return "", fmt.Errorf("there is no terminal to ask for a passphrase; give --passphrase-file or %s", p.alternative)
	}
	return asking.ReadHidden(command, os.Stdin, prompt, asking.OneLine)
}
