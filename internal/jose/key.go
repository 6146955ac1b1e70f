// Package jose signs and verifies compact JWTs, and reads and writes JWKs.
//
// It is the only package that imports jwx. A key decides which algorithms it
// verifies; a token's header can only agree or be refused.
//
// Sign with [PrivateKey.Sign]. To verify, call [Parse] and then [KeySet.Verify]; the claims prove
// nothing before that.
package jose

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/lestrrat-go/jwx/v2/jwk"

	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/internal/strictjson"
)

// Signature algorithms. Ed25519 is the fully specified name of EdDSA on that curve.
const (
	EdDSA   = "EdDSA"
	Ed25519 = "Ed25519"
	ES256   = "ES256"
	RS256   = "RS256"
	PS256   = "PS256"
)

// Algorithms lists every algorithm that this package verifies.
func Algorithms() []string {
	return []string{ES256, EdDSA, Ed25519, RS256, PS256}
}

const minRSABits, maxRSABits = 2048, 8192

// PublicKey is an Ed25519, P-256 or RSA key. Its JSON form is a JWK.
type PublicKey struct {
	ID         string // kid, which may be empty
	raw        crypto.PublicKey
	algorithms []string
	thumbprint string
}

// NewPublicKey wraps a key from the standard library, if its type and size are acceptable.
func NewPublicKey(raw crypto.PublicKey) (PublicKey, error) {
	algorithms, err := algorithmsOf(raw)
	if err != nil {
		return PublicKey{}, err
	}
	key, err := jwk.FromRaw(raw)
	if err != nil {
		return PublicKey{}, err
	}
	sum, err := key.Thumbprint(crypto.SHA256)
	if err != nil {
		return PublicKey{}, err
	}
	return PublicKey{raw: raw, algorithms: algorithms, thumbprint: base64.RawURLEncoding.EncodeToString(sum)}, nil
}

func algorithmsOf(raw crypto.PublicKey) ([]string, error) {
	switch key := raw.(type) {
	case ed25519.PublicKey:
		if len(key) != ed25519.PublicKeySize {
			return nil, errors.New("an Ed25519 key has 32 bytes")
		}
		return []string{EdDSA, Ed25519}, nil
	case *ecdsa.PublicKey:
		if _, err := key.ECDH(); err != nil || key.Curve != elliptic.P256() {
			return nil, errors.New("an EC key must be a point on P-256")
		}
		return []string{ES256}, nil
	case *rsa.PublicKey:
		if bits := key.N.BitLen(); bits < minRSABits || bits > maxRSABits {
			return nil, fmt.Errorf("an RSA key must have %d to %d bits", minRSABits, maxRSABits)
		}
		return []string{RS256, PS256}, nil
	}
	return nil, errors.New("the key must be a public Ed25519, P-256 or RSA key")
}

// Thumbprint returns the key's RFC 7638 thumbprint.
func (k PublicKey) Thumbprint() string { return k.thumbprint }

// Algorithm returns the algorithm that this package signs with for such a key.
func (k PublicKey) Algorithm() string { return k.algorithms[0] }

// Ed25519 returns the key's bytes, if it is an Ed25519 key.
func (k PublicKey) Ed25519() (ed25519.PublicKey, bool) {
	key, ok := k.raw.(ed25519.PublicKey)
	return key, ok
}

// MarshalJSON writes the key as a JWK.
func (k PublicKey) MarshalJSON() ([]byte, error) {
	if k.ID != "" {
		return marshalJWK(k.raw, map[string]string{jwk.KeyIDKey: k.ID})
	}
	text, err := writtenKeys.Get(k.thumbprint, func() (string, error) {
		written, err := marshalJWK(k.raw, nil)
		return string(written), err
	})
	return []byte(text), err
}

// UnmarshalJSON reads a JWK, and refuses one that holds private material.
func (k *PublicKey) UnmarshalJSON(data []byte) (err error) {
	if len(data) > maxRememberedJWK {
		return k.parse(data)
	}
	*k, err = parsedKeys.Get(string(data), func() (parsed PublicKey, err error) {
		err = parsed.parse(data)
		return parsed, err
	})
	return err
}

// The same few keys come with every proof and every record, and converting one costs a third of verifying with it.
var parsedKeys, writtenKeys = memo.Table[PublicKey]{Size: 512}, memo.Table[string]{Size: 512}

const maxRememberedJWK = 2 << 10

func (k *PublicKey) parse(data []byte) error {
	var secrets struct {
		Private   json.RawMessage `json:"d"`
		Prime     json.RawMessage `json:"p"`
		Symmetric json.RawMessage `json:"k"`
	}
	if err := strictjson.Unmarshal(data, &secrets); err != nil {
		return fmt.Errorf("not a JWK: %w", err)
	}
	if secrets.Private != nil || secrets.Prime != nil || secrets.Symmetric != nil {
		return errors.New("the JWK holds private key material; send only the public key")
	}
	raw, id, err := parseJWK(data)
	if err != nil {
		return err
	}
	if *k, err = NewPublicKey(raw); err != nil {
		return err
	}
	k.ID = id
	return nil
}

// PrivateKey signs tokens. Its JSON form is a private JWK.
type PrivateKey struct {
	raw    crypto.Signer
	public PublicKey
}

// Generate makes a key for EdDSA, ES256 or RS256.
func Generate(algorithm string) (PrivateKey, error) {
	var raw crypto.Signer
	var err error
	switch algorithm {
	case EdDSA:
		_, raw, err = ed25519.GenerateKey(rand.Reader)
	case ES256:
		raw, err = ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	case RS256:
		raw, err = rsa.GenerateKey(rand.Reader, minRSABits)
	default:
		err = fmt.Errorf("cannot generate a key for %q", algorithm)
	}
	if err != nil {
		return PrivateKey{}, err
	}
	return NewPrivateKey(raw)
}

// NewPrivateKey wraps a signer from the standard library.
func NewPrivateKey(raw crypto.Signer) (PrivateKey, error) {
	public, err := NewPublicKey(raw.Public())
	return PrivateKey{raw: raw, public: public}, err
}

// Public returns the key's public half.
func (k PrivateKey) Public() PublicKey { return k.public }

// Signer returns the key as the standard library knows it; nil for the zero PrivateKey.
func (k PrivateKey) Signer() crypto.Signer { return k.raw }

// MarshalJSON writes the key as a private JWK.
func (k PrivateKey) MarshalJSON() ([]byte, error) { return marshalJWK(k.raw, nil) }

// UnmarshalJSON reads a private JWK.
func (k *PrivateKey) UnmarshalJSON(data []byte) error {
	raw, _, err := parseJWK(data)
	if err != nil {
		return err
	}
	signer, ok := raw.(crypto.Signer)
	if !ok {
		return errors.New("the JWK is not a private key")
	}
	if key, ok := raw.(*rsa.PrivateKey); ok {
		key.Precompute()
	}
	*k, err = NewPrivateKey(signer)
	return err
}

func parseJWK(data []byte) (raw any, id string, err error) {
	key, err := jwk.ParseKey(data)
	if err == nil {
		err = key.Raw(&raw)
	}
	if err != nil {
		return nil, "", fmt.Errorf("not a usable JWK: %w", err)
	}
	return raw, key.KeyID(), nil
}

func marshalJWK(raw any, members map[string]string) ([]byte, error) {
	key, err := jwk.FromRaw(raw)
	if err != nil {
		return nil, err
	}
	for name, value := range members {
		if err := key.Set(name, value); err != nil {
			return nil, err
		}
	}
	return json.Marshal(key)
}
