package upkeep

import (
	"fmt"

	"github.com/assent/assent/app/internal/cli/asking"
	"github.com/assent/assent/app/internal/cli/result"

	"github.com/spf13/cobra"
)

// Unpair returns the command assent unpair.
func Unpair() *cobra.Command {
	return &cobra.Command{
		Use:   "unpair",
		Short: "Forget the server at ASSENT_URL and its pinned keys",
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			asker, err := asking.OwnAgent()
			if err != nil {
				return err
			}
			switch wasPaired, err := asker.Unpair(command.Context()); {
			case err != nil:
				return result.Failed(err)
			case wasPaired:
				fmt.Fprintln(command.OutOrStdout(), "Unpaired. The next request pairs afresh.")
			default:
				fmt.Fprintln(command.OutOrStdout(), "There was no pairing with that server.")
			}
			return nil
		},
	}
}
