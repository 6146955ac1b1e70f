// Package approver is the owner's side of the server: the UI, its API, passkeys, phones and notifications.
//
// Serve Routes to browsers, beside the backend's. In the desktop app, give
// WindowHandler to the window, in process.
//
// This package only puts the parts together. Start at routes.go, which lists every
// route with its guard and its handler. The parts are under internal, one for each
// thing that the owner does, and each imports only from the lines below its own:
//
//	status, agents, connect           show the state; manage agents and tokens; connect coding agents
//	enrol, decide, devices            add passkeys; answer requests; manage devices
//	signin, notify                    set up and sign in; be notified
//	rules, history, settings          set rules; read the log; change settings and keys
//	halts                             see which agents have finished or are waiting
//	profiles, phones, desktop, pages  the profile; the public URL; the window; the UI's files
//	call                              a call to the API, and its guards
//	passkey, push, export             WebAuthn, Web Push and the log's file formats
//	owner                             the account and its sessions
//	vault                             the profile's encryption
package approver

import (
	"context"
	"errors"
	"io/fs"
	"log/slog"
	"net/http"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/approver/internal/notify"
	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/approver/internal/phones"
	"github.com/assent/assent/approver/internal/push"
	"github.com/assent/assent/backend"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/event"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/sdk/receipt"
)

// Config is what an Approver is made from. Exactly one of PrintLink and Desktop is set.
type Config struct {
	Server   *backend.Server
	UI       fs.FS // the built frontend
	Logger   *slog.Logger
	Listener PublicListener
	Tailnet  TailnetNode // nil on a server that stays offline
	// PrintLink shows a set-up link to whoever runs a server that has no window.
	PrintLink func(link string)
	Desktop   Desktop
	Machine   Machine // nil for a server that leaves this computer's coding agents alone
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

// Public says how phones reach the server. The zero value means that they do not.
type Public = phones.Public

// PublicListener is the host program's second listener.
type PublicListener interface {
	// Serve replaces what is being served. If it fails, that stays. A nil handler stops it.
	Serve(Public, http.Handler) error
}

type (
	// TailnetNode is what a host program supplies to give phones an address on the owner's tailnet.
	TailnetNode = phones.TailnetNode
	// TailnetChoice is what the owner has asked of that node.
	TailnetChoice = phones.TailnetChoice
	// TailnetStatus is how far the node has got.
	TailnetStatus = phones.TailnetStatus
)

// TailnetFailed is the state of a node that has stopped.
const TailnetFailed = phones.Failed

// Alert is a request's notification, native or pushed.
type Alert = notify.Alert

// Approver serves the owner of one server.
type Approver struct {
	// Changed fires when anything that the UI shows may have changed.
	Changed event.Hub[struct{}]

	server *backend.Server
	logger *slog.Logger
	local  *passkey.Party // of this computer's origin
	parts
}

// New returns the owner's side of a server.
func New(config Config) (*Approver, error) {
	if (config.PrintLink == nil) == (config.Desktop == nil) {
		return nil, errors.New("exactly one of PrintLink and Desktop is required")
	}
	server := config.Server
	party, err := passkey.NewOwnParty(server.Issuer, server.Clock.Wall)
	if err != nil {
		return nil, err
	}
	a := &Approver{server: server, logger: config.Logger, local: party}
	a.assemble(config)
	server.Rules.IsClickOnly = a.isClickOnly
	server.Halts.Changed.Listen(func(struct{}) { a.announce() })
	server.Sightings.Changed.Listen(a.Changed.Publish)
	server.Log.Appended.Listen(func(audit.Entry) { a.announce() })
	return a, server.DB.Update(func(tx *store.Tx) (err error) {
		if a.notifier.Sender.Keys, err = push.LoadKeys(tx); err != nil {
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

// Routes returns all that a browser can call.
func (a *Approver) Routes() httpapi.Routes { return a.routes(call.Browser, a.local) }

// Page serves the UI to a browser, at a route of someone else's.
func (a *Approver) Page() httpapi.Handler { return a.pages.Page(call.Browser) }

// WindowHandler serves the desktop window, which is the owner's without a
// session. It must never be reachable from a socket.
func (a *Approver) WindowHandler() http.Handler {
	return httpapi.Harden(httpapi.Serve(a.logger, a.routes(call.Window, a.local)))
}

// OpenPublic starts serving phones, as the flags say or else as the owner has set.
func (a *Approver) OpenPublic(flags Public) error { return a.phones.Open(flags) }

// ClosePublic stops the tailnet's node, which stays signed in.
func (a *Approver) ClosePublic() { a.phones.Close() }

// Run sends Web Push messages until ctx ends.
func (a *Approver) Run(ctx context.Context) {
	go a.announceQuarantine(ctx)
	a.notifier.Run(ctx)
}

// Alerts returns the notifications that should be showing.
func (a *Approver) Alerts(tx *store.Tx) ([]Alert, error) { return a.notifier.Alerts(tx) }

// OnAgentsHalted passes on each notification of agents that have finished or are waiting. The listener must not block.
func (a *Approver) OnAgentsHalted(listener func(Alert)) (stop func()) {
	return a.notifier.Halted.Listen(listener)
}

// AnswerAlert acts on a notification's button. The digest is that of its Alert.
func (a *Approver) AnswerAlert(tx *store.Tx, requestID, digest string, approved bool) error {
	return a.decide.AnswerAlert(tx, call.Window, requestID, digest, approved)
}

// SetupLink returns the one-time link that makes its holder the owner, or the
// empty string if there is an owner already.
func (a *Approver) SetupLink() (string, error) { return a.signin.FirstLink() }

// DevSession signs a browser in as a dev server's throw-away owner. It returns
// the empty string on a real server, and once that owner has enrolled a passkey.
func (a *Approver) DevSession() (string, error) { return a.signin.DevSession() }

// AwaitsConfirmation reports whether a new passkey is waiting for the owner.
func (a *Approver) AwaitsConfirmation() bool { return a.enrol.AwaitsConfirmation() }

// OwnerKeys returns the public keys that receipts are checked against.
func (a *Approver) OwnerKeys(tx *store.Tx) (receipt.Keys, error) {
	return passkey.PublicKeys(tx, a.server.Issuer)
}
