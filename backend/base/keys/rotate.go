package keys

import (
	"errors"
	"slices"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/seal"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/endorsement"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

// leastOverlap outlasts every ID token and logout token.
const leastOverlap = 24 * time.Hour

// history is what rotations leave. It has no private key, and is kept for good, since a pin may be of any age.
type history struct {
	RotatedAt time.Time `json:"rotated_at,omitzero"`
	Retired   []retired `json:"retired,omitempty"`   // the newest first
	Handovers []string  `json:"handovers,omitempty"` // each key's endorsement of the next
	Roster    string    `json:"roster,omitempty"`    // the current key's endorsement of the whole set
}

type retired struct {
	Key   jose.PublicKey `json:"key"`
	Until time.Time      `json:"until,omitzero"`
}

// chain returns the endorsements. Before any rotation that is a roster alone, by
// which a client that has pinned one key trusts the others.
func (r *Ring) chain(m *material) ([]string, error) {
	if m.Roster != "" {
		return slices.Concat(m.Handovers, []string{m.Roster}), nil
	}
	endorser, _ := m.signer(jose.EdDSA)
	roster, err := endorsement.Sign(endorser, r.roster(m, endorser)...)
	return []string{roster}, err
}

// Successors are keys that are ready to take over.
type Successors struct{ signing []jose.PrivateKey }

// Prepare makes the keys for a rotation. It is the costly part, so call it outside the transaction.
func (r *Ring) Prepare() (Successors, error) {
	signing, err := generate(Algorithms()...)
	return Successors{signing}, errors.Join(err, r.Complete())
}

// Rotate signs with the successors from the commit on, and drops the old private keys.
// Each public key goes on verifying until its algorithm's entry in lastExpiries, and for a day at least.
func (r *Ring) Rotate(tx *store.Tx, successors Successors, lastExpiries map[string]time.Time) error {
	old, now := r.material.Load(), r.clock.Now()
	next := *old
	next.Signing, next.RotatedAt, next.Retired = successors.signing, now, old.retire(now, lastExpiries)
	if len(next.publicAt(now)) > jose.MaxKeys {
		return httpapi.Conflict("too_many_keys", "the keys of earlier rotations still verify, and clients take at most %d; "+
			"try again in a day, or once the tokens that you issued have expired", jose.MaxKeys)
	}
	outgoing, _ := old.signer(jose.EdDSA)
	incoming, _ := next.signer(jose.EdDSA)
	roster := r.roster(&next, incoming)
	handover, handoverErr := endorsement.Sign(outgoing, roster[0])
	signedRoster, err := endorsement.Sign(incoming, roster...)
	next.Handovers, next.Roster = slices.Concat(old.Handovers, []string{handover}), signedRoster
	return errors.Join(handoverErr, err, r.save(tx, next), store.EraseAtNextStart(tx))
}

// retire returns the retired keys, once those that sign now are among them.
func (m *material) retire(now time.Time, lastExpiries map[string]time.Time) (all []retired) {
	for _, key := range m.Signing {
		until := now.Add(leastOverlap)
		if needed := lastExpiries[key.Public().Algorithm()].Add(jose.Skew); needed.After(until) {
			until = needed
		}
		all = append(all, retired{publicOf(key), until})
	}
	for _, old := range m.Retired {
		if !now.Before(old.Until) {
			old.Until = time.Time{} // so that a clock that goes back cannot overfill the set
		}
		all = append(all, old)
	}
	return all
}

// roster lists the keys that verify, with the one that signs endorsements first.
func (r *Ring) roster(m *material, first jose.PrivateKey) []endorsement.Endorsed {
	listed := []endorsement.Endorsed{{Thumbprint: first.Public().Thumbprint()}}
	for _, key := range m.Signing {
		if thumbprint := key.Public().Thumbprint(); thumbprint != listed[0].Thumbprint {
			listed = append(listed, endorsement.Endorsed{Thumbprint: thumbprint})
		}
	}
	for _, old := range m.Retired {
		if !old.Until.IsZero() {
			listed = append(listed, endorsement.Endorsed{
				Thumbprint: old.Key.Thumbprint(), Until: wire.At(r.clock.ToWall(old.Until)),
			})
		}
	}
	return listed
}

// Summary is what the owner is told of the keys.
type Summary struct {
	Fingerprint  string     `json:"fingerprint"` // as assent doctor prints it
	Place        seal.Place `json:"place"`       // of the data key
	RotatedAt    time.Time  `json:"rotated_at,omitzero"`
	OverlapUntil time.Time  `json:"overlap_until,omitzero"` // set while an earlier key verifies
}

// Summary describes the keys.
func (r *Ring) Summary() Summary {
	current, now := r.material.Load(), r.clock.Now()
	summary := Summary{
		Fingerprint: endorsement.Current(current.publicAt(now)), Place: r.db.DataKey().Label().Place,
		RotatedAt: current.RotatedAt,
	}
	for _, old := range current.Retired {
		if old.Until.After(now) && old.Until.After(summary.OverlapUntil) {
			summary.OverlapUntil = old.Until
		}
	}
	return summary
}
