package upkeep

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/assent/assent/app/internal/cli/asking"
	"github.com/assent/assent/app/internal/cli/result"

	"github.com/spf13/cobra"

	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/visible"
	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/wire"
)

// Config returns the command assent config.
func Config() *cobra.Command {
	var options asking.Options
	apply := &cobra.Command{
		Use:   "apply FILE",
		Short: "Propose settings, for the owner to approve with a passkey",
		Long: `Propose settings. The owner sees the difference, and approves it with a passkey.
Each top-level key in the file replaces that key; the others stay as they are.

The exit codes are those of assent ask. A file that changes nothing exits with 0.`,
		Args: cobra.ExactArgs(1),
		RunE: func(command *cobra.Command, args []string) error { return applySettings(command, options, args[0]) },
	}
	options.Bind(apply, 5*time.Minute)
	config := &cobra.Command{
		Use: "config", Short: "Change the server's settings", Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return errors.New("config needs a subcommand: apply") },
	}
	config.AddCommand(apply)
	return config
}

func applySettings(command *cobra.Command, o asking.Options, path string) error {
	// What can be found wrong here is found before the owner is asked to pair.
	file, err := asking.ReadSettings(path, func(data []byte) ([]byte, error) {
		_, err := settings.Read(data)
		return strictjson.FromEditor(data), err
	})
	if err != nil {
		return err
	}
	details, err := json.Marshal([]wire.SettingsProposal{{Type: wire.ChangeSettings, Document: string(file)}})
	if err != nil {
		return result.Failed(err)
	}
	message := "Apply the settings in " + visible.Excerpt(visible.Text(filepath.Base(path)), 100) + "?"
	_, err = o.AskOnce(command, agent.Request{Message: message, Details: details})
	switch refusal, _ := errors.AsType[*wire.Error](err); {
	case err == nil:
		fmt.Fprintln(command.OutOrStdout(), "The settings are in force.")
	case refusal != nil && refusal.Code == wire.NoChange:
		fmt.Fprintln(command.OutOrStdout(), "These settings were in force already.")
	default:
		return err
	}
	return nil
}
