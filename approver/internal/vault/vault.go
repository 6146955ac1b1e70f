// Package vault seals the owner's profile, so that the store alone cannot open it.
//
// A passkey's PRF output, the recovery code and an optional passphrase each
// yield an HPKE key pair (RFC 9180). Only the public halves are stored, so the
// profile can be sealed to all of them when just one is at hand. Load the Vault,
// Seal and Save it with the public halves, and Open it with any one Key.
package vault

import (
	"crypto/ecdh"
	"crypto/hpke"
	"encoding/base64"
	"errors"
	"slices"

	"golang.org/x/crypto/argon2"
	"golang.org/x/text/unicode/norm"

	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/secret"
)

// The suite, and the context that it binds. Both are part of the store's format.
var (
	kem     = hpke.DHKEM(ecdh.X25519())
	kdf     = hpke.HKDFSHA256()
	aead    = hpke.AES256GCM()
	context = []byte("assent profile")
)

// ErrLocked reports that a key is not one that the vault is sealed to.
var ErrLocked = errors.New("the key does not open the vault")

// Key is secret input from which a key pair is derived. It is never stored.
type Key []byte

// Recipient is a Key's public half. The empty Key has the empty Recipient.
type Recipient string

// PasskeyKey returns the key of a PRF output, or the empty Key for what is none.
func PasskeyKey(prf []byte) Key {
	const prfLength = 32
	if len(prf) != prfLength {
		return nil
	}
	return slices.Concat([]byte("passkey:"), prf)
}

// RecoveryKey returns the key of a normalized recovery code, which is random enough to need no stretching.
func RecoveryKey(code string) Key { return Key("recovery:" + code) }

// Recipient returns the key's public half.
func (k Key) Recipient() Recipient {
	private, err := kem.DeriveKeyPair(k)
	if err != nil || len(k) == 0 {
		return ""
	}
	return Recipient(base64.RawURLEncoding.EncodeToString(private.PublicKey().Bytes()))
}

// Vault holds a copy of the profile for each recipient.
type Vault struct {
	Copies         map[Recipient][]byte `json:"copies,omitempty"`
	PassphraseSalt []byte               `json:"passphrase_salt,omitempty"`
	Passphrase     Recipient            `json:"passphrase,omitempty"`
}

var record = store.NewSingle[Vault]("vault")

// Load returns the vault, which is empty if no profile has been saved.
func Load(tx *store.Tx) (Vault, error) {
	loaded, _, err := record.Get(tx)
	return loaded, err
}

// Save stores the vault.
func (v Vault) Save(tx *store.Tx) error { return record.Put(tx, v) }

// IsEmpty reports whether there is no profile.
func (v Vault) IsEmpty() bool { return len(v.Copies) == 0 }

// PassphraseKey stretches a passphrase with Argon2id, by the second choice of RFC 9106 section 4.
func (v Vault) PassphraseKey(passphrase string) Key {
	const passes, memoryKiB, lanes, length = 3, 64 << 10, 4, 32
	return argon2.IDKey([]byte(norm.NFKC.String(passphrase)), v.PassphraseSalt, passes, memoryKiB, lanes, length)
}

// SetPassphrase makes a passphrase a recipient of what is sealed from now on.
func (v *Vault) SetPassphrase(passphrase string) {
	v.PassphraseSalt = secret.Bytes(16)
	v.Passphrase = v.PassphraseKey(passphrase).Recipient()
}

// Seal replaces the content, for the passphrase and the given recipients alone.
func (v *Vault) Seal(content []byte, recipients []Recipient) error {
	v.Copies = map[Recipient][]byte{}
	for _, recipient := range slices.Concat(recipients, []Recipient{v.Passphrase}) {
		if recipient == "" {
			continue
		}
		encoded, decodeErr := base64.RawURLEncoding.DecodeString(string(recipient))
		public, err := kem.NewPublicKey(encoded)
		if err := errors.Join(decodeErr, err); err != nil {
			return err
		}
		if v.Copies[recipient], err = hpke.Seal(public, kdf, aead, context, content); err != nil {
			return err
		}
	}
	return nil
}

// Opens reports whether the vault is sealed to a key.
func (v Vault) Opens(key Key) bool { return v.Copies[key.Recipient()] != nil }

// Open returns the content, or ErrLocked.
func (v Vault) Open(key Key) ([]byte, error) {
	if !v.Opens(key) {
		return nil, ErrLocked
	}
	private, err := kem.DeriveKeyPair(key)
	if err != nil {
		return nil, err
	}
	return hpke.Open(private, kdf, aead, context, v.Copies[key.Recipient()])
}
