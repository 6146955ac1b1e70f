// Package replay makes sure that a signed proof works once.
//
// Verifying a proof yields a Mark. Spend it in the transaction that does what
// the proof allowed, so that a refused request uses up nothing.
package replay

import (
	"time"

	"github.com/assent/assent/backend/store"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/secret"
)

var spent = store.NewBucket[struct{}]("spent_proofs")

// Mark identifies one proof.
type Mark struct {
	Kind    string    // what sort of proof it is
	Signer  string    // whose: one signer's ids do not collide with another's
	ID      string    // its jti
	StaleAt time.Time // by the wall clock; from then on verification refuses it anyway
	Refusal error     // the answer to a second use
}

// Spend records each mark, or returns the Refusal of one that was spent before.
func Spend(tx *store.Tx, marks ...Mark) error {
	for _, mark := range marks {
		key := secret.Hash(mark.Kind + "\x00" + mark.Signer + "\x00" + mark.ID)
		if spent.Has(tx, key) {
			return mark.Refusal
		}
		if err := spent.Put(tx, key, struct{}{}, mark.StaleAt.Add(jose.Skew)); err != nil {
			return err
		}
	}
	return nil
}
