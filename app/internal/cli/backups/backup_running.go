package backups

import (
	"encoding/json"
	"fmt"
	"io"

	"github.com/assent/assent/app/internal/cli/asking"
	"github.com/assent/assent/app/internal/cli/result"

	"filippo.io/age"
	"github.com/spf13/cobra"

	"github.com/assent/assent/backend/owner/backup"
	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/wire"
)

// reach sets url if the server that the other commands would ask answers.
func (o *backupOptions) reach(command *cobra.Command) error {
	asker, err := o.NewAgent(command)
	if err != nil {
		return fmt.Errorf("%w: %w", agent.ErrInvalid, err)
	}
	found, err := asking.IdentifyServer(command.Context(), asker)
	if err == nil {
		o.URL = found.URL
	}
	return err
}

// fetch has the owner approve a backup, and writes it. A passphrase never leaves this
// process: the server encrypts to a key that is made for this run, and the backup is encrypted anew here.
func (o *backupOptions) fetch(command *cobra.Command, file io.Writer, to age.Recipient) error {
	ours, err := age.GenerateX25519Identity()
	if err != nil {
		return result.Failed(err)
	}
	proposal := wire.BackupProposal{Type: wire.BackUp, Recipient: o.recipient}
	if o.recipient == "" {
		proposal.Recipient = ours.Recipient().String()
	}
	details, err := json.Marshal([]wire.BackupProposal{proposal})
	if err != nil {
		return result.Failed(err)
	}
	fmt.Fprintln(
		command.ErrOrStderr(), "The server is running, so this needs a passkey. If you have none, stop Assent first.",
	)
	fmt.Fprintf(
		command.ErrOrStderr(),
		"Approve only a card with the recipient\n  %s\n", proposal.Recipient,
	)
	approval, err := o.AskOnce(command, agent.Request{Message: "Make a backup?", Details: details})
	if err != nil {
		return err
	}
	content, err := asking.Redeem(command.Context(), approval, wire.BackupPath, nil)
	if err != nil {
		return result.Failed(err)
	}
	defer content.Close()
	if o.recipient == "" {
		err = backup.Reencrypt(file, to, content, ours)
	} else {
		_, err = io.Copy(file, content)
	}
	if err != nil {
		return result.Failed(fmt.Errorf("the backup did not arrive whole: %w", err))
	}
	return nil
}
