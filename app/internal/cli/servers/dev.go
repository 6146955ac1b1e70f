package servers

import (
	"errors"
	"fmt"
	"os"

	"github.com/assent/assent/app/internal/cli/asking"
	"github.com/assent/assent/app/internal/cli/result"

	"github.com/spf13/cobra"

	"github.com/assent/assent/app/internal/dev"
	"github.com/assent/assent/app/internal/server"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/internal/secret"
)

type devOptions struct {
	serverOptions
	config string
	script string
	decide string
}

// Dev returns the command assent dev.
func Dev() *cobra.Command {
	var options devOptions
	command := &cobra.Command{
		Use:   "dev",
		Short: "Run a test server whose decisions can be scripted",
		Long: `Run a test server whose decisions can be scripted. It has the real server's
handlers and checks, and a store, keys and issuer of its own. Its tokens are marked.`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error { return options.run(command) },
	}
	options.bind(command, server.DevPort, "keep the store in `DIR` (default: a folder that is deleted at exit)")
	command.Flags().StringVar(&options.config, "config", "", "a settings `FILE`")
	command.Flags().StringVar(&options.script, "script", "", "a `FILE` of outcomes for the prompts that match")
	command.Flags().StringVar(&options.decide, "decide", "manual", "answer each prompt at once: manual, approve or deny")
	return command
}

func (o devOptions) run(command *cobra.Command) (err error) {
	stage := &dev.Options{ControlToken: secret.New()}
	stage.Decide, err = dev.ParseDecide(o.decide)
	if err == nil && o.config != "" {
		stage.Settings, err = asking.ReadSettings(o.config, settings.Parse)
	}
	if err == nil && o.script != "" {
		stage.Script, err = asking.ReadSettings(o.script, dev.ParseScript)
	}
	if err != nil {
		return err
	}
	if o.folder == "" {
		if o.folder, err = os.MkdirTemp("", "assent-dev-"); err != nil {
			return result.Failed(err)
		}
		defer func() { err = errors.Join(err, result.Failed(os.RemoveAll(o.folder))) }()
	}
	return o.serverOptions.run(command, stage, func(running *server.Server) error {
		if o.json {
			return result.PrintJSON(command.OutOrStdout(), greeting{Issuer: running.Backend.Issuer, ControlToken: stage.ControlToken})
		}
		link, err := running.Stage.Link()
		if err == nil {
			fmt.Fprintf(command.OutOrStdout(), devWelcome, running.Backend.Issuer, link, stage.ControlToken, o.decide)
		}
		return err
	})
}

const devWelcome = `Assent dev is serving at %[1]s (for tests only; decisions: %[4]s)

  Inbox          %[2]s
  Playground     in that page's banner
  Discovery      %[1]s/.well-known/openid-configuration
  Control token  %[3]s

Try it:
  ASSENT_URL=%[1]s ASSENT_ALLOW_SCRIPTED=1 ASSENT_HOME=$(mktemp -d) assent ask "Hello?"
`
