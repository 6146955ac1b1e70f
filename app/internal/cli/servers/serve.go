// Package servers has the commands that run a server: serve and dev.
package servers

import (
	"errors"
	"fmt"
	"log/slog"

	"github.com/assent/assent/app/internal/cli/result"

	"github.com/spf13/cobra"

	"github.com/assent/assent/app/internal/codingagents"
	"github.com/assent/assent/app/internal/dev"
	"github.com/assent/assent/app/internal/server"
	"github.com/assent/assent/approver"
)

// serverOptions are the flags that serve and dev share.
type serverOptions struct {
	folder    string
	port      int
	json      bool
	public    approver.Public
	mutualTLS server.MutualTLS
	keyring   server.Keyring
	service   server.Service
}

// greeting is the first line on stdout with --json.
type greeting struct {
	Issuer       string `json:"issuer,omitempty"`
	ControlToken string `json:"control_token,omitempty"`
	SetupURL     string `json:"setup_url,omitempty"`
	Port         int    `json:"port,omitempty"` // with --issuer, which may not tell it
}

func (o *serverOptions) bind(command *cobra.Command, defaultPort int, folderHelp string) {
	flags := command.Flags()
	flags.StringVar(&o.folder, "data", "", folderHelp)
	flags.IntVar(&o.port, "port", defaultPort, "the port to listen on; 0 picks a free one")
	flags.IntVar(&o.mutualTLS.Port, "mtls-port", 0, "a second loopback port, with TLS, for clients that show an X509-SVID")
	flags.StringVar(&o.mutualTLS.CertFile, "mtls-cert", "", "that port's certificate `FILE`")
	flags.StringVar(&o.mutualTLS.KeyFile, "mtls-key", "", "its key `FILE`")
	flags.BoolVar(&o.json, "json", false, "announce the server as one line of JSON")
}

// run serves until the command is interrupted. It calls greet once the server listens.
func (o *serverOptions) run(command *cobra.Command, stage *dev.Options, greet func(*server.Server) error) error {
	if o.port < 0 || o.port > 65535 {
		return fmt.Errorf("--port must be from 0 to 65535, not %d", o.port)
	}
	if err := errors.Join(o.public.Check(), o.mutualTLS.Check(), o.keyring.Check(), o.service.Check()); err != nil {
		return err
	}
	out := command.OutOrStdout()
	running, err := server.Start(server.Config{
		Folder: o.folder, Port: o.port, Dev: stage, Public: o.public, MutualTLS: o.mutualTLS, Keyring: o.keyring,
		Service: o.service,
		Logger:  slog.New(slog.NewTextHandler(command.ErrOrStderr(), nil)),
		Machine: codingagents.For,
		PrintLink: func(link string) {
			if o.json {
				_ = result.PrintJSON(out, greeting{SetupURL: link}) // the owner can ask again
				return
			}
			fmt.Fprintf(out, "\nA browser asked for the set-up link. If that was you, open it; it works once:\n  %s\n", link)
		},
	})
	if err != nil {
		return result.Failed(err)
	}
	if err = greet(running); err == nil {
		<-command.Context().Done()
	}
	return result.Failed(errors.Join(err, running.Close()))
}

// Serve returns the command assent serve.
func Serve() *cobra.Command {
	var options serverOptions
	command := &cobra.Command{
		Use:   "serve",
		Short: "Run the real server without a window",
		Long:  "Run the real server without a window. The owner approves in a browser.",
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) (err error) {
			if options.folder == "" {
				if options.folder, err = server.DefaultFolder(); err != nil {
					return result.Failed(err)
				}
			}
			return options.run(command, nil, func(running *server.Server) error {
				return greetOwner(command, running, options.json)
			})
		},
	}
	options.bind(command, server.DefaultPort, "the `DIR` of the store (default: the one that the desktop app uses)")
	server.PublicFlags(&options.public, command.Flags().StringVar)
	BindKeyring(command, &options.keyring)
	return command
}

// BindKeyring adds the flag that says where a store's key is kept.
func BindKeyring(command *cobra.Command, choice *server.Keyring) {
	command.Flags().StringVar((*string)(choice), "keyring", string(server.KeyringFromEnv()),
		"whether the store's data key may be in the OS keyring: auto or off, whatever ASSENT_KEYRING says")
}

func greetOwner(command *cobra.Command, running *server.Server, asJSON bool) error {
	link, err := running.Approver.SetupLink()
	if err != nil && running.Backend.DB.Quarantined() == nil { // a server whose store is quarantined stays, to say why
		return err
	}
	out := command.OutOrStdout()
	if asJSON {
		return result.PrintJSON(out, greeting{Issuer: running.Backend.Issuer, SetupURL: link})
	}
	fmt.Fprintf(out, "Assent is serving at %s\n", running.Backend.Issuer)
	if link != "" {
		fmt.Fprintf(out, "\nOpen this link to become its owner. It works once; give it to no agent.\n  %s\n", link)
	}
	return nil
}
