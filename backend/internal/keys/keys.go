// Package keys holds the server's signing keys and its pairwise secret.
package keys

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"

	"github.com/assent/assent/backend/store"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/secret"
)

// Algorithms lists what the server signs with; it has one key for each.
func Algorithms() []string { return []string{jose.RS256, jose.EdDSA, jose.ES256} }

type material struct {
	Signing  []jose.PrivateKey `json:"signing"`
	Pairwise []byte            `json:"pairwise"`
	OwnerID  string            `json:"owner_id"`
}

var record = store.NewSingle[material]("keys")

// Ring is the server's keys. It does not change once loaded.
type Ring struct {
	material material
	public   jose.KeySet
	jwks     json.RawMessage
}

// Load reads the keys, and makes them if the store has none. Keys that cannot
// be read are an error: replacing them would cut off every paired client.
func Load(db *store.DB) (*Ring, error) {
	loaded, err := store.Write(db, func(tx *store.Tx) (material, error) {
		stored, found, err := record.Get(tx)
		if found || err != nil {
			return stored, err
		}
		return create(tx)
	})
	if err != nil {
		return nil, fmt.Errorf("cannot load the server's keys: %w", err)
	}
	ring := &Ring{material: loaded}
	for _, key := range loaded.Signing {
		public := key.Public()
		public.ID = public.Thumbprint()
		ring.public = append(ring.public, public)
	}
	ring.jwks, err = ring.public.Publish()
	return ring, err
}

func create(tx *store.Tx) (material, error) {
	fresh := material{Pairwise: secret.Bytes(32), OwnerID: secret.New()}
	for _, algorithm := range Algorithms() {
		key, err := jose.Generate(algorithm)
		if err != nil {
			return material{}, err
		}
		fresh.Signing = append(fresh.Signing, key)
	}
	return fresh, record.Put(tx, fresh)
}

// Sign returns a JWT of the given typ.
func (r *Ring) Sign(algorithm, tokenType string, claims any) (string, error) {
	for _, key := range r.material.Signing {
		if key.Public().Algorithm() == algorithm {
			return key.Sign(jose.Header{Type: tokenType, KeyID: key.Public().Thumbprint()}, claims)
		}
	}
	return "", fmt.Errorf("the server has no %s key", algorithm)
}

// Verify decodes the claims of a JWT that this server signed with the given typ.
func (r *Ring) Verify(compact, tokenType string, claims any) error {
	token, err := jose.Parse(compact, claims)
	if err != nil {
		return err
	}
	if !token.Header.HasType(tokenType) {
		return fmt.Errorf("its typ is not %s", tokenType)
	}
	return r.public.Verify(token)
}

// Public returns the keys that verify what this server has signed.
func (r *Ring) Public() jose.KeySet { return r.public }

// JWKS returns the public keys as a JSON Web Key Set.
func (r *Ring) JWKS() json.RawMessage { return r.jwks }

// OwnerID returns the owner's own identifier, which only a client that opted out of pairwise subjects sees.
func (r *Ring) OwnerID() string { return r.material.OwnerID }

// Pairwise returns what a sector calls id (PACT section 4.3).
func (r *Ring) Pairwise(sector, id string) string {
	mac := hmac.New(sha256.New, r.material.Pairwise)
	mac.Write([]byte(sector + "." + id))
	return base64.RawURLEncoding.EncodeToString(mac.Sum(nil))
}
