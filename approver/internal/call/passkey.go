package call

import (
	"errors"
	"net/http"

	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/approver/internal/vault"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
)

// assertionHeader carries a WebAuthn assertion, as JSON in base64url. It is not
// in the body, since the body is part of what the assertion signs.
const assertionHeader = "Passkey-Assertion"

// Headers, in base64url, that open the vault. They come only beside an assertion, and are never stored.
const (
	prfHeader        = "Passkey-Secret"
	passphraseHeader = "Profile-Passphrase" // the passphrase, or the recovery code
)

// passkeyNeeded answers a call that must be repeated with an assertion for Options.
type passkeyNeeded struct {
	Code        string                 `json:"error"`
	Description string                 `json:"error_description"`
	Options     passkey.RequestOptions `json:"options"`
	Unlock      bool                   `json:"unlock,omitempty"` // the call also has to open the vault
}

func (p *passkeyNeeded) Error() string { return p.Description }

// RequirePasskey verifies the call's assertion for a digest. A call that has
// none gets an error that carries the challenge.
func (c *Call) RequirePasskey(tx *store.Tx, digest string) (passkey.Proof, error) {
	if c.From == Window {
		refusal := httpapi.Refuse("browser_required", "this needs a passkey, which works only in the browser")
		return passkey.Proof{}, refusal.WithStatus(http.StatusForbidden)
	}
	if c.Header.Get(assertionHeader) != "" {
		return c.Party.Verify(tx, digest, c.binaryHeader(assertionHeader))
	}
	options, err := c.Party.Challenge(tx, digest)
	if err != nil {
		return passkey.Proof{}, err
	}
	return passkey.Proof{}, &passkeyNeeded{Code: "passkey_required", Description: "this needs a passkey", Options: options}
}

// RequireToWiden demands a passkey for a call that widens access, unless the owner has never had one.
func (c *Call) RequireToWiden(tx *store.Tx) error {
	account, err := owner.Load(tx)
	if err == nil && account.Mode == owner.WithPasskey {
		_, err = c.RequirePasskey(tx, c.Digest())
	}
	return err
}

// RequireUnlock is RequirePasskey, and also returns the key that opens the vault. The key is empty if the vault is.
func (c *Call) RequireUnlock(tx *store.Tx, digest string) (passkey.Proof, vault.Key, error) {
	sealed, err := vault.Load(tx)
	if err != nil {
		return passkey.Proof{}, nil, err
	}
	proof, err := c.RequirePasskey(tx, digest)
	if needed, ok := errors.AsType[*passkeyNeeded](err); ok {
		needed.Unlock = !sealed.IsEmpty()
	}
	if err != nil || sealed.IsEmpty() {
		return proof, nil, err
	}
	key, err := c.keyOf(sealed)
	return proof, key, err
}

// keyOf tries the passphrase last, since stretching it is slow.
func (c *Call) keyOf(sealed vault.Vault) (vault.Key, error) {
	if key := c.PRFKey(); sealed.Opens(key) {
		return key, nil
	}
	typed := string(c.binaryHeader(passphraseHeader))
	if key := vault.RecoveryKey(owner.NormalizeCode(typed)); sealed.Opens(key) {
		return key, nil
	}
	if typed == "" {
		const why = "this passkey cannot unlock your profile without the passphrase or the recovery code"
		return nil, httpapi.Refuse("passphrase_required", why).WithStatus(http.StatusForbidden)
	}
	if key := sealed.PassphraseKey(typed); sealed.Opens(key) {
		return key, nil
	}
	return nil, httpapi.Forbidden("that is neither the profile's passphrase nor the recovery code")
}

// PRFKey returns the vault key that the call's passkey yields. It is empty if that passkey has no PRF.
func (c *Call) PRFKey() vault.Key { return vault.PasskeyKey(c.binaryHeader(prfHeader)) }
