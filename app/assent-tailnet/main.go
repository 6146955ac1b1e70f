// Assent-tailnet gives Assent an HTTPS address on the owner's tailnet. The server starts it once the
// owner has chosen that (see app/internal/tailnet); it is not for running by hand.
//
//	assent-tailnet --state FOLDER --control URL --forward-to ADDRESS [--funnel]
//	assent-tailnet --state FOLDER --control URL --sign-out
//
// It ends TLS and passes the bytes on to ADDRESS, so the server alone decides what is served.
// It prints its status as a line of JSON whenever that changes, and ends when its input does,
// which is also what happens when the server is killed.
//
// It is a module of its own, so that Tailscale is neither linked into a program that hooks start nor
// required of the SDK's users. Build it with the tags in tags.txt, which leave out what it does not use.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"time"

	"tailscale.com/envknob"
	"tailscale.com/logtail"
	"tailscale.com/tsnet"
	"tailscale.com/types/logger"
)

const (
	hostname   = "assent"
	closeGrace = time.Second
)

// ambientCredentials would have tsnet join whichever tailnet the environment names, with no sign-in by the owner.
var ambientCredentials = []string{
	"TS_AUTHKEY", "TS_AUTH_KEY", "TS_CLIENT_SECRET", "TS_CLIENT_ID", "TS_ID_TOKEN", "TS_AUDIENCE", "TSNET_FORCE_LOGIN",
}

type options struct {
	folder, controlURL, forwardTo string
	funnel, signOut               bool
}

func main() {
	var o options
	flag.StringVar(&o.folder, "state", "", "the `FOLDER` for this node's keys and certificates")
	flag.StringVar(&o.controlURL, "control", "", "the control server's `URL`")
	flag.StringVar(&o.forwardTo, "forward-to", "", "the `ADDRESS` at which Assent serves phones")
	flag.BoolVar(&o.funnel, "funnel", false, "serve the internet too, through Tailscale Funnel")
	flag.BoolVar(&o.signOut, "sign-out", false, "sign this node out, and end")
	flag.Parse()
	hasOneJob := o.signOut != (o.forwardTo != "")
	if o.folder == "" || o.controlURL == "" || !hasOneJob {
		fmt.Fprintln(os.Stderr, "assent-tailnet is started by Assent. To use it, choose Settings → Set up with Tailscale.")
		os.Exit(2)
	}
	out := &reporter{to: os.Stdout}
	if err := run(o, out); err != nil {
		out.report(status{State: failed, Problem: err.Error()})
		os.Exit(1)
	}
}

func run(o options, out *reporter) error {
	// The build leaves log upload out. These hold for a build that was made without the tags.
	envknob.SetNoLogsNoSupport()
	logtail.Disable()
	log.SetOutput(io.Discard)
	for _, name := range ambientCredentials {
		if err := os.Unsetenv(name); err != nil {
			return err
		}
	}

	server := &tsnet.Server{Dir: o.folder, Hostname: hostname, ControlURL: o.controlURL, UserLogf: logger.Discard}
	client, err := server.LocalClient()
	if err != nil {
		return err
	}
	defer closeBriefly(server)

	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	ended := make(chan error, 2)
	go func() {
		_, err := io.Copy(io.Discard, os.Stdin)
		if o.signOut {
			err = errors.New("there was no time to sign out")
		}
		ended <- err
	}()
	go func() {
		if o.signOut {
			ended <- client.Logout(ctx)
			return
		}
		ended <- (&node{options: o, server: server, client: client, out: out}).follow(ctx)
	}()
	return <-ended
}

// closeBriefly lets open connections be told of the end, but does not keep the process alive for them.
func closeBriefly(server *tsnet.Server) {
	closed := make(chan struct{})
	go func() {
		defer close(closed)
		_ = server.Close() // the process ends either way
	}()
	select {
	case <-closed:
	case <-time.After(closeGrace):
	}
}
