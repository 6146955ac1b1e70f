package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"time"

	"tailscale.com/ipn"
	"tailscale.com/tailcfg"
	"tailscale.com/tsnet"
	"tailscale.com/types/logger"
)

const (
	phoneHostname = "phone"
	dialTimeout   = 10 * time.Second
)

// phone is a second node. It is the phone's Tailscale app, and also stands for Funnel's servers.
type phone struct {
	control *control
	node    *tsnet.Server
}

// startPhone returns once the node is signed in, approved and running.
func startPhone(c *control, folder string) (*phone, error) {
	node := &tsnet.Server{Dir: folder, Hostname: phoneHostname, ControlURL: c.BaseURL(), UserLogf: logger.Discard}
	client, err := node.LocalClient()
	if err != nil {
		return nil, err
	}
	for {
		status, err := client.StatusWithoutPeers(context.Background())
		switch {
		case err != nil:
			return nil, err
		case status.BackendState == ipn.Running.String():
			return &phone{control: c, node: node}, nil
		case status.BackendState == ipn.NeedsMachineAuth.String():
			c.CompleteDeviceApproval(c.BaseURL(), c.BaseURL()+"/admin", &status.Self.PublicKey)
		case status.AuthURL != "":
			c.CompleteAuth(status.AuthURL)
		}
		time.Sleep(20 * time.Millisecond)
	}
}

func (p *phone) dialInTailnet(ctx context.Context, assent *tailcfg.Node) (net.Conn, error) {
	return p.node.Dial(ctx, "tcp", netip.AddrPortFrom(assent.Addresses[0].Addr(), 443).String())
}

// dialThroughFunnel hands Assent's node a connection from the internet, as Funnel's servers do: through its peer API.
func (p *phone) dialThroughFunnel(ctx context.Context, assent *tailcfg.Node) (net.Conn, error) {
	var peerAPI netip.AddrPort
	for _, service := range assent.Hostinfo.Services().All() {
		if service.Proto == tailcfg.PeerAPI6 {
			peerAPI = netip.AddrPortFrom(assent.Addresses[1].Addr(), service.Port)
		}
	}
	conn, err := p.node.Dial(ctx, "tcp", peerAPI.String())
	if err != nil {
		return nil, err
	}
	const request = "POST /v0/ingress HTTP/1.1\r\nHost: %s\r\nContent-Length: 0\r\n" +
		"Tailscale-Ingress-Src: 192.0.2.1:1234\r\nTailscale-Ingress-Target: %s:443\r\n\r\n"
	fmt.Fprintf(conn, request, peerAPI, assentName)
	// The buffer can take nothing but the answer, since in TLS the client speaks first.
	answer, err := http.ReadResponse(bufio.NewReader(conn), nil) //nolint:bodyclose // the connection is the body
	if err == nil && answer.StatusCode != http.StatusSwitchingProtocols {
		err = fmt.Errorf("Funnel was refused: %s", answer.Status) //nolint:staticcheck // a name
	}
	if err != nil {
		return nil, errors.Join(err, conn.Close())
	}
	return conn, nil
}

// tunnel returns an HTTP proxy that leads only to Assent's name, by way of dial.
func (p *phone) tunnel(dial func(context.Context, *tailcfg.Node) (net.Conn, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		assent := p.control.assent()
		if assent == nil || r.Host != assentName+":443" {
			http.Error(w, "there is no such name", http.StatusBadGateway)
			return
		}
		ctx, cancel := context.WithTimeout(r.Context(), dialTimeout)
		defer cancel()
		far, err := dial(ctx, assent)
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadGateway)
			return
		}
		defer func() { _ = far.Close() }()
		near, _, err := http.NewResponseController(w).Hijack()
		if err != nil {
			return
		}
		defer func() { _ = near.Close() }()
		fmt.Fprint(near, "HTTP/1.1 200 OK\r\n\r\n")
		go func() {
			_, _ = io.Copy(far, near)
			_ = far.Close()
		}()
		_, _ = io.Copy(near, far)
	}
}
