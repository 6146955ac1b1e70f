package keys

import (
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/assent/assent/internal/endorsement"
	"github.com/assent/assent/internal/jose"
)

func publicOf(key jose.PrivateKey) jose.PublicKey {
	public := key.Public()
	public.ID = public.Thumbprint()
	return public
}

// public returns the keys that sign, and after them the retired ones that count.
func (m *material) public(counts func(retired) bool) jose.KeySet {
	set := make(jose.KeySet, 0, len(m.Signing))
	for _, key := range m.Signing {
		set = append(set, publicOf(key))
	}
	for _, old := range m.Retired {
		if counts(old) {
			set = append(set, old.Key)
		}
	}
	return set
}

func (m *material) publicAt(now time.Time) jose.KeySet {
	return m.public(func(old retired) bool { return now.Before(old.Until) })
}

// Public returns the keys that verify whatever this server has signed that can still be good.
func (r *Ring) Public() jose.KeySet { return r.verifying().publicAt(r.clock.Now()) }

// verifying returns the material, with a new ring's RSA key if that has signed and is not stored yet.
func (r *Ring) verifying() *material {
	current := r.material.Load()
	early := r.unstored.Load()
	if _, has := current.signer(jose.RS256); has || early == nil {
		return current
	}
	return &material{Signing: slices.Concat(current.Signing, []jose.PrivateKey{*early})}
}

// Verify decodes the claims of a JWT that this server signed with the given typ.
func (r *Ring) Verify(compact, tokenType string, claims any) error {
	return verify(r.Public(), compact, tokenType, claims)
}

// VerifyHint is Verify with every key that the server has ever had. It is for an expired token that confers nothing.
func (r *Ring) VerifyHint(compact, tokenType string, claims any) error {
	return verify(r.verifying().public(func(retired) bool { return true }), compact, tokenType, claims)
}

func verify(keys jose.KeySet, compact, tokenType string, claims any) error {
	token, err := jose.Parse(compact, claims)
	if err != nil {
		return err
	}
	if !token.Header.HasType(tokenType) {
		return fmt.Errorf("its typ is not %s", tokenType)
	}
	return keys.Verify(token)
}

// JWKS returns the public keys as a JSON Web Key Set, with their endorsements. Call it outside any transaction.
func (r *Ring) JWKS() (json.RawMessage, error) {
	if err := r.Complete(); err != nil { // since whoever fetches the set may keep it
		return nil, err
	}
	current := r.material.Load()
	jwks, err := current.publicAt(r.clock.Now()).Publish()
	if err != nil {
		return nil, err
	}
	var document map[string]any
	if err := json.Unmarshal(jwks, &document); err != nil {
		return nil, err
	}
	if document[endorsement.Member], err = r.chain(current); err != nil {
		return nil, err
	}
	return json.Marshal(document)
}
