// Package tailnet runs the program assent-tailnet for the server, which gives phones an address with no other program.
//
// Give a Node to approver.Config. The program is started only while the owner has chosen it, is started again if it
// ends, and cannot outlive this process. It passes the phones' connections to a loopback port that the Node opens.
package tailnet

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/assent/assent/approver"
)

const (
	firstRestartWait, longestRestartWait = time.Second, time.Minute
	signOutTimeout                       = 15 * time.Second
)

// Node implements approver.TailnetNode.
type Node struct {
	Program   string // its path
	Folder    string // for the node's keys and certificates
	Logger    *slog.Logger
	NewServer func(http.Handler) *http.Server
}

// Installed returns the program's path beside the running one. PATH is not
// searched, since agents often write to its folders.
func Installed() string {
	own, err := os.Executable()
	if err == nil {
		own, err = filepath.EvalSymlinks(own)
	}
	if err != nil {
		return ""
	}
	name := "assent-tailnet"
	if runtime.GOOS == "windows" {
		name += ".exe"
	}
	return filepath.Join(filepath.Dir(own), name)
}

// Check says whether the program is there.
func (n *Node) Check() error {
	if info, err := os.Stat(n.Program); err != nil || !info.Mode().IsRegular() {
		return fmt.Errorf("the program %s is missing", n.Program)
	}
	return nil
}

// Serve keeps the program running until ctx ends. It waits longer after each run that ends early.
func (n *Node) Serve(
	ctx context.Context, choice approver.TailnetChoice, handler http.Handler, report func(approver.TailnetStatus),
) {
	var wait time.Duration
	for ctx.Err() == nil {
		started := time.Now()
		err := n.serveOnce(ctx, choice, handler, report)
		if ctx.Err() != nil {
			return
		}
		wait = nextWait(wait, time.Since(started))
		n.Logger.Warn("phones cannot reach this server through Tailscale", "cause", err, "next_attempt_in", wait)
		report(approver.TailnetStatus{State: approver.TailnetFailed, Problem: err.Error()})
		select {
		case <-ctx.Done():
		case <-time.After(wait):
		}
	}
}

func nextWait(last, ranFor time.Duration) time.Duration {
	if ranFor > longestRestartWait {
		return firstRestartWait
	}
	return min(max(2*last, firstRestartWait), longestRestartWait)
}

// serveOnce always returns an error, since the program has no reason to end.
func (n *Node) serveOnce(
	ctx context.Context, choice approver.TailnetChoice, handler http.Handler, report func(approver.TailnetStatus),
) error {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	server := n.NewServer(handler)
	go func() { _ = server.Serve(listener) }() // until it is closed, which closes the listener
	closeServer := func() { _ = server.Close() }
	defer closeServer()
	// Open connections end while the program can still tell the phones.
	defer context.AfterFunc(ctx, closeServer)()

	flags := []string{"--forward-to", listener.Addr().String()}
	if choice.UsesFunnel() {
		flags = append(flags, "--funnel")
	}
	if err := n.run(ctx, choice, flags, report); err != nil {
		return err
	}
	return errors.New("assent-tailnet ended")
}

// SignOut keeps the machine's own key and its certificate, by which it gets its name back after a new sign-in.
// If the control server cannot be told, the node's key would still be good, so the whole folder goes.
func (n *Node) SignOut(ctx context.Context, choice approver.TailnetChoice) error {
	ctx, cancel := context.WithTimeout(ctx, signOutTimeout)
	defer cancel()
	if err := n.run(ctx, choice, []string{"--sign-out"}, func(approver.TailnetStatus) {}); err != nil {
		return errors.Join(err, os.RemoveAll(n.Folder))
	}
	return nil
}
