package approver

import (
	"errors"
	"net/http"
	"time"

	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/approver/internal/push"
	"github.com/assent/assent/approver/internal/vault"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/sdk/receipt"
)

type listedPasskey struct {
	ID         string    `json:"id"`
	Name       string    `json:"name"`
	Synced     bool      `json:"synced"`
	CreatedAt  time.Time `json:"created_at"`
	LastUsedAt time.Time `json:"last_used_at,omitzero"`
}

func (a *Approver) listPasskeys(w http.ResponseWriter, _ *call) error {
	return answerRead(w, a.server.DB, func(tx *store.Tx) ([]listedPasskey, error) {
		all, err := passkey.List(tx)
		listed := make([]listedPasskey, len(all))
		for i, enrolled := range all {
			listed[i] = listedPasskey{
				ID: enrolled.ID, Name: enrolled.Name, Synced: enrolled.Credential.Flags.BackupState,
				CreatedAt: enrolled.CreatedAt, LastUsedAt: enrolled.LastUsedAt,
			}
		}
		return listed, err
	})
}

// OwnerKeys returns the public keys that receipts are checked against.
func (a *Approver) OwnerKeys(tx *store.Tx) (keys receipt.Keys, err error) {
	enrolled, err := passkey.List(tx)
	for _, each := range enrolled {
		keys.Keys = append(keys.Keys, each.Key(a.server.Issuer))
	}
	return keys, err
}

var retiredKeys = store.NewBucket[receipt.Key]("passkeys_retired") // for their past receipts

func (a *Approver) allOwnerKeys(tx *store.Tx) (receipt.Keys, error) {
	keys, keysErr := a.OwnerKeys(tx)
	retired, err := retiredKeys.Records(tx, store.Range{})
	keys.Retired = retired
	return keys, errors.Join(keysErr, err)
}

func (a *Approver) removePasskey(tx *store.Tx, c *call, _ struct{}) error {
	doomed, err := passkey.Find(tx, c.PathValue("id"))
	if err != nil {
		return err
	}
	if _, err := a.requirePasskey(tx, c, c.digest()); err != nil {
		return err
	}
	return a.dropPasskey(tx, doomed)
}

func (a *Approver) dropPasskey(tx *store.Tx, doomed passkey.Passkey) error {
	sealed, err := vault.Load(tx)
	delete(sealed.Copies, doomed.Recipient)
	return errors.Join(err, sealed.Save(tx), a.forgetPasskey(tx, doomed))
}

func (a *Approver) forgetPasskey(tx *store.Tx, doomed passkey.Passkey) error {
	return errors.Join(
		passkey.Remove(tx, doomed.ID),
		retiredKeys.Put(tx, doomed.ID, doomed.Key(a.server.Issuer), store.Forever),
		owner.CloseSessionsOf(tx, doomed.ID),
		push.Remove(tx, func(each push.Subscription) bool { return each.PasskeyID == doomed.ID }),
		a.server.Log.Append(tx, audit.Entry{Kind: audit.PasskeyRemoved, Text: doomed.Name}),
	)
}

func (a *Approver) renewRecoveryCode(w http.ResponseWriter, c *call) error {
	return answerWrite(w, a.server.DB, func(tx *store.Tx) (signedIn, error) {
		_, key, err := a.requireUnlock(tx, c, c.digest())
		if err != nil {
			return signedIn{}, err
		}
		account, err := owner.Load(tx)
		if err != nil {
			return signedIn{}, err
		}
		answer := signedIn{RecoveryCode: account.RenewRecoveryCode()}
		return answer, errors.Join(account.Save(tx), a.resealProfile(tx, key), a.server.Log.Append(tx, audit.Entry{Kind: audit.RecoveryRenewed}))
	})
}
