package backups

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"

	"github.com/spf13/cobra"

	"github.com/assent/assent/app/internal/cli/result"
	"github.com/assent/assent/app/internal/cli/servers"
	"github.com/assent/assent/app/internal/server"
	"github.com/assent/assent/backend/base/seal"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/owner/backup"
)

// Repair returns the command assent repair.
func Repair() *cobra.Command {
	var folder string
	var keyring server.Keyring
	command := &cobra.Command{
		Use:   "repair",
		Short: "Drop what is damaged from the store, and keep the rest",
		Long: `Drop what is damaged from the store, and keep the rest. The server has to be stopped.
If records were lost, it then starts with every agent paused.`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) (err error) {
			if err := cmp.Or(keyring.Check(), refuseEmptyData(command)); err != nil {
				return err
			}
			if folder == "" {
				if folder, err = server.DefaultFolder(); err != nil {
					return result.Failed(err)
				}
			}
			done, err := backup.Repair(keyStoreOf(command, keyring, folder))
			switch {
			case errors.Is(err, fs.ErrNotExist):
				err = fmt.Errorf("there is no store in %s; name its folder with --data", folder)
			case errors.Is(err, store.ErrLocked):
				err = fmt.Errorf("a server is running on %s; quit it first", folder)
			case err == nil:
				printRepaired(command.OutOrStdout(), folder, done)
				return nil
			}
			return &result.Failure{Code: result.CodeFailed, Cause: err, Hint: "Nothing was changed."}
		},
	}
	command.Flags().StringVar(&folder, "data", "", "the `DIR` of the store (default: the one that the desktop app uses)")
	servers.BindKeyring(command, &keyring)
	return command
}

func keyStoreOf(command *cobra.Command, keyring server.Keyring, folder string) seal.KeyStore {
	return keyring.KeyStore(folder, slog.New(slog.NewTextHandler(command.ErrOrStderr(), nil)))
}

func printRepaired(out io.Writer, folder string, done backup.Repaired) {
	if done.Aside == "" {
		fmt.Fprintf(out, "The store in %s is not damaged. Nothing was changed.\n", folder)
		return
	}
	fmt.Fprintf(out, "Repaired the store in %s. The damaged one is in %s.\n", folder, done.Aside)
	if done.Loss == nil {
		fmt.Fprintln(out, "No record was lost.")
		return
	}
	fmt.Fprintf(out, "Some records were lost, or may have been, in %s.\n\n", done.Loss.Of)
	if done.Loss.HasRestraints {
		fmt.Fprint(out, `A restriction, or the use of a limit, may be among them. So Assent will revoke the rules that allow
things, default rules too. Look over the Rules page, and add again any restriction that is missing.
`)
	}
	fmt.Fprintln(out, "Assent will start logged out, with every agent paused. Resume on the Agents page.")
}
