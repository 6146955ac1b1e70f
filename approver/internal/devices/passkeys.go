package devices

import (
	"errors"
	"net/http"
	"time"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/approver/internal/push"
	"github.com/assent/assent/approver/internal/vault"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/store"
)

type listedPasskey struct {
	ID         string    `json:"id"`
	Name       string    `json:"name"`
	Synced     bool      `json:"synced"`
	CreatedAt  time.Time `json:"created_at"`
	LastUsedAt time.Time `json:"last_used_at,omitzero"`
}

// ListPasskeys answers with the passkeys of every origin.
func (h *Handlers) ListPasskeys(w http.ResponseWriter, _ *call.Call) error {
	return call.Read(w, h.DB, func(tx *store.Tx) ([]listedPasskey, error) {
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

// RemovePasskey takes a passkey, which may be the one that is removed.
func (h *Handlers) RemovePasskey(tx *store.Tx, c *call.Call, _ struct{}) error {
	removed, err := passkey.Find(tx, c.PathValue("id"))
	if err != nil {
		return err
	}
	if _, err := c.RequirePasskey(tx, c.Digest()); err != nil {
		return err
	}
	return h.deletePasskey(tx, removed)
}

// deletePasskey retires a passkey, and deletes its copy of the profile.
func (h *Handlers) deletePasskey(tx *store.Tx, removed passkey.Passkey) error {
	sealed, err := vault.Load(tx)
	delete(sealed.Copies, removed.Recipient)
	return errors.Join(err, sealed.Save(tx), h.RetirePasskey(tx, removed))
}

// RetirePasskey removes a passkey with its sessions and subscriptions. The vault is left to the caller.
func (h *Handlers) RetirePasskey(tx *store.Tx, retired passkey.Passkey) error {
	return errors.Join(
		passkey.Retire(tx, retired, h.Issuer),
		owner.CloseSessionsOf(tx, retired.ID),
		push.Remove(tx, func(each push.Subscription) bool { return each.PasskeyID == retired.ID }),
		h.Log.Append(tx, audit.Entry{Kind: audit.PasskeyRemoved, Text: retired.Name}),
	)
}
