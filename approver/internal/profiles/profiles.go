// Package profiles lets the owner save, see and delete their profile, which is kept in the vault.
//
// Other parts call Open to release it to a request, and Reseal after a change of passkeys.
package profiles

import (
	"errors"
	"net/http"
	"slices"
	"unicode/utf8"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/approver/internal/vault"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/tokens/profile"
)

const minPassphrase = 10

// Handlers answers the calls about the profile.
type Handlers struct {
	DB      *store.DB
	Clock   *clock.Clock
	Log     *audit.Log
	Profile *profile.Service
}

type state struct {
	Saved           bool `json:"saved"`
	NeedsPassphrase bool `json:"needs_passphrase"` // a passkey has no PRF, and no passphrase is set
}

func readState(tx *store.Tx) (state, error) {
	sealed, vaultErr := vault.Load(tx)
	enrolled, err := passkey.List(tx)
	lacksPRF := slices.ContainsFunc(enrolled, func(each passkey.Passkey) bool { return each.Recipient == "" })
	current := state{Saved: !sealed.IsEmpty(), NeedsPassphrase: lacksPRF && sealed.Passphrase == ""}
	return current, errors.Join(vaultErr, err)
}

// State answers with what can be said of the profile without opening it.
func (h *Handlers) State(w http.ResponseWriter, _ *call.Call) error {
	return call.Read(w, h.DB, readState)
}

// Show answers with the profile itself.
func (h *Handlers) Show(w http.ResponseWriter, c *call.Call) error {
	return call.Write(w, h.DB, func(tx *store.Tx) (profile.Profile, error) {
		_, key, err := c.RequireUnlock(tx, c.Digest())
		if err != nil {
			return profile.Profile{}, err
		}
		return Open(tx, key)
	})
}

// Save replaces the profile, and the passphrase if one is given.
func (h *Handlers) Save(tx *store.Tx, c *call.Call, body struct {
	Profile    profile.Profile `json:"profile"`
	Passphrase string          `json:"passphrase"`
}) error {
	current, stateErr := readState(tx)
	sealed, err := vault.Load(tx)
	if err := errors.Join(stateErr, err); err != nil {
		return err
	}
	if err := body.Profile.Check(h.Clock.Now()); err != nil {
		return httpapi.Invalid("%v", err)
	}
	setsPassphrase := current.NeedsPassphrase || body.Passphrase != ""
	if setsPassphrase && utf8.RuneCountInString(body.Passphrase) < minPassphrase {
		return httpapi.Invalid("the passphrase must have at least %d characters", minPassphrase)
	}
	if _, err := c.RequirePasskey(tx, c.Digest()); err != nil {
		return err
	}
	if setsPassphrase {
		sealed.SetPassphrase(body.Passphrase)
	}
	return errors.Join(
		seal(tx, sealed, body.Profile, h.Clock.Now()),
		h.Log.Append(tx, audit.Entry{Kind: audit.ProfileSaved}),
	)
}

// Delete needs no unlock, so that a forgotten passphrase is no dead end.
func (h *Handlers) Delete(tx *store.Tx, _ *call.Call, _ struct{}) error {
	tx.Install(h.Profile.Clear)
	return errors.Join(
		vault.Vault{}.Save(tx),
		profile.SaveFacts(tx, nil),
		h.Log.Append(tx, audit.Entry{Kind: audit.ProfileDeleted}),
	)
}
