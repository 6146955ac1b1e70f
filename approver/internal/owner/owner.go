// Package owner keeps how the owner proves who they are: the mode, the recovery
// code and the signed-in browsers.
//
// Call Create once at the start. Load returns the Account, and OpenSession and
// FindSession make and check the token that a browser sends with each call.
package owner

import (
	"strings"

	"github.com/assent/assent/approver/internal/vault"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/secret"
)

// Mode says how far set-up has come. It only moves forwards.
type Mode string

// The modes.
const (
	Setup       Mode = "setup"      // there is no owner yet
	ClickOnly   Mode = "click_only" // the owner has chosen to go on without a passkey
	WithPasskey Mode = "passkey"    // a passkey has been enrolled, even if all were removed since
)

// Account is the owner's record.
type Account struct {
	Mode              Mode            `json:"mode"`
	Handle            []byte          `json:"handle"` // WebAuthn's user handle
	RecoveryHash      string          `json:"recovery_hash,omitempty"`
	RecoveryRecipient vault.Recipient `json:"recovery_recipient,omitempty"`
}

var account = store.NewSingle[Account]("owner")

// Create makes the account if the store has none.
func Create(tx *store.Tx) error {
	_, found, err := account.Get(tx)
	if found || err != nil {
		return err
	}
	return account.Put(tx, Account{Mode: Setup, Handle: secret.Bytes(32)})
}

// Load returns the account.
func Load(tx *store.Tx) (Account, error) {
	loaded, _, err := account.Get(tx)
	return loaded, err
}

// Save stores the account.
func (a Account) Save(tx *store.Tx) error { return account.Put(tx, a) }

// RenewRecoveryCode returns a new code of 140 bits, and keeps only its hash and its public key.
func (a *Account) RenewRecoveryCode() string {
	code := secret.Code(7)
	a.RecoveryHash = secret.Hash(NormalizeCode(code))
	a.RecoveryRecipient = vault.RecoveryKey(NormalizeCode(code)).Recipient()
	return code
}

// HasRecoveryCode reports whether typed is the current recovery code.
func (a Account) HasRecoveryCode(typed string) bool {
	return secret.Equal(secret.Hash(NormalizeCode(typed)), a.RecoveryHash)
}

// NormalizeCode forgives what people do to a code that they copy by hand.
func NormalizeCode(typed string) string {
	lookalikes := strings.NewReplacer("-", "", "O", "0", "I", "1", "L", "1")
	return lookalikes.Replace(strings.ToUpper(strings.Join(strings.Fields(typed), "")))
}
