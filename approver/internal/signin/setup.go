package signin

import (
	"net/http"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/approver/internal/desktop"
	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
)

// RequireOpenSetup refuses once the owner has enrolled a passkey.
func RequireOpenSetup(tx *store.Tx) error {
	account, err := owner.Load(tx)
	if err == nil && account.Mode == owner.WithPasskey {
		err = httpapi.Forbidden("set-up is over; sign in with your passkey, or use your recovery code")
	}
	return err
}

func (h *Handlers) hasWindow() bool { return h.Desktop != nil }

// FirstLink returns the set-up link, or the empty string if there is an owner already.
func (h *Handlers) FirstLink() (string, error) {
	account, err := store.Read(h.DB, owner.Load)
	if err != nil || account.Mode != owner.Setup {
		return "", err
	}
	return h.SetupLink.url(h.Issuer), nil
}

// OfferLink sends the link to this computer's first passkey where only the owner sees it:
// from the window to the system browser, or to the terminal of a server that has no window.
func (h *Handlers) OfferLink(w http.ResponseWriter, c *call.Call) error {
	makeLink, err := store.Read(h.DB, h.chooseLink)
	switch {
	case err != nil:
		return err
	case c.From == call.Window:
		return desktop.Open(w, h.Desktop, makeLink())
	case h.hasWindow():
		return httpapi.Forbidden("set-up starts in Assent's window")
	case h.SetupLink.mayPrint(h.Clock.Wall()):
		h.PrintLink(makeLink())
	}
	return httpapi.NoContent(w, nil)
}

// chooseLink chooses the set-up link or, if phones have the only passkeys, an invitation that one of
// them confirms. It does not make the link yet, since making an invitation voids the last one.
func (h *Handlers) chooseLink(tx *store.Tx) (makeLink func() string, err error) {
	enrolled, err := passkey.List(tx)
	if err != nil {
		return nil, err
	}
	onlyOnPhones := len(enrolled) > 0 && !h.Local.HasAny(enrolled)
	if onlyOnPhones {
		return func() string { return h.Invitation.Renew(h.Local, h.Clock.Wall()) }, nil
	}
	return func() string { return h.SetupLink.url(h.Issuer) }, RequireOpenSetup(tx)
}

// ChooseClickOnly goes on without a passkey. That takes the window or, where there is none, the set-up link.
func (h *Handlers) ChooseClickOnly(w http.ResponseWriter, c *call.Call) error {
	var body struct {
		SetupToken string `json:"setup_token"`
	}
	if err := c.Decode(&body); err != nil {
		return err
	}
	return call.Write(w, h.DB, func(tx *store.Tx) (Credentials, error) {
		if c.From == call.Window {
			return Credentials{}, h.enterClickOnly(tx)
		}
		if h.hasWindow() {
			return Credentials{}, httpapi.Forbidden("choose click-only mode in Assent's window")
		}
		if err := h.SetupLink.Check(tx, body.SetupToken); err != nil {
			return Credentials{}, err
		}
		token, err := h.openClickOnlySession(tx)
		return Credentials{Session: token}, err
	})
}

func (h *Handlers) enterClickOnly(tx *store.Tx) error {
	if err := RequireOpenSetup(tx); err != nil {
		return err
	}
	h.SetupLink.Spend()
	account, err := owner.Load(tx)
	if err != nil || account.Mode == owner.ClickOnly {
		return err
	}
	account.Mode = owner.ClickOnly
	if err := account.Save(tx); err != nil {
		return err
	}
	return h.Log.Append(tx, audit.Entry{Kind: audit.ClickOnlyChosen})
}

func (h *Handlers) openClickOnlySession(tx *store.Tx) (string, error) {
	if err := h.enterClickOnly(tx); err != nil {
		return "", err
	}
	return owner.OpenSession(tx, "", "", h.Clock.Wall())
}

// DevSession opens a click-only session for whoever asks, or returns the empty string where that is not safe.
func (h *Handlers) DevSession() (string, error) {
	return store.Write(h.DB, func(tx *store.Tx) (string, error) {
		account, err := owner.Load(tx)
		if err != nil {
			return "", err
		}
		isReal := h.DB.Kind() != store.Dev              // only a dev server has a throw-away owner
		hasPasskey := account.Mode == owner.WithPasskey // from then on the owner signs in with it
		if isReal || hasPasskey {
			return "", nil
		}
		return h.openClickOnlySession(tx)
	})
}
