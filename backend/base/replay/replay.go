// Package replay makes sure that a signed proof works once.
//
// Verifying a proof yields a Mark. Spend it in the transaction that does what
// the proof allowed, so that a refused request uses up nothing.
package replay

import (
	"cmp"
	"time"

	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/secret"
)

// Format 1 kept them in a bucket, which a sweep empties.
var spent = store.NewSet("spent_proofs_log").Including(store.NewBucket[struct{}]("spent_proofs"))

// Mark identifies one proof.
type Mark struct {
	Kind    string    // what sort of proof it is
	Signer  string    // whose: one signer's ids do not collide with another's
	ID      string    // its jti
	StaleAt time.Time // by the wall clock; from then on verification refuses it anyway
	Refusal error     // the answer to a second use
}

func (m Mark) key() string { return secret.Hash(m.Kind + "\x00" + m.Signer + "\x00" + m.ID) }

func (m Mark) keptUntil() time.Time { return m.StaleAt.Add(jose.Skew) }

// unspentKey returns the key to spend a mark under. It refuses a mark that has been spent,
// or that a sweep may have forgotten while its call waited.
func (m Mark) unspentKey(tx *store.Tx) (string, error) {
	if sweptAt, _, err := store.SweptAt.Get(tx); err != nil || sweptAt.Unix() > m.keptUntil().Unix() {
		return "", cmp.Or(err, m.Refusal)
	}
	key := m.key()
	if isSpent, err := spent.Has(tx, key); err != nil || isSpent {
		return "", cmp.Or(err, m.Refusal)
	}
	return key, nil
}

// Check returns the Refusal of a mark that could not be spent, and records nothing.
func Check(tx *store.Tx, marks ...Mark) error {
	for _, mark := range marks {
		if _, err := mark.unspentKey(tx); err != nil {
			return err
		}
	}
	return nil
}

// Spend records each mark, or returns the Refusal of one that was spent before.
func Spend(tx *store.Tx, marks ...Mark) error {
	for _, mark := range marks {
		key, err := mark.unspentKey(tx)
		if err != nil {
			return err
		}
		if err := spent.Add(tx, key, mark.keptUntil()); err != nil {
			return err
		}
	}
	return nil
}
