package secrets

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/assent/assent/app/internal/cli/asking"
	"github.com/assent/assent/app/internal/cli/result"
	"github.com/assent/assent/backend/config/secrets"
)

func isAtTerminal() bool { return term.IsTerminal(int(os.Stdin.Fd())) }

func readAPIKey(command *cobra.Command, name string) (secrets.Key, error) {
	input, err := readInput(command, "Paste the key for "+name+" (it is not shown): ", asking.OneLine)
	if err != nil {
		return secrets.Key{}, err
	}
	return secrets.ReadAPIKey(input)
}

func readSSHKey(command *cobra.Command) (_ secrets.Key, public string, _ error) {
	input, err := readInput(command, "Paste the private key, through its END line (it is not shown): ", endsPEM)
	if err != nil {
		return secrets.Key{}, "", err
	}
	key, public, err := secrets.ReadSSHKey(input, "")
	if !errors.Is(err, secrets.ErrNeedsPassphrase) {
		return key, public, err
	}
	terminal, openErr := openTerminal()
	if openErr != nil {
		return key, public, fmt.Errorf("%w, and there is no terminal to ask for it; run this in one", err)
	}
	defer terminal.Close()
	passphrase, err := asking.ReadHidden(command, terminal, "The SSH key's passphrase: ", asking.OneLine)
	if err != nil {
		return key, public, err
	}
	return secrets.ReadSSHKey(input, passphrase)
}

// endsPEM reports whether lines are a whole PEM block, or will never be one.
func endsPEM(lines []string) bool {
	return !strings.Contains(lines[0], "-----BEGIN") || strings.Contains(lines[len(lines)-1], "-----END")
}

// openTerminal finds the terminal even when standard input is a file.
func openTerminal() (*os.File, error) {
	if runtime.GOOS == "windows" {
		return os.OpenFile("CONIN$", os.O_RDWR, 0)
	}
	return os.OpenFile("/dev/tty", os.O_RDWR, 0)
}

// readInput prompts at a terminal. Otherwise it reads standard input, to just past what a key may have.
func readInput(command *cobra.Command, prompt string, isComplete func([]string) bool) ([]byte, error) {
	if isAtTerminal() {
		typed, err := asking.ReadHidden(command, os.Stdin, prompt, isComplete)
		return []byte(typed), err
	}
	var input []byte
	read := make(chan error, 1)
	go func() {
		var err error
		input, err = io.ReadAll(io.LimitReader(os.Stdin, secrets.MaxKeyBytes+1))
		read <- err
	}()
	select {
	case err := <-read:
		return input, err
	case <-command.Context().Done():
		return nil, &result.Failure{Code: result.CodeExpired, Cause: errors.New("interrupted")}
	}
}
