// Package server puts the backend and the approver on a loopback port. The CLI
// and the desktop app both start one.
package server

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/assent/assent/app/internal/dev"
	"github.com/assent/assent/approver"
	"github.com/assent/assent/backend"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/frontend"
)

// Default ports.
const (
	DefaultPort = 7466
	DevPort     = 7467
)

const shutdownGrace = 2 * time.Second

// Config says what to serve. The fields from PrintLink on are those of approver.Config.
type Config struct {
	Folder    string
	Port      int // zero picks a free one
	Logger    *slog.Logger
	Now       func() time.Time // nil for the system's clock
	Dev       *dev.Options     // nil for a real server
	Service   Service          // only with Dev
	Extra     httpapi.Routes   // the host program's own routes
	Public    approver.Public  // in place of what the owner has set
	MutualTLS MutualTLS
	Keyring   Keyring // which a dev server never uses
	// Machine lets the owner see and connect the coding agents of this account.
	// Tests leave it nil, and a dev server ignores it.
	Machine func(issuer string) approver.Machine
	// TailnetProgram is the path of assent-tailnet. If it is empty, that is beside the running program.
	TailnetProgram string

	PrintLink func(link string)
	Desktop   approver.Desktop
}

// Server is a running server.
type Server struct {
	Backend  *backend.Server
	Approver *approver.Approver
	Stage    *dev.Stage // nil on a real server
	Port     int        // that it listens on

	http     *http.Server
	public   publicListener
	mutual   publicListener
	protocol httpapi.Routes
	stop     context.CancelFunc
	running  sync.WaitGroup
}

// Start opens the store, binds the port and serves, or fails at once with one line.
func Start(config Config) (*Server, error) {
	if config.Dev == nil && config.Service != (Service{}) {
		return nil, errors.New("a real server listens only on loopback, and takes no other issuer")
	}
	db, err := openStore(config)
	if err != nil {
		return nil, err
	}
	listeners, port, err := config.Service.listen(config.Port)
	if err != nil {
		return nil, errors.Join(err, db.Close())
	}
	s := &Server{Port: port}
	handler, err := s.assemble(config, db)
	if err != nil {
		closeAll(listeners)
		return nil, errors.Join(err, db.Close())
	}
	noteAddress(config.Folder, s.Backend.Issuer)
	s.serve(handler, listeners, config.Logger)
	if err := errors.Join(s.Approver.OpenPublic(config.Public), s.openMutualTLS(config)); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	if db.IsSmall() {
		_ = db.Check() // a server whose store is quarantined stays, to refuse its agents and to say why
	}
	return s, nil
}

func (s *Server) assemble(config Config, db *store.DB) (http.Handler, error) {
	issuer, err := config.Service.issuerAt(s.Port)
	if err != nil {
		return nil, err
	}
	core := backend.Config{
		Issuer: issuer.String(), MutualTLSURL: config.MutualTLS.url(), DB: db, Now: config.Now, Logger: config.Logger,
	}
	if core.Now == nil {
		core.Now = time.Now
	}
	if config.Dev != nil {
		if s.Stage, err = dev.New(*config.Dev); err == nil {
			err = s.Stage.Configure(&core)
		}
		if err != nil {
			return nil, err
		}
	}
	if s.Backend, err = backend.New(core); err != nil {
		return nil, err
	}
	var machine approver.Machine
	if config.Machine != nil && config.Dev == nil {
		machine = config.Machine(core.Issuer)
	}
	if s.Approver, err = approver.New(approver.Config{
		Server: s.Backend, UI: frontend.Files(), Logger: config.Logger, Listener: &s.public, PrintLink: config.PrintLink, Desktop: config.Desktop,
		Machine: machine,
		Tailnet: s.tailnetNode(config),
	}); err != nil {
		return nil, err
	}
	protocol := s.Backend.Routes(s.Approver.Page(), s.Approver.OwnerKeys)
	s.protocol = protocol
	tables := []httpapi.Routes{protocol, s.Approver.Routes(), config.Extra}
	if s.Stage != nil {
		s.Stage.Wrap(protocol)
		controls, err := s.Stage.Attach(s.Backend, s.Approver)
		if err != nil {
			return nil, err
		}
		tables = append(tables, controls)
	}
	return guard(config, issuer, httpapi.Serve(config.Logger, tables...)), nil
}

func (s *Server) serve(handler http.Handler, listeners []net.Listener, logger *slog.Logger) {
	ctx, stop := context.WithCancel(context.Background())
	s.stop = stop
	// No write timeout: waiting polls and event streams are long by design.
	s.public.newServer = func(handler http.Handler) *http.Server {
		return &http.Server{
			Handler: handler, BaseContext: func(net.Listener) context.Context { return ctx },
			ReadHeaderTimeout: 10 * time.Second, ReadTimeout: 30 * time.Second, IdleTimeout: 2 * time.Minute,
			MaxHeaderBytes: httpapi.MaxHeaderBytes, ErrorLog: slog.NewLogLogger(logger.Handler(), slog.LevelWarn),
		}
	}
	s.http = s.public.newServer(handler)
	s.running.Go(func() { s.Approver.Run(ctx) })
	s.running.Go(func() { s.Backend.Run(ctx) })
	for _, listener := range listeners {
		s.running.Go(func() {
			if err := s.http.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
				logger.Error("stopped listening", "address", listener.Addr(), "cause", err)
			}
		})
	}
}

// Close ends waiting calls, lets running ones finish, and releases the port and the store.
func (s *Server) Close() error {
	s.stop()
	ctx, cancel := context.WithTimeout(context.Background(), shutdownGrace)
	defer cancel()
	if s.http.Shutdown(ctx) != nil {
		_ = s.http.Close() // its error only repeats that the listeners are closed
	}
	s.Approver.ClosePublic()
	err := errors.Join(s.public.Serve(approver.Public{}, nil), s.mutual.Serve(approver.Public{}, nil))
	s.running.Wait()
	return errors.Join(err, s.Backend.DB.Close())
}
