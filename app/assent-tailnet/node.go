package main

import (
	"context"
	"errors"
	"net"
	"strings"
	"time"

	"tailscale.com/client/local"
	"tailscale.com/health"
	"tailscale.com/ipn"
	"tailscale.com/ipn/ipnstate"
	"tailscale.com/tsconst"
	"tailscale.com/tsnet"
)

const (
	httpsPort    = 443
	httpsAddress = ":443"

	certificateTimeout = 3 * time.Minute
	// A certificate authority limits failed attempts, so the waits between them grow long.
	firstCertificateWait, longestCertificateWait = 15 * time.Second, 30 * time.Minute
)

// node takes a tsnet server from signed out to serving, and says at each step what it is waiting for.
type node struct {
	options
	server *tsnet.Server
	client *local.Client
	out    *reporter

	loginProblem   string
	needsNewSignIn bool // the sign-in that tsnet asks for at its start has been used, or was not needed

	certified          string // the name that has a certificate
	certificateProblem string
	certificateWait    time.Duration
	certificateRetry   <-chan time.Time // nil unless an attempt has to wait

	listener  net.Listener
	funneling bool
}

// follow advances the node after each change that Tailscale announces. It returns only with an error.
func (n *node) follow(ctx context.Context) error {
	watcher, err := n.client.WatchIPNBus(ctx, ipn.NotifyInitialState|ipn.NotifyInitialHealthState)
	if err != nil {
		return err
	}
	changes, broken := make(chan ipn.Notify), make(chan error, 1)
	go func() {
		for {
			change, err := watcher.Next()
			if err != nil {
				broken <- errors.Join(err, watcher.Close())
				return
			}
			changes <- change
		}
	}()
	for {
		select {
		case err := <-broken:
			return err
		case <-n.certificateRetry:
			n.certificateRetry = nil
		case change := <-changes:
			if change.Health != nil {
				n.loginProblem = change.Health.Warnings[tsconst.HealthWarnableLoginState].Args[health.ArgError]
			}
		}
		next, err := n.advance(ctx)
		if err != nil {
			return err
		}
		n.out.report(next)
	}
}

func (n *node) advance(ctx context.Context) (status, error) {
	current, err := n.client.StatusWithoutPeers(ctx)
	if err != nil {
		return status{}, err
	}
	if current.BackendState == ipn.NeedsLogin.String() {
		return n.askToSignIn(ctx, current)
	}
	n.needsNewSignIn = true
	switch current.BackendState {
	case ipn.NeedsMachineAuth.String():
		return status{State: needsApproval}, nil
	case ipn.Stopped.String(): // as by a tailnet that insists on logs
		return status{State: failed, Problem: "Tailscale has stopped this machine. " + strings.Join(current.Health, " ")}, nil
	case ipn.Running.String():
		return n.serve(ctx, current)
	default:
		return status{State: connecting, Problem: n.loginProblem}, nil
	}
}

func (n *node) askToSignIn(ctx context.Context, current *ipnstate.Status) (status, error) {
	switch {
	case current.AuthURL == "" && n.needsNewSignIn:
		n.needsNewSignIn = false
		return status{State: connecting}, n.client.StartLoginInteractive(ctx)
	case current.AuthURL == "":
		return status{State: connecting, Problem: n.loginProblem}, nil
	}
	n.needsNewSignIn = false
	if current.HaveNodeKey {
		return status{State: expired, Link: current.AuthURL}, nil
	}
	return status{State: needsSignIn, Link: current.AuthURL}, nil
}

// serve listens as widely as the owner has chosen and the tailnet allows.
func (n *node) serve(ctx context.Context, current *ipnstate.Status) (status, error) {
	hasNames := current.CurrentTailnet != nil && current.CurrentTailnet.MagicDNSEnabled
	if !hasNames || len(current.CertDomains) == 0 {
		return status{State: needsHTTPS}, nil
	}
	name := current.CertDomains[0]
	if !n.certify(ctx, name) {
		return status{State: certifying, Problem: n.certificateProblem}, nil
	}
	funnel := n.funnel && ipn.CheckFunnelAccess(httpsPort, current.Self) == nil
	if err := n.listen(funnel); err != nil {
		return status{}, err
	}
	if funnel != n.funnel {
		return status{State: needsFunnel, URL: "https://" + name}, nil
	}
	return status{State: ready, URL: "https://" + name}, nil
}

// certify gets the certificate ahead of the phone's first visit, which would otherwise hang or fail unexplained.
func (n *node) certify(ctx context.Context, name string) bool {
	if n.certified == name {
		return true
	}
	if n.certificateRetry != nil {
		return false
	}
	n.out.report(status{State: certifying})
	ctx, cancel := context.WithTimeout(ctx, certificateTimeout)
	defer cancel()
	if _, _, err := n.client.CertPair(ctx, name); err != nil {
		n.certificateWait = min(max(2*n.certificateWait, firstCertificateWait), longestCertificateWait)
		n.certificateProblem, n.certificateRetry = err.Error(), time.After(n.certificateWait)
		return false
	}
	n.certified = name
	return true
}

func (n *node) listen(funnel bool) (err error) {
	if n.listener != nil && n.funneling == funnel {
		return nil
	}
	if n.listener != nil {
		if err := n.listener.Close(); err != nil {
			return err
		}
	}
	if funnel {
		n.listener, err = n.server.ListenFunnel("tcp", httpsAddress)
	} else {
		n.listener, err = n.server.ListenTLS("tcp", httpsAddress)
	}
	if err != nil {
		return err
	}
	n.funneling = funnel
	go forward(n.listener, n.forwardTo)
	return nil
}
