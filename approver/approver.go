// Package approver is the owner's side of the server: the UI, its API, passkeys, phones and notifications.
//
// Serve Routes to browsers, beside the backend's. In the desktop app, give
// WindowHandler to the window, in process.
package approver

import (
	"errors"
	"io/fs"
	"log/slog"
	"net/http"
	"sync"

	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/approver/internal/push"
	"github.com/assent/assent/backend"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/event"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/outbound"
	"github.com/assent/assent/backend/base/store"
)

// Config is what an Approver is made from. Exactly one of PrintLink and Desktop is set.
type Config struct {
	Server   *backend.Server
	UI       fs.FS // the built frontend
	Logger   *slog.Logger
	Listener PublicListener
	// PrintLink shows a set-up link to whoever runs a server that has no window.
	PrintLink func(link string)
	Desktop   Desktop
}

// Desktop is what the desktop app does for its window.
type Desktop interface {
	// OpenBrowser opens a page in the system browser.
	OpenBrowser(link string)
	// ChooseFile asks the owner where to save a file. The path is empty if they cancel.
	ChooseFile(suggestedName string) (path string, err error)
	// NotificationProblem says why notifications do not show. It is empty if they do.
	NotificationProblem() string
	// StartsAtLogin reports whether the system starts the app, and SetStartAtLogin changes that.
	StartsAtLogin() bool
	SetStartAtLogin(on bool) error
}

// Approver serves the owner of one server.
type Approver struct {
	// Changed fires when anything that the UI shows may have changed.
	Changed event.Hub[struct{}]

	config      Config
	server      *backend.Server
	local       *passkey.Party
	public      publicSurface
	pushes      *push.Sender
	invitation  invitation
	checkingLog sync.Mutex
	setupLink   setupLink
	candidates  candidates
}

// New returns the owner's side of a server.
func New(config Config) (*Approver, error) {
	if (config.PrintLink == nil) == (config.Desktop == nil) {
		return nil, errors.New("exactly one of PrintLink and Desktop is required")
	}
	server := config.Server
	party, err := passkey.NewParty(server.Issuer, server.Clock.Wall)
	if err != nil {
		return nil, err
	}
	a := &Approver{config: config, server: server, local: party}
	a.pushes = &push.Sender{DB: server.DB, HTTP: outbound.System().CallbackClient(), Now: server.Clock.Now, Noted: a.announce}
	server.Rules.IsClickOnly = a.isClickOnly
	server.Log.Appended.Listen(func(audit.Entry) { a.announce() })
	return a, server.DB.Update(func(tx *store.Tx) (err error) {
		if a.pushes.Keys, err = push.LoadKeys(tx, server.DataKey); err != nil {
			return err
		}
		return errors.Join(owner.Create(tx), a.settleRestore(tx))
	})
}

// settleRestore also signs browsers out, since the owner may have done so after the backup.
func (a *Approver) settleRestore(tx *store.Tx) error {
	restored, err := a.server.Control.SettleRestore(tx)
	if err != nil || !restored {
		return err
	}
	return owner.ClosePasskeySessions(tx)
}

// isClickOnly is false on a dev server, whose scripts can approve at any strength.
func (a *Approver) isClickOnly(tx *store.Tx) bool {
	account, err := owner.Load(tx)
	return err == nil && account.Mode != owner.WithPasskey && a.server.DB.Kind() != store.Dev
}

func (a *Approver) announce() { a.Changed.Publish(struct{}{}) }

func (a *Approver) hasWindow() bool { return a.config.Desktop != nil }

// Routes returns all that a browser can call.
func (a *Approver) Routes() httpapi.Routes { return a.routes(browser, a.local) }

// Page serves the UI to a browser, at a route of someone else's.
func (a *Approver) Page() httpapi.Handler { return a.servePage(browser) }

// WindowHandler serves the desktop window, which is the owner's without a
// session. It must never be reachable from a socket.
func (a *Approver) WindowHandler() http.Handler {
	return httpapi.Harden(httpapi.Serve(a.config.Logger, a.routes(window, a.local)))
}
