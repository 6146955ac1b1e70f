package endorsement

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// Offer is a JWKS as someone has served it. Nothing in it is proven.
type Offer struct {
	keys  jose.KeySet
	chain []link
}

// Parse reads a JWKS.
func Parse(jwks []byte) (offer Offer, err error) {
	var document struct {
		Chain []string `json:"assent_endorsements"`
	}
	if offer.keys, err = jose.ParseKeySet(jwks); err != nil {
		return Offer{}, err
	}
	if err := strictjson.Unmarshal(jwks, &document); err != nil {
		return Offer{}, err
	}
	for i, compact := range document.Chain {
		parsed, err := parseLink(compact)
		if err != nil {
			return Offer{}, fmt.Errorf("%s[%d]: %w", Member, i, err)
		}
		offer.chain = append(offer.chain, parsed)
	}
	return offer, nil
}

// FirstKey returns the thumbprint of the key that the server says it began with, which no rotation changes.
func (o Offer) FirstKey() string {
	if len(o.chain) == 0 {
		return Current(o.keys)
	}
	return o.chain[0].signer()
}

// Current returns the thumbprint of the key that signs a server's endorsements: its first Ed25519 key.
func Current(keys jose.KeySet) string {
	for _, key := range keys {
		if key.Algorithm() == jose.EdDSA {
			return key.Thumbprint()
		}
	}
	return ""
}

// Trusted is a server's keys as far as they are believed.
type Trusted struct {
	// Current is the thumbprint of the only key that can endorse others. One that it has replaced
	// can not, so that whoever stole an old key cannot lead away a client that has moved on.
	Current string
	keys    jose.KeySet
	until   map[string]wire.Time
}

// Pin takes the offer at its word. That is for a first use, or a JWKS from the user's own hands.
func (o Offer) Pin() Trusted {
	pinned := Trusted{Current: Current(o.keys), keys: o.keys}
	if followed, err := o.Follow(pinned.Current); err == nil {
		pinned.until = followed.until
	}
	return pinned
}

// ErrUnrelated reports that an offer does not follow from the pinned key.
var ErrUnrelated = errors.New("the pinned key has not endorsed its keys")

// Follow returns those of the offer's keys that the key with the given thumbprint leads to.
func (o Offer) Follow(pinned string) (Trusted, error) {
	endorsed := []Endorsed{{Thumbprint: pinned}}
	if start := slices.IndexFunc(o.chain, func(l link) bool { return l.signer() == pinned }); start >= 0 {
		for _, next := range o.chain[start:] {
			if !next.isSignedBy(endorsed[0].Thumbprint) {
				return Trusted{}, ErrUnrelated
			}
			endorsed = next.Keys
			if endorsed[0].Thumbprint != next.signer() {
				endorsed = endorsed[:1] // a key that hands over has no say in what verifies beside its successor
			}
		}
	}
	followed := Trusted{Current: endorsed[0].Thumbprint, until: map[string]wire.Time{}}
	for _, named := range endorsed {
		if at := slices.IndexFunc(o.keys, func(key jose.PublicKey) bool { return key.Thumbprint() == named.Thumbprint }); at >= 0 {
			followed.keys, followed.until[named.Thumbprint] = append(followed.keys, o.keys[at]), named.Until
		}
	}
	if len(followed.Signing()) == 0 {
		return Trusted{}, ErrUnrelated
	}
	return followed, nil
}

// Unretired returns the current key and those that it has endorsed to sign beside it.
// Only they can have signed a token that was minted just now.
func (t Trusted) Unretired() jose.KeySet {
	return slices.DeleteFunc(slices.Clone(t.keys), func(key jose.PublicKey) bool {
		until, isEndorsed := t.until[key.Thumbprint()]
		return key.Thumbprint() != t.Current && (!isEndorsed || until != 0)
	})
}

// Signing returns the current key alone.
func (t Trusted) Signing() jose.KeySet {
	return slices.DeleteFunc(slices.Clone(t.keys), func(key jose.PublicKey) bool { return key.Thumbprint() != t.Current })
}

// At returns every key that verifies at a moment.
func (t Trusted) At(now time.Time) jose.KeySet {
	return slices.DeleteFunc(slices.Clone(t.keys), func(key jose.PublicKey) bool {
		until := t.until[key.Thumbprint()]
		return until != 0 && !now.Before(until.Time())
	})
}
