package approver

import (
	"cmp"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/secret"
)

// Anyone can ask for the link to be printed, and must not be able to flood the terminal.
const printEvery = 2 * time.Second

// setupLink holds the secret of the one-time link. It is never stored, and it
// rides in the fragment, which a browser sends to nobody.
type setupLink struct {
	mu        sync.Mutex
	token     string
	printedAt time.Time
}

func (l *setupLink) url(issuer string) string {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.token == "" {
		l.token = secret.New()
	}
	return issuer + "/setup#" + l.token
}

func (l *setupLink) matches(token string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return secret.Equal(token, l.token)
}

// spend voids the link at once, not on commit, so that the next transaction cannot use it too.
func (l *setupLink) spend() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.token, l.printedAt = "", time.Time{}
}

func (l *setupLink) mayPrint(now time.Time) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if now.Sub(l.printedAt).Abs() < printEvery {
		return false
	}
	l.printedAt = now
	return true
}

// SetupLink returns the one-time link that makes its holder the owner, or the
// empty string if there is an owner already.
func (a *Approver) SetupLink() (string, error) {
	account, err := store.Read(a.server.DB, owner.Load)
	if err != nil || account.Mode != owner.Setup {
		return "", err
	}
	return a.setupLink.url(a.server.Issuer), nil
}

func requireOpenSetup(tx *store.Tx) error {
	account, err := owner.Load(tx)
	if err == nil && account.Mode == owner.WithPasskey {
		err = httpapi.Forbidden("set-up is over; sign in with your passkey, or use your recovery code")
	}
	return err
}

func (a *Approver) checkSetupToken(tx *store.Tx, token string) error {
	if err := requireOpenSetup(tx); err != nil {
		return err
	}
	if !a.setupLink.matches(token) {
		return httpapi.Forbidden("this set-up link is wrong, used, or from before Assent last started; get a new one")
	}
	return nil
}

// offerSetupLink sends the link where only the owner sees it: from the window to
// the system browser, or to the terminal of a server that has no window.
func (a *Approver) offerSetupLink(w http.ResponseWriter, c *call) error {
	link, err := store.Read(a.server.DB, a.wayIn)
	switch {
	case err != nil:
		return err
	case c.from == window:
		return a.open(w, link())
	case a.hasWindow():
		return httpapi.Forbidden("set-up starts in Assent's window")
	case a.setupLink.mayPrint(a.server.Clock.Wall()):
		a.config.PrintLink(link())
	}
	return httpapi.NoContent(w, nil)
}

// wayIn returns the maker of the link to this computer's first passkey. If
// phones have the only ones, it is an invitation, which one of them confirms.
func (a *Approver) wayIn(tx *store.Tx) (func() string, error) {
	enrolled, err := passkey.List(tx)
	if len(enrolled) > 0 && !hasPasskeyAt(enrolled, a.local) {
		return func() string { return a.invitation.renew(a.local, a.server.Clock.Wall()) }, err
	}
	return func() string { return a.setupLink.url(a.server.Issuer) }, cmp.Or(err, requireOpenSetup(tx))
}

func hasPasskeyAt(enrolled []passkey.Passkey, party *passkey.Party) bool {
	return slices.ContainsFunc(enrolled, func(each passkey.Passkey) bool { return each.Origin == party.Origin })
}

func (a *Approver) chooseClickOnly(w http.ResponseWriter, c *call) error {
	var body struct {
		SetupToken string `json:"setup_token"`
	}
	if err := c.decode(&body); err != nil {
		return err
	}
	return answerWrite(w, a.server.DB, func(tx *store.Tx) (signedIn, error) {
		if c.from == window {
			return signedIn{}, a.enterClickOnly(tx)
		}
		if a.hasWindow() {
			return signedIn{}, httpapi.Forbidden("choose click-only mode in Assent's window")
		}
		if err := a.checkSetupToken(tx, body.SetupToken); err != nil {
			return signedIn{}, err
		}
		token, err := a.openClickOnlySession(tx)
		return signedIn{Session: token}, err
	})
}

func (a *Approver) enterClickOnly(tx *store.Tx) error {
	if err := requireOpenSetup(tx); err != nil {
		return err
	}
	a.setupLink.spend()
	account, err := owner.Load(tx)
	if err != nil || account.Mode == owner.ClickOnly {
		return err
	}
	account.Mode = owner.ClickOnly
	if err := account.Save(tx); err != nil {
		return err
	}
	return a.server.Log.Append(tx, audit.Entry{Kind: audit.ClickOnlyChosen})
}

func (a *Approver) openClickOnlySession(tx *store.Tx) (string, error) {
	if err := a.enterClickOnly(tx); err != nil {
		return "", err
	}
	return owner.OpenSession(tx, "", "", a.server.Clock.Wall())
}

// DevSession signs a browser in as a dev server's throw-away owner. It returns
// the empty string on a real server, and once that owner has enrolled a passkey.
func (a *Approver) DevSession() (string, error) {
	return store.Write(a.server.DB, func(tx *store.Tx) (string, error) {
		account, err := owner.Load(tx)
		if err != nil || a.server.DB.Kind() != store.Dev || account.Mode == owner.WithPasskey {
			return "", err
		}
		return a.openClickOnlySession(tx)
	})
}
