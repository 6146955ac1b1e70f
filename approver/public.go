package approver

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"regexp"
	"strings"
	"sync"

	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/outbound"
	"github.com/assent/assent/backend/base/store"
)

// Public says how phones reach the server. The zero value means that they do not.
type Public struct {
	URL    string `json:"url"`
	Listen string `json:"listen"`
	// Without a certificate, a proxy on this machine has to provide HTTPS.
	CertFile string `json:"tls_cert"`
	KeyFile  string `json:"tls_key"`
}

// PublicListener is the host program's second listener.
type PublicListener interface {
	// Serve replaces what is being served. If it fails, that stays. A nil handler stops it.
	Serve(Public, http.Handler) error
}

var hostName = regexp.MustCompile(`^[a-z0-9-]+(\.[a-z0-9-]+)*$`)

// origin checks all of the settings, and returns the URL as browsers write an origin.
func (p Public) origin() (*url.URL, error) {
	address, err := url.Parse(strings.ToLower(strings.TrimSuffix(p.URL, "/")))
	if err != nil || address.String() != "https://"+address.Host || !hostName.MatchString(address.Hostname()) {
		return nil, errors.New("the public URL must be https:// and a host name, with no path, such as https://assent.example.com")
	}
	address.Host = strings.TrimSuffix(address.Host, ":443")
	host, _, listenErr := net.SplitHostPort(p.Listen)
	switch _, notIP := netip.ParseAddr(address.Hostname()); {
	case notIP == nil:
		return nil, errors.New("the public URL must have a name, since passkeys do not work at an IP address")
	case listenErr != nil:
		return nil, errors.New("the address to listen on must be a host and a port, such as 127.0.0.1:7468")
	case (p.CertFile == "") != (p.KeyFile == ""):
		return nil, errors.New("a TLS certificate and its key go together")
	case p.CertFile == "" && !outbound.IsLoopback(&url.URL{Host: net.JoinHostPort(host, "1")}):
		return nil, errors.New("without a TLS certificate, listen on loopback, behind a proxy that has one")
	}
	return address, nil
}

// Check says what is wrong with the settings.
func (p Public) Check() (err error) {
	if p != (Public{}) {
		_, err = p.origin()
	}
	return err
}

var storedPublic = store.NewSingle[Public]("public")

type publicState struct {
	Public
	Fixed   bool   `json:"fixed,omitempty"` // by flags
	Problem string `json:"problem,omitempty"`
	party   *passkey.Party
}

type publicSurface struct {
	mu    sync.Mutex
	state publicState
}

func (p *publicSurface) get() publicState {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.state
}

func (p *publicSurface) set(state publicState) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.state = state
}

// OpenPublic starts serving phones, as the flags say or else as the owner has set.
func (a *Approver) OpenPublic(flags Public) error {
	if flags != (Public{}) {
		return a.servePublic(publicState{Public: flags, Fixed: true})
	}
	return a.server.DB.View(a.serveStoredPublic)
}

// serveStoredPublic brings the listener into line with the store.
// A stored setting that fails is only reported, so that the owner can still get in to mend it.
func (a *Approver) serveStoredPublic(tx *store.Tx) error {
	stored, _, err := storedPublic.Get(tx)
	if err != nil || stored == a.public.get().Public {
		return err
	}
	if problem := a.servePublic(publicState{Public: stored}); problem != nil {
		a.config.Logger.Warn("phones cannot reach this server", "cause", problem)
		a.public.set(publicState{Public: stored, Problem: problem.Error()})
		return a.config.Listener.Serve(Public{}, nil)
	}
	return nil
}

func (a *Approver) servePublic(state publicState) error {
	var handler http.Handler
	if state.Public != (Public{}) {
		origin, err := state.origin()
		if err != nil {
			return err
		}
		if state.party, err = passkey.NewParty(origin.String(), a.server.Clock.Wall); err != nil {
			return err
		}
		state.party.Origin = origin.String()
		handler = httpapi.GuardPublic(origin, httpapi.Serve(a.config.Logger, a.routes(phone, state.party)))
	}
	if err := a.config.Listener.Serve(state.Public, handler); err != nil {
		return fmt.Errorf("cannot serve phones: %w", err)
	}
	a.public.set(state)
	return nil
}

func (a *Approver) servePublicState(w http.ResponseWriter, _ *call) error {
	return httpapi.OK(w, a.public.get())
}

func (a *Approver) setPublic(tx *store.Tx, c *call, wanted Public) error {
	if a.public.get().Fixed {
		return httpapi.Conflict("fixed", "the flags that Assent was started with set this")
	}
	if err := wanted.Check(); err != nil {
		return httpapi.Invalid("%v", err)
	}
	if err := a.requireToWiden(tx, c); err != nil { // also to turn it off, since a phone may hold the only passkey
		return err
	}
	if err := errors.Join(storedPublic.Put(tx, wanted), a.server.Log.Append(tx, audit.Entry{Kind: audit.PublicChanged, Text: wanted.URL})); err != nil {
		return err
	}
	// The address is tried before the commit, so that one that fails is not stored. The commit may fail in its turn.
	tx.Regardless(a.serveStoredPublic)
	if err := a.servePublic(publicState{Public: wanted}); err != nil {
		return httpapi.Invalid("%v", err)
	}
	return nil
}
