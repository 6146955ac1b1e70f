package cli

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/assent/assent/app/internal/server"
	"github.com/assent/assent/backend/consent"
	"github.com/assent/assent/backend/settings"
	"github.com/assent/assent/internal/secret"
)

type devOptions struct {
	serverOptions
	config string
	decide string
}

var verdicts = map[string]consent.State{"manual": consent.Pending, "approve": consent.Approved, "deny": consent.Denied}

func devCommand() *cobra.Command {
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
	command.Flags().StringVar(&options.decide, "decide", "manual", "answer each prompt at once: manual, approve or deny")
	return command
}

func (o devOptions) run(command *cobra.Command) (err error) {
	verdict, known := verdicts[o.decide]
	if !known {
		return fmt.Errorf("--decide must be manual, approve or deny, not %q", o.decide)
	}
	dev := &server.Dev{ControlToken: secret.New(), Script: func(consent.Request) consent.State { return verdict }}
	if o.config != "" {
		if dev.Settings, err = readSettings(o.config, settings.Parse); err != nil {
			return err
		}
	}
	if o.folder == "" {
		if o.folder, err = os.MkdirTemp("", "assent-dev-"); err != nil {
			return failed(err)
		}
		defer func() { err = errors.Join(err, failed(os.RemoveAll(o.folder))) }()
	}
	return o.serverOptions.run(command, dev, func(running *server.Server) error {
		if o.json {
			return printJSON(command.OutOrStdout(), greeting{Issuer: running.Backend.Issuer, ControlToken: dev.ControlToken})
		}
		link, err := running.Approver.DevLink()
		if err == nil {
			fmt.Fprintf(command.OutOrStdout(), devWelcome, running.Backend.Issuer, link, dev.ControlToken, o.decide)
		}
		return err
	})
}

const devWelcome = `Assent dev is serving at %[1]s (for tests only; decisions: %[4]s)

  Inbox          %[2]s
  Discovery      %[1]s/.well-known/openid-configuration
  Control token  %[3]s

Try it:
  ASSENT_URL=%[1]s ASSENT_ALLOW_SCRIPTED=1 ASSENT_HOME=$(mktemp -d) assent ask "Hello?"
`
