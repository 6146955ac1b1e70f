// Package keys holds the server's signing keys and its pairwise secret.
//
// They are sealed in the store, and read once. Signing and verifying use only memory.
//
// Load returns the Ring, on which to call Sign, Verify and Pairwise.
package keys

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/internal/secret"
)

// Algorithms lists what the server signs with; it has one key for each.
func Algorithms() []string { return []string{jose.RS256, jose.EdDSA, jose.ES256} }

// material does not change once it is in a Ring.
type material struct {
	Signing  []jose.PrivateKey `json:"signing"`
	Pairwise []byte            `json:"pairwise"`
	OwnerID  string            `json:"owner_id"`
	history
}

var record = store.NewSingle[material]("keys")

func (m *material) signer(algorithm string) (jose.PrivateKey, bool) {
	for _, key := range m.Signing {
		if key.Public().Algorithm() == algorithm {
			return key, true
		}
	}
	return jose.PrivateKey{}, false
}

// Ring is the server's keys. It is safe for concurrent use.
type Ring struct {
	db       *store.DB
	clock    *clock.Clock
	material atomic.Pointer[material]
	firstRSA func() (jose.PrivateKey, error) // which takes too long to make at the start
	unstored atomic.Pointer[jose.PrivateKey] // that key, once it has signed ahead of Complete
	pairwise memo.Table[string]              // a rotation keeps the secret that these are derived from
}

// Load reads the keys, and makes them if the store has never had any; call Complete soon after.
// Keys that cannot be read are an error: replacing them would cut off every paired client.
func Load(db *store.DB, clock *clock.Clock) (*Ring, error) {
	ring := &Ring{db: db, clock: clock}
	ring.firstRSA = sync.OnceValues(func() (jose.PrivateKey, error) { return jose.Generate(jose.RS256) })
	err := db.Update(func(tx *store.Tx) error {
		stored, found, err := record.Get(tx)
		if found || err != nil {
			ring.material.Store(&stored)
			return err
		}
		fresh := material{Pairwise: secret.Bytes(32), OwnerID: secret.New()}
		if fresh.Signing, err = generate(jose.EdDSA, jose.ES256); err != nil {
			return err
		}
		return ring.save(tx, fresh)
	})
	if err != nil {
		return nil, fmt.Errorf("cannot load the server's keys: %w", err)
	}
	return ring, nil
}

// Require returns an error unless the store has keys, so that a restore never leads to new ones.
func Require(tx *store.Tx) error {
	_, found, err := record.Get(tx)
	if err == nil && !found {
		return errors.New("its store has no keys")
	}
	return err
}

func generate(algorithms ...string) (made []jose.PrivateKey, _ error) {
	for _, algorithm := range algorithms {
		key, err := jose.Generate(algorithm)
		if err != nil {
			return nil, err
		}
		made = append(made, key)
	}
	return made, nil
}

func (r *Ring) save(tx *store.Tx, next material) error {
	tx.Install(func() { r.material.Store(&next) })
	return record.Put(tx, next)
}

// Complete makes and stores a new ring's RSA key, unless that has been done. Call it outside any transaction.
func (r *Ring) Complete() error {
	if _, has := r.material.Load().signer(jose.RS256); has {
		return nil
	}
	key, err := r.firstRSA()
	if err != nil {
		return err
	}
	return r.db.Update(func(tx *store.Tx) error {
		next := *r.material.Load()
		if _, has := next.signer(jose.RS256); has {
			return nil
		}
		next.Signing = slices.Concat([]jose.PrivateKey{key}, next.Signing)
		return r.save(tx, next)
	})
}

// Sign returns a JWT of the given typ.
func (r *Ring) Sign(algorithm, tokenType string, claims any) (_ string, err error) {
	key, has := r.material.Load().signer(algorithm)
	switch {
	case has:
	case algorithm == jose.RS256:
		// Not Complete, since the caller may be in a transaction. The JWKS has this key only once it is stored.
		if key, err = r.firstRSA(); err == nil {
			r.unstored.Store(new(key))
		}
	default:
		err = fmt.Errorf("the server has no %s key", algorithm)
	}
	if err != nil {
		return "", err
	}
	return key.Sign(jose.Header{Type: tokenType, KeyID: key.Public().Thumbprint()}, claims)
}

// OwnerID returns the owner's own identifier, which only a client that opted out of pairwise subjects sees.
func (r *Ring) OwnerID() string { return r.material.Load().OwnerID }

// Pairwise returns what a sector calls id (PACT section 4.3).
func (r *Ring) Pairwise(sector, id string) string {
	named := sector + "." + id
	derived, _ := r.pairwise.Get(named, func() (string, error) {
		mac := hmac.New(sha256.New, r.material.Load().Pairwise)
		mac.Write([]byte(named))
		return base64.RawURLEncoding.EncodeToString(mac.Sum(nil)), nil
	})
	return derived
}
