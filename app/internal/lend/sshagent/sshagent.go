// Package sshagent is the SSH agent of one run of assent with. It holds no private key. It lists the public ones,
// asks for each signature, and has the server make it.
//
// Call [Lend] before the run's command starts. Only that command and its descendants are served.
package sshagent

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"sync"
	"time"

	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/agent"

	"github.com/assent/assent/app/internal/lend"
	"github.com/assent/assent/internal/secretuse"
)

// listener serves one socket.
type listener struct {
	run     *lend.Run
	keys    []key
	socket  *net.UnixListener
	serving sync.WaitGroup
}

// key is the public half of a secret.
type key struct {
	ssh.PublicKey
	secret string
}

// Lend offers a run its SSH keys at SSH_AUTH_SOCK, in place of any agent that was there. Its stop hangs up
// on every client, waits until their cards are withdrawn, and removes the socket.
func Lend(run *lend.Run, lent []secretuse.Description) (stop func(), err error) {
	l := &listener{run: run}
	for _, secret := range lent {
		public, _, _, _, err := ssh.ParseAuthorizedKey([]byte(secret.PublicKey))
		if err != nil {
			return nil, fmt.Errorf("the public key of %s cannot be read: %w", secret.Name, err)
		}
		l.keys = append(l.keys, key{public, secret.Name})
	}
	if err := watchDescent(); err != nil {
		return nil, err
	}
	folder, err := makeSocketFolder()
	if err != nil {
		return nil, fmt.Errorf("cannot make a folder for the SSH agent's socket: %w", err)
	}
	path := filepath.Join(folder, "agent")
	if l.socket, err = net.ListenUnix("unix", &net.UnixAddr{Name: path}); err != nil {
		return nil, errors.Join(fmt.Errorf("cannot make the SSH agent's socket: %w", err), os.Remove(folder))
	}
	run.Environment.Set("SSH_AUTH_SOCK", path)
	run.Environment.Unset("SSH_AGENT_PID") // that of the earlier agent

	ctx, cancel := context.WithCancel(context.Background())
	l.serving.Go(func() { l.accept(ctx) })
	return func() {
		cancel()
		_ = l.socket.Close()
		l.serving.Wait()
		_ = os.RemoveAll(folder) // what is left leads nowhere
	}, nil
}

// makeSocketFolder makes a folder that only this account can enter. It is not the run's own,
// since it has to be in /tmp if the usual place would give the socket a longer path than sun_path holds.
func makeSocketFolder() (string, error) {
	const longestParent = 104 - len("/assent-4294967295/agent\x00") // macOS has 104 bytes, and Linux 108
	parent := os.TempDir()
	if len(parent) > longestParent || !filepath.IsAbs(parent) {
		parent = "/tmp"
	}
	return os.MkdirTemp(parent, "assent-")
}

func (l *listener) accept(ctx context.Context) {
	for ctx.Err() == nil {
		client, err := l.socket.AcceptUnix()
		if err == nil {
			l.serving.Go(func() { l.serve(ctx, client) })
			continue
		}
		select { // it may be out of file descriptors, until a client leaves
		case <-ctx.Done():
		case <-time.After(100 * time.Millisecond):
		}
	}
}

func (l *listener) serve(ctx context.Context, client *net.UnixConn) {
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	context.AfterFunc(ctx, func() { _ = client.Close() })
	peer, err := identify(client)
	if err != nil {
		lend.Notify("the SSH agent turned a program away: %v", err)
		return
	}
	// The library does not read while it waits for a signature, and only a read notices that the client has gone.
	requests, arriving := io.Pipe()
	defer requests.Close() //nolint:errcheck // it never fails
	go func() {
		_, err := io.Copy(arriving, client)
		arriving.CloseWithError(err)
		hangUp()
	}()
	_ = agent.ServeAgent(&connection{listener: l, ctx: ctx, peer: peer}, struct { // its error is how the client left
		io.Reader
		io.Writer
	}{requests, client})
}
