package servers

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strconv"
	"strings"

	"github.com/assent/assent/app/internal/cli/asking"
	"github.com/assent/assent/app/internal/cli/result"

	"github.com/spf13/cobra"

	"github.com/assent/assent/app/internal/dev"
	"github.com/assent/assent/app/internal/server"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/internal/secret"
)

type devOptions struct {
	serverOptions
	config       string
	script       string
	decide       string
	controlToken string
}

// Dev returns the command assent dev.
func Dev() *cobra.Command {
	var options devOptions
	command := &cobra.Command{
		Use:   "dev",
		Short: "Run a test server whose decisions can be scripted",
		Long: `Run a test server whose decisions can be scripted. It has the real server's
handlers and checks, and a store, keys and issuer of its own. Its tokens are marked.

With --bind, other machines and containers can use it. Whoever reaches it can get its
tokens, so keep it on a private network.`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error { return options.run(command) },
	}
	options.bind(command, server.DevPort, "keep the store in `DIR` (default: a folder that is deleted at exit)")
	command.Flags().StringVar(&options.config, "config", "", "a settings `FILE`")
	command.Flags().StringVar(&options.script, "script", "", "a `FILE` of outcomes for the prompts that match")
	command.Flags().StringVar(&options.decide, "decide", "manual", "answer each prompt at once: manual, approve or deny")
	command.Flags().StringVar(
		&options.controlToken, "control-token", "", "the `TOKEN` for the control routes (default: a random one)",
	)
	command.Flags().StringVar(
		&options.service.Bind, "bind", "", "the IP `ADDRESS` to listen on, such as 0.0.0.0 (default: loopback)",
	)
	command.Flags().StringVar(
		&options.service.Issuer, "issuer", "", "the `URL` that tokens name, and by which browsers reach the server",
	)
	command.Flags().StringVar(&options.service.CertFile, "tls-cert", "", "serve HTTPS with this certificate `FILE`")
	command.Flags().StringVar(&options.service.KeyFile, "tls-key", "", "the certificate's key `FILE`")
	return command
}

// settleBind takes a port out of --bind, and reads the names that people write there for an address.
func (o *devOptions) settleBind(command *cobra.Command) error {
	if host, portText, err := net.SplitHostPort(o.service.Bind); err == nil {
		port, err := strconv.ParseUint(portText, 10, 16)
		if err != nil {
			return fmt.Errorf("the port in --bind must be from 0 to 65535, not %q", portText)
		}
		if command.Flags().Changed("port") && int(port) != o.port {
			return errors.New("--bind and --port name different ports")
		}
		o.service.Bind, o.port = cmp.Or(host, "0.0.0.0"), int(port)
	}
	o.service.Bind = strings.Trim(o.service.Bind, "[]")
	if o.service.Bind == "localhost" {
		o.service.Bind = "127.0.0.1"
	}
	return nil
}

// controlTokenSyntax fits a header, and the fragment of the link that signs a browser in.
var controlTokenSyntax = memo.MustCompile(`^[\w-]+$`)

func (o devOptions) run(command *cobra.Command) (err error) {
	if err := o.settleBind(command); err != nil {
		return err
	}
	stage := &dev.Options{ControlToken: cmp.Or(o.controlToken, secret.New())}
	if !controlTokenSyntax.MatchString(stage.ControlToken) {
		return errors.New("--control-token may have only letters, digits, - and _")
	}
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
		return o.greet(command.OutOrStdout(), running, stage.ControlToken)
	})
}

func (o devOptions) greet(out io.Writer, running *server.Server, controlToken string) error {
	issuer := running.Backend.Issuer
	if o.json {
		line := greeting{Issuer: issuer, ControlToken: controlToken}
		if o.service.Issuer != "" {
			line.Port = running.Port
		}
		return result.PrintJSON(out, line)
	}
	link, err := running.Stage.Link()
	if err != nil {
		return err
	}
	fmt.Fprintf(out, devWelcome, issuer, link, controlToken, o.decide)
	if o.service == (server.Service{}) {
		fmt.Fprintf(out, devTrial, issuer)
	} else {
		fmt.Fprintf(out, "  Listening on   %s\n", net.JoinHostPort(
			cmp.Or(o.service.Bind, "localhost"), strconv.Itoa(running.Port),
		))
	}
	return nil
}

const devWelcome = `Assent dev is serving at %[1]s (for tests only; decisions: %[4]s)

  Inbox          %[2]s
  Playground     in that page's banner
  Discovery      %[1]s/.well-known/openid-configuration
  Control token  %[3]s
`

const devTrial = `
Try it:
  ASSENT_URL=%[1]s ASSENT_ALLOW_SCRIPTED=1 ASSENT_HOME=$(mktemp -d) assent ask "Hello?"
`
