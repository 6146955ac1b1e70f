package profiles

import (
	"encoding/json"
	"errors"
	"time"

	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/approver/internal/vault"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/tokens/profile"
)

// Open returns the profile, which is empty if none has been saved. The key comes from Call.RequireUnlock.
func Open(tx *store.Tx, key vault.Key) (opened profile.Profile, err error) {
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

// Reseal follows a change of passkeys or of the recovery code, with a key from before it.
func Reseal(tx *store.Tx, key vault.Key, now time.Time) error {
	sealed, err := vault.Load(tx)
	if err != nil || sealed.IsEmpty() {
		return err
	}
	content, err := Open(tx, key)
	if err != nil {
		return err
	}
	return seal(tx, sealed, content, now)
}

// seal seals a profile to the passkeys and the recovery code that there are now.
func seal(tx *store.Tx, sealed vault.Vault, content profile.Profile, now time.Time) error {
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
	return errors.Join(sealed.Save(tx), profile.SaveFacts(tx, content.Facts(now)))
}
