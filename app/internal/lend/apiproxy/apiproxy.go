// Package apiproxy lends API keys to a run's command, through one listener on loopback.
//
// [Lend] points the command at it in two ways. Each secret has a local URL, whose first segment is its stand-in key.
// And the listener is the command's HTTPS_PROXY, which opens the connections to the secrets' own hosts with a
// certificate authority of the run's, and tunnels all others. Either way, each request to an API is asked for, and
// then handed to the server, which has the key.
package apiproxy

import (
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/assent/assent/app/internal/lend"
	"github.com/assent/assent/internal/secretuse"
)

// proxyUser goes with the password in HTTPS_PROXY.
const proxyUser = "assent"

// silent takes the complaints of net/http, which do not belong among the command's output.
var silent = log.New(io.Discard, "", 0)

// loan is a secret as one run has it.
type loan struct {
	secretuse.Description
	standIn string
}

// newStandIn ends each one alike, since Claude Code asks its user about a key whose last 20 characters are new.
func newStandIn(preset string) string {
	standIn := "assent_" + rand.Text() + "_stands_in_for_a_key"
	if preset == "stripe" { // whose CLI refuses a key that begins otherwise
		return "sk_" + standIn
	}
	return standIn
}

type proxy struct {
	run       *lend.Run
	loans     []loan
	address   string // of the listener
	password  string // for its use as a proxy
	authority *authority
	onward    *onward
	opened    *openedListener
	// serving is held for reading by each request, so that the run's end can wait for cards to be withdrawn.
	serving sync.RWMutex
}

// Lend listens for the uses of some APIs' secrets, and sets the run's variables. Calling stop ends every use.
func Lend(run *lend.Run, lent []secretuse.Description) (stop func(), err error) {
	p := &proxy{run: run, password: rand.Text()}
	for _, secret := range lent {
		p.loans = append(p.loans, loan{Description: secret, standIn: newStandIn(secret.Preset)})
	}
	if p.onward, err = newOnward(run.Environment); err != nil {
		return nil, err
	}
	if p.authority, err = newAuthority(lent); err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp4", "127.0.0.1:0")
	if err != nil {
		return nil, fmt.Errorf("cannot listen on loopback: %w", err)
	}
	p.address, p.opened = listener.Addr().String(), newOpenedListener(listener.Addr())
	p.onward.own = p.address
	if err := p.setEnvironment(); err != nil {
		_ = listener.Close() // the first error says more
		return nil, err
	}
	return p.serve(ownUserOnly{listener}), nil
}

func (p *proxy) serve(listener net.Listener) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	server := &http.Server{
		Handler: p, BaseContext: func(net.Listener) context.Context { return ctx }, ConnContext: noteOrigin,
		ReadHeaderTimeout: time.Minute, DisableGeneralOptionsHandler: true, ErrorLog: silent,
	}
	for _, each := range []net.Listener{listener, p.opened} {
		go func() { _ = server.Serve(each) }() // which ends only when it is closed
	}
	return func() {
		cancel()
		_ = server.Close() // its error is only that of closing a listener
		p.serving.Lock()
		defer p.serving.Unlock()
		p.onward.transport.CloseIdleConnections()
	}
}

func (p *proxy) localURL(lent loan) string { return "http://" + p.address + "/" + lent.standIn }

// ownUserOnly keeps other accounts out. They can see a stand-in among the arguments of a program such as curl.
type ownUserOnly struct{ net.Listener }

func (l ownUserOnly) Accept() (net.Conn, error) {
	for {
		connection, err := l.Listener.Accept()
		if err != nil || !isOfAnotherUser(connection) {
			return connection, err
		}
		_ = connection.Close() // nothing has been written
	}
}
