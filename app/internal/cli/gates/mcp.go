package gates

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"syscall"
	"time"

	"github.com/assent/assent/app/internal/cli/asking"
	"github.com/assent/assent/app/internal/cli/result"

	"github.com/spf13/cobra"

	"github.com/assent/assent/app/internal/gate"
	"github.com/assent/assent/app/internal/gate/ask"
	"github.com/assent/assent/app/internal/gate/batchfile"
	"github.com/assent/assent/app/internal/gate/mcpproxy"
	"github.com/assent/assent/internal/strictjson"
)

const stopGrace = 3 * time.Second

// MCP returns the command assent mcp.
func MCP() *cobra.Command {
	var options asking.Options
	command := &cobra.Command{
		Use:   "mcp [flags] -- SERVER [ARGUMENT…]",
		Short: "Run a stdio MCP server, and ask the owner before each tool call",
		Long: `Run a stdio MCP server, and ask the owner before each tool call. Other messages
pass, unless they are malformed or ambiguous. The exit code is the server's, or 125
if the server did not start or the proxy failed.`,
		RunE: func(command *cobra.Command, argv []string) error {
			return result.NotRun(proxy(command, options, argv))
		},
	}
	options.BindBeforeChild(command)
	return command
}

func proxy(command *cobra.Command, o asking.Options, argv []string) error {
	if len(argv) == 0 {
		return errors.New("mcp needs a server, as in: assent mcp -- npx some-mcp-server")
	}
	config, err := o.Config(command)
	if err != nil {
		return err
	}
	askers, err := newClientAskers(config)
	if err != nil {
		return err
	}
	defer askers.close()
	server := strictjson.Texts(argv)
	folder, err := os.Getwd()
	if err != nil {
		return err
	}
	return relay(command, argv, &mcpproxy.Proxy{
		ProgressEvery: 2 * time.Second, ToClient: command.OutOrStdout(),
		Approve: func(ctx context.Context, client mcpproxy.Client, call gate.Call) error {
			asker, err := askers.of(client)
			if err != nil {
				return err
			}
			ctx, cancel := context.WithTimeout(ctx, o.Timeout)
			defer cancel()
			_, err = asker.Ask(ctx, ask.Request(call.With("server", server).In(folder), o.Biometric))
			return err
		},
	})
}

// relay runs the server behind the proxy until the server ends.
func relay(command *cobra.Command, argv []string, proxy *mcpproxy.Proxy) error {
	server := exec.CommandContext(command.Context(), argv[0], argv[1:]...)
	if err := batchfile.Prepare(server); err != nil {
		return fmt.Errorf("cannot start the MCP server: %w", err)
	}
	server.Cancel, server.WaitDelay = func() error { return server.Process.Signal(syscall.SIGTERM) }, stopGrace
	fromServer, serverOutput := io.Pipe()
	server.Stdout, server.Stderr = serverOutput, os.Stderr
	toServer, err := server.StdinPipe()
	if err := cmp.Or(err, server.Start()); err != nil {
		return fmt.Errorf("cannot start the MCP server: %w", err)
	}
	proxy.ToServer = toServer

	serving, stop := context.WithCancel(command.Context())
	relayed := make(chan error, 2)
	go func() { relayed <- errors.Join(proxy.FromServer(fromServer), fromServer.Close()) }()
	go func() {
		err := proxy.FromClient(serving, command.InOrStdin())
		_ = toServer.Close() // which tells the server to end, if it has not
		relayed <- err
	}()
	ended := server.Wait()
	stop()
	if errors.Is(ended, context.Canceled) || errors.Is(ended, exec.ErrWaitDelay) {
		ended = nil
	}
	return cmp.Or(errors.Join(serverOutput.Close(), <-relayed, <-relayed), result.OfChild(ended))
}
