package approver

import (
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"unicode/utf8"

	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/approver/internal/vault"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/tokens/profile"
)

const minPassphrase = 10

// Headers, in base64url, that open the vault. They come only beside an assertion, and are never stored.
const (
	prfHeader        = "Passkey-Secret"
	passphraseHeader = "Profile-Passphrase" // the passphrase, or the recovery code
)

// requireUnlock is requirePasskey, and also returns the key that opens the vault. The key is empty if the vault is.
func (a *Approver) requireUnlock(tx *store.Tx, c *call, digest string) (passkey.Proof, vault.Key, error) {
	sealed, err := vault.Load(tx)
	if err != nil {
		return passkey.Proof{}, nil, err
	}
	proof, err := a.requirePasskey(tx, c, digest)
	if needed, ok := errors.AsType[*passkeyNeeded](err); ok {
		needed.Unlock = !sealed.IsEmpty()
	}
	if err != nil || sealed.IsEmpty() {
		return proof, nil, err
	}
	typed := string(c.binaryHeader(passphraseHeader))
	for _, key := range []vault.Key{vault.PasskeyKey(c.binaryHeader(prfHeader)), vault.RecoveryKey(owner.NormalizeCode(typed))} {
		if sealed.Opens(key) {
			return proof, key, nil
		}
	}
	if typed == "" {
		return proof, nil, httpapi.Refuse("passphrase_required", "this passkey cannot unlock your profile without the passphrase or the recovery code").
			WithStatus(http.StatusForbidden)
	}
	if key := sealed.PassphraseKey(typed); sealed.Opens(key) {
		return proof, key, nil
	}
	return proof, nil, httpapi.Forbidden("that is neither the profile's passphrase nor the recovery code")
}

// openProfile returns the profile, which is empty if none has been saved.
func openProfile(tx *store.Tx, key vault.Key) (opened profile.Profile, err error) {
	sealed, err := vault.Load(tx)
	if err != nil || sealed.IsEmpty() {
		return opened, err
	}
	content, err := sealed.Open(key)
	if errors.Is(err, vault.ErrLocked) {
		return opened, httpapi.Conflict("profile_changed", "your profile has changed in the meantime; start again")
	}
	return opened, errors.Join(err, json.Unmarshal(content, &opened))
}

// sealProfile seals a profile to the passkeys and the recovery code that there are now.
func (a *Approver) sealProfile(tx *store.Tx, sealed vault.Vault, content profile.Profile) error {
	account, accountErr := owner.Load(tx)
	enrolled, listErr := passkey.List(tx)
	encoded, err := json.Marshal(content)
	if err := errors.Join(accountErr, listErr, err); err != nil {
		return err
	}
	recipients := []vault.Recipient{account.RecoveryRecipient}
	for _, each := range enrolled {
		recipients = append(recipients, each.Recipient)
	}
	if err := sealed.Seal(encoded, recipients); err != nil {
		return err
	}
	return errors.Join(sealed.Save(tx), profile.SaveFacts(tx, content.Facts(a.server.Clock.Now())))
}

// resealProfile follows a change of passkeys or of the recovery code, with a key from before it.
func (a *Approver) resealProfile(tx *store.Tx, key vault.Key) error {
	sealed, err := vault.Load(tx)
	if err != nil || sealed.IsEmpty() {
		return err
	}
	content, err := openProfile(tx, key)
	if err != nil {
		return err
	}
	return a.sealProfile(tx, sealed, content)
}

type profileState struct {
	Saved           bool `json:"saved"`
	NeedsPassphrase bool `json:"needs_passphrase"` // a passkey has no PRF, and no passphrase is set
}

func stateOfProfile(tx *store.Tx) (profileState, error) {
	sealed, vaultErr := vault.Load(tx)
	enrolled, err := passkey.List(tx)
	lacksPRF := slices.ContainsFunc(enrolled, func(each passkey.Passkey) bool { return each.Recipient == "" })
	return profileState{Saved: !sealed.IsEmpty(), NeedsPassphrase: lacksPRF && sealed.Passphrase == ""}, errors.Join(vaultErr, err)
}

func (a *Approver) serveProfileState(w http.ResponseWriter, _ *call) error {
	return answerRead(w, a.server.DB, stateOfProfile)
}

func (a *Approver) showProfile(w http.ResponseWriter, c *call) error {
	return answerWrite(w, a.server.DB, func(tx *store.Tx) (profile.Profile, error) {
		_, key, err := a.requireUnlock(tx, c, c.digest())
		if err != nil {
			return profile.Profile{}, err
		}
		return openProfile(tx, key)
	})
}

func (a *Approver) saveProfile(tx *store.Tx, c *call, body struct {
	Profile    profile.Profile `json:"profile"`
	Passphrase string          `json:"passphrase"`
}) error {
	state, stateErr := stateOfProfile(tx)
	sealed, err := vault.Load(tx)
	if err := errors.Join(stateErr, err); err != nil {
		return err
	}
	if err := body.Profile.Check(a.server.Clock.Now()); err != nil {
		return httpapi.Invalid("%v", err)
	}
	if (state.NeedsPassphrase || body.Passphrase != "") && utf8.RuneCountInString(body.Passphrase) < minPassphrase {
		return httpapi.Invalid("the passphrase must have at least %d characters", minPassphrase)
	}
	if _, err := a.requirePasskey(tx, c, c.digest()); err != nil {
		return err
	}
	if body.Passphrase != "" {
		sealed.SetPassphrase(body.Passphrase)
	}
	return errors.Join(a.sealProfile(tx, sealed, body.Profile), a.server.Log.Append(tx, audit.Entry{Kind: audit.ProfileSaved}))
}

// deleteProfile needs no unlock, so that a forgotten passphrase is no dead end.
func (a *Approver) deleteProfile(tx *store.Tx, _ *call, _ struct{}) error {
	tx.Install(a.server.Profile.Clear)
	return errors.Join(vault.Vault{}.Save(tx), profile.SaveFacts(tx, nil), a.server.Log.Append(tx, audit.Entry{Kind: audit.ProfileDeleted}))
}
