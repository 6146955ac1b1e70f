// Package phones serves the owner's UI at a public URL, where phones can reach it.
//
// Call Server.Open once at the start, and Server.Close at the end. In between, the owner either brings a URL
// with Server.Set or gets one on a tailnet with Server.SetTailnet, unless flags have fixed it.
// Other parts ask the Server which origin is being served.
package phones

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"slices"
	"sync"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/approver/internal/push"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
)

// Server keeps the host program's second listener in line with the owner's setting.
type Server struct {
	DB       *store.DB
	Clock    *clock.Clock
	Log      *audit.Log
	Logger   *slog.Logger
	Listener interface {
		Serve(Public, http.Handler) error
	}
	Node     TailnetNode // nil on a server that stays offline
	Announce func()      // tells the UI of a change that the log does not record
	// Routes returns what a phone can call at the party's origin.
	Routes func(*passkey.Party) httpapi.Routes

	mu      sync.Mutex
	current state
	tailnet tailnetRun
}

type state struct {
	Public
	Fixed   bool   `json:"fixed,omitempty"` // by flags
	Problem string `json:"problem,omitempty"`
	party   *passkey.Party
}

var (
	storedPublic = store.NewSingle[Public]("public")

	errFixed = httpapi.Conflict("fixed", "the flags that Assent was started with set this")
)

func (s *Server) state() state {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.current
}

func (s *Server) setState(next state) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.current = next
}

// Party returns the relying party of the public URL, or nil if none is being served.
func (s *Server) Party() *passkey.Party { return cmp.Or(s.state().party, s.tailnetRun().party) }

// Serves reports whether an origin is being served. This computer's, which is recorded as empty, always is.
func (s *Server) Serves(origin string) bool {
	party := s.Party()
	return origin == "" || party != nil && party.Origin == origin
}

// Reachable returns the subscriptions whose notifications would lead somewhere.
func (s *Server) Reachable(tx *store.Tx) ([]push.Subscription, error) {
	all, err := push.List(tx)
	return slices.DeleteFunc(all, func(each push.Subscription) bool { return !s.Serves(each.Origin) }), err
}

// Open starts serving phones, as the flags say or else as the owner has set.
func (s *Server) Open(flags Public) error {
	if flags != (Public{}) {
		return s.serve(state{Public: flags, Fixed: true})
	}
	return s.DB.View(func(tx *store.Tx) error { return errors.Join(s.serveStored(tx), s.resumeTailnet(tx)) })
}

// serveStored brings the listener into line with the store.
// A stored setting that fails is only reported, so that the owner can still get in to mend it.
func (s *Server) serveStored(tx *store.Tx) error {
	stored, _, err := storedPublic.Get(tx)
	if err != nil || stored == s.state().Public {
		return err
	}
	if problem := s.serve(state{Public: stored}); problem != nil {
		s.Logger.Warn("phones cannot reach this server", "cause", problem)
		s.setState(state{Public: stored, Problem: problem.Error()})
		return s.Listener.Serve(Public{}, nil)
	}
	return nil
}

func (s *Server) serve(next state) error {
	var handler http.Handler
	if next.Public != (Public{}) {
		origin, err := next.origin()
		if err != nil {
			return err
		}
		if next.party, handler, err = s.siteAt(origin); err != nil {
			return err
		}
	}
	if err := s.Listener.Serve(next.Public, handler); err != nil {
		return fmt.Errorf("cannot serve phones: %w", err)
	}
	s.setState(next)
	return nil
}

// siteAt returns the relying party of a public origin, and the handler of all that is served there.
func (s *Server) siteAt(origin *url.URL) (*passkey.Party, http.Handler, error) {
	party, err := passkey.NewParty(origin.String(), s.Clock.Wall)
	if err != nil {
		return nil, nil, err
	}
	party.Origin = origin.String()
	return party, httpapi.GuardPublic(origin, httpapi.Serve(s.Logger, s.Routes(party))), nil
}

// Show answers with the setting, and with its problem if it has one.
func (s *Server) Show(w http.ResponseWriter, _ *call.Call) error { return httpapi.OK(w, s.state()) }

// Set changes the public URL. Even turning it off takes a passkey, since a phone may hold the only one.
func (s *Server) Set(tx *store.Tx, c *call.Call, wanted Public) error {
	if s.state().Fixed {
		return errFixed
	}
	if wanted != (Public{}) && s.tailnetRun().choice.isOn() {
		return httpapi.Conflict("one_address", "phones have an address on Tailscale; turn that off first")
	}
	if err := wanted.Check(); err != nil {
		return httpapi.Invalid("%v", err)
	}
	if err := c.RequireToWiden(tx); err != nil {
		return err
	}
	entry := audit.Entry{Kind: audit.PublicChanged, Text: wanted.URL}
	if err := errors.Join(storedPublic.Put(tx, wanted), s.Log.Append(tx, entry)); err != nil {
		return err
	}
	// The address is tried before the commit, so that one that fails is not stored. The commit may fail in its turn.
	tx.Regardless(s.serveStored)
	if err := s.serve(state{Public: wanted}); err != nil {
		return httpapi.Invalid("%v", err)
	}
	return nil
}
