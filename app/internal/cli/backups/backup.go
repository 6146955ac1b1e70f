// Package backups has the commands backup, restore and repair.
package backups

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/assent/assent/app/internal/cli/asking"
	"github.com/assent/assent/app/internal/cli/result"
	"github.com/assent/assent/app/internal/cli/servers"

	"filippo.io/age"
	"github.com/spf13/cobra"

	"github.com/assent/assent/app/internal/server"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/owner/backup"
	"github.com/assent/assent/internal/atomicfile"
	"github.com/assent/assent/sdk/agent"
)

type backupOptions struct {
	asking.Options
	passphrase passphrase
	folder     string
	recipient  string
	keyring    server.Keyring
}

// Backup returns the command assent backup.
func Backup() *cobra.Command {
	var options backupOptions
	command := &cobra.Command{
		Use:   "backup [FILE]",
		Short: "Write an encrypted copy of the store and its keys",
		Long: `Write an encrypted copy of the store and its keys, to assent-DATE-TIME.age unless FILE is given.
A stopped server's store is read directly. A running server asks the owner for a passkey.

Without --data, it is the server at ASSENT_URL or, if none answers, the store in the default folder.`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			return options.run(command, append(args, time.Now().Format("assent-20060102-150405.age"))[0])
		},
	}
	command.Flags().StringVar(&options.folder, "data", "", "the `DIR` of the store")
	command.Flags().StringVar(
		&options.recipient, "recipient", "", "encrypt to this age public `KEY`, and not to a passphrase",
	)
	options.passphrase.bind(command, "recipient")
	servers.BindKeyring(command, &options.keyring)
	options.Bind(command, 5*time.Minute)
	return command
}

func (o *backupOptions) run(command *cobra.Command, path string) error {
	if err := cmp.Or(o.keyring.Check(), refuseEmptyData(command), refuseTaken(path)); err != nil {
		return err
	}
	running, err := o.findServer(command)
	if err != nil {
		return err
	}
	to, err := o.readRecipient(command)
	if err != nil {
		return err
	}
	if err := writeWhole(path, func(file io.Writer) error {
		if running {
			return o.fetch(command, file, to)
		}
		return result.Failed(backup.WriteStopped(file, to, keyStoreOf(command, o.keyring, o.folder), time.Now()))
	}); err != nil {
		return err
	}
	source := o.folder
	if running {
		source = o.URL
	}
	fmt.Fprintf(command.OutOrStdout(), "Backed up %s to %s.\n", source, path)
	return nil
}

// refuseEmptyData keeps an unset variable in a script from standing for the default folder.
func refuseEmptyData(command *cobra.Command) error {
	if data := command.Flag("data"); data.Changed && data.Value.String() == "" {
		return errors.New("--data is empty; name a folder, or leave it out")
	}
	return nil
}

func refuseTaken(path string) error {
	if path == "" {
		return errors.New("FILE is empty; name a file, or leave it out")
	}
	if _, err := os.Lstat(path); err == nil {
		return result.Failed(fmt.Errorf("%s exists, and a backup never replaces a file; name another", path))
	}
	return nil
}

// findServer sets url if the store's server is running, and folder if it is not.
func (o *backupOptions) findServer(command *cobra.Command) (running bool, err error) {
	if o.folder == "" {
		switch err := o.reach(command); {
		case err == nil:
			return true, nil
		case o.URL != "" || !errors.Is(err, agent.ErrUnreachable):
			return false, asking.Explain(err)
		}
		if o.folder, err = server.DefaultFolder(); err != nil {
			return false, result.Failed(err)
		}
	}
	switch _, err = store.KindIn(o.folder); {
	case errors.Is(err, fs.ErrNotExist):
		return false, result.Failed(fmt.Errorf("there is no store in %s; name its folder with --data", o.folder))
	case !errors.Is(err, store.ErrLocked):
		return false, result.Failed(err)
	}
	if o.URL = cmp.Or(server.AddressOf(o.folder), o.URL); o.URL == "" { // since --url may name the server of another store
		return false, result.Failed(fmt.Errorf("a server is running on %s; name it with --url, or quit it", o.folder))
	}
	return true, nil
}

func (o *backupOptions) readRecipient(command *cobra.Command) (age.Recipient, error) {
	if command.Flags().Changed("recipient") {
		to, err := consent.ParseRecipient(o.recipient)
		if err != nil {
			return nil, fmt.Errorf("--recipient %w", err)
		}
		return to, nil
	}
	text, err := o.passphrase.read(command, "Passphrase for the backup: ", "The same again: ")
	if err != nil {
		return nil, err
	}
	return age.NewScryptRecipient(text)
}

// writeWhole gives a file its name only once all of it is on disk.
func writeWhole(path string, write func(io.Writer) error) error {
	file, err := os.CreateTemp(filepath.Dir(path), ".assent-backup-*")
	if err != nil {
		return result.Failed(fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err)))
	}
	defer func() { _ = os.Remove(file.Name()) }() // which is gone after the rename
	defer file.Close()
	if err := write(file); err != nil {
		return err
	}
	if err := errors.Join(file.Sync(), file.Close()); err != nil {
		return result.Failed(err)
	}
	if err := refuseTaken(path); err != nil { // since the owner may have taken minutes to approve
		return err
	}
	return result.Failed(errors.Join(os.Rename(file.Name(), path), atomicfile.SyncFolder(filepath.Dir(path))))
}
