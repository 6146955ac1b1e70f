package backups

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/assent/assent/app/internal/cli/asking"
	"github.com/assent/assent/app/internal/cli/result"

	"filippo.io/age"
	"github.com/spf13/cobra"

	"github.com/assent/assent/app/internal/server"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/owner/backup"
	"github.com/assent/assent/internal/strictjson"
)

type restoreOptions struct {
	target     backup.Target
	passphrase passphrase
	identity   string
	dev        bool
}

// Restore returns the command assent restore.
func Restore() *cobra.Command {
	var options restoreOptions
	command := &cobra.Command{
		Use:   "restore FILE",
		Short: "Bring back a store from a backup",
		Long: `Bring back a store from a backup. The server has to be stopped. It then starts with every
agent paused, since a backup knows nothing of what was revoked after it.`,
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error { return options.run(command, args[0]) },
	}
	flags := command.Flags()
	flags.StringVar(
		&options.target.Folder, "data", "", "the `DIR` of the store (default: the one that the desktop app uses)",
	)
	flags.StringVar(
		&options.identity, "identity", "", "an age identity `FILE`, for a backup that was made with --recipient",
	)
	flags.BoolVar(&options.target.Force, "force", false, "put aside a store that is there")
	flags.BoolVar(&options.dev, "dev", false, "the backup is of assent dev; needs --data")
	options.passphrase.bind(command, "identity")
	return command
}

func (o restoreOptions) run(command *cobra.Command, path string) error {
	if err := refuseEmptyData(command); err != nil {
		return err
	}
	if err := o.aim(); err != nil {
		return err
	}
	file, err := os.Open(path)
	if err != nil {
		return result.Failed(err)
	}
	defer file.Close()
	identities, err := o.readIdentities(command)
	if err != nil {
		return err
	}
	defer context.AfterFunc(command.Context(), func() { file.Close() })() // so that an interrupt ends the restore
	done, err := o.target.Restore(file, identities)
	if err != nil && command.Context().Err() != nil {
		err = errors.New("interrupted")
	}
	if err != nil {
		return &result.Failure{Code: result.CodeFailed, Cause: err, Hint: "Nothing was changed."}
	}
	out := command.OutOrStdout()
	fmt.Fprintf(
		out, "Restored the backup of %s to %s.\n", done.MadeAt.Local().Format("2 January 2006, 15:04"), o.target.Folder,
	)
	if done.Aside != "" {
		fmt.Fprintf(out, "The store that was there is in %s.\n", done.Aside)
	}
	fmt.Fprint(out, `
Assent will start with every agent paused, since all that you revoked after the backup is back.
Look over its passkeys, devices, agents, rules and tokens, and then resume on the Agents page.
`)
	return nil
}

// aim completes the target, and refuses a wrong one before anyone types a passphrase.
func (o *restoreOptions) aim() (err error) {
	o.target.Kind = store.Real
	if o.dev {
		o.target.Kind = store.Dev
	}
	switch {
	case o.target.Folder != "":
	case o.dev:
		return errors.New("--dev needs --data, since the default folder is the real server's")
	default:
		if o.target.Folder, err = server.DefaultFolder(); err != nil {
			return result.Failed(err)
		}
	}
	return result.Failed(o.target.Check())
}

func (o restoreOptions) readIdentities(command *cobra.Command) ([]age.Identity, error) {
	if o.identity == "" {
		text, err := o.passphrase.read(command, "Passphrase of the backup: ")
		if err != nil {
			return nil, err
		}
		identity, err := age.NewScryptIdentity(text)
		if err != nil {
			return nil, err
		}
		identity.SetMaxWorkFactor(20) // a gibibyte, and four times what a backup takes
		return []age.Identity{identity}, nil
	}
	content, err := asking.ReadFile(o.identity, 1<<20)
	if err != nil {
		return nil, fmt.Errorf("--identity: %w", err)
	}
	identities, err := age.ParseIdentities(bytes.NewReader(strictjson.FromEditor(content)))
	if err != nil { // whose text may quote a key
		return nil, fmt.Errorf("--identity: %s is not a file of age secret keys, as age-keygen writes one", o.identity)
	}
	return identities, nil
}
