package server

import (
	"cmp"
	"crypto/tls"
	"errors"
	"net"
	"net/http"
	"path/filepath"
	"sync"
	"time"

	"github.com/assent/assent/app/internal/tailnet"
	"github.com/assent/assent/approver"
)

// PublicFlags defines the flags that serve phones, which the CLI and the desktop app share.
func PublicFlags(public *approver.Public, define func(target *string, name, value, usage string)) {
	define(&public.URL, "public-url", "", "the HTTPS `URL` at which phones reach this server")
	define(&public.Listen, "public-listen", "", "the `ADDRESS` that serves it, such as 127.0.0.1:7468")
	define(&public.CertFile, "tls-cert", "", "its certificate `FILE`; without one, put a proxy in front")
	define(&public.KeyFile, "tls-key", "", "the certificate's key `FILE`")
}

// tailnetNode returns nil for a dev server, which stays offline.
func (s *Server) tailnetNode(config Config) approver.TailnetNode {
	if config.Dev != nil {
		return nil
	}
	return &tailnet.Node{
		Program: cmp.Or(config.TailnetProgram, tailnet.Installed()), Folder: filepath.Join(config.Folder, "tailnet"),
		Logger:    config.Logger,
		NewServer: func(handler http.Handler) *http.Server { return s.public.newServer(handler) }, // which serve has yet to set
	}
}

// publicListener implements approver.PublicListener.
type publicListener struct {
	newServer  func(http.Handler) *http.Server
	clientAuth tls.ClientAuthType

	mu       sync.Mutex
	settings approver.Public
	server   *http.Server
	listener net.Listener
}

// Serve frees the old address first, since the new one may be the same.
func (p *publicListener) Serve(settings approver.Public, handler http.Handler) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	was, old := p.settings, p.server
	if old != nil {
		_, _ = p.listener.Close(), old.Close() // the server may not have taken the listener over yet
		p.server = nil
	}
	if handler == nil {
		return nil
	}
	err := p.start(settings, handler)
	if err != nil && old != nil {
		return errors.Join(err, p.start(was, old.Handler))
	}
	return err
}

func (p *publicListener) start(settings approver.Public, handler http.Handler) error {
	server := p.newServer(handler)
	if settings.CertFile != "" {
		files := &certificateFiles{settings: settings}
		if _, err := files.get(nil); err != nil {
			return err
		}
		server.TLSConfig = &tls.Config{GetCertificate: files.get, ClientAuth: p.clientAuth, MinVersion: tls.VersionTLS12}
	}
	listener, err := net.Listen("tcp", settings.Listen)
	if err != nil {
		return err
	}
	p.settings, p.server, p.listener = settings, server, listener
	go func() { // until Serve closes it
		if settings.CertFile != "" {
			_ = server.ServeTLS(listener, "", "")
		} else {
			_ = server.Serve(listener)
		}
	}()
	return nil
}

// certificateFiles reads its files again now and then, so that a renewed certificate needs no restart.
type certificateFiles struct {
	settings approver.Public

	mu      sync.Mutex
	current *tls.Certificate
	readAt  time.Time
}

func (c *certificateFiles) get(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if time.Since(c.readAt) > time.Minute {
		loaded, err := tls.LoadX509KeyPair(c.settings.CertFile, c.settings.KeyFile)
		c.readAt = time.Now()
		if err == nil {
			c.current = &loaded
		} else if c.current == nil {
			return nil, err
		}
	}
	return c.current, nil
}
