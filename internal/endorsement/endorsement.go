// Package endorsement lets whoever has pinned a server's key follow its rotations.
//
// The JWKS has a chain of JWTs, the oldest first. Each is signed by the key that the one
// before it names first. The last is the current key's own list of all that verifies beside it.
//
// A client reads a JWKS with [Parse]. It calls [Offer.Pin] at first use, and [Offer.Follow] from
// then on. The server makes each JWT of the chain with [Sign].
package endorsement

import (
	"errors"

	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

// Member is the chain's name in a JWKS.
const Member = "assent_endorsements"

const tokenType = "key-endorsement+jwt"

// Endorsed names a key by its thumbprint.
type Endorsed struct {
	Thumbprint string    `json:"jkt"`
	Until      wire.Time `json:"exp,omitempty"` // set for a key that signs no more
}

type claims struct {
	Keys []Endorsed `json:"keys"`
}

// Sign returns one link. It carries its signer's public key, so that a fingerprint is enough to check it.
func Sign(signer jose.PrivateKey, keys ...Endorsed) (string, error) {
	public := signer.Public()
	return signer.Sign(jose.Header{Type: tokenType, Key: &public}, claims{keys})
}

// link is an endorsement that has been read, and not yet verified.
type link struct {
	claims
	token *jose.Token
}

func parseLink(compact string) (parsed link, err error) {
	if parsed.token, err = jose.Parse(compact, &parsed.claims); err != nil {
		return link{}, err
	}
	if !parsed.token.Header.HasType(tokenType) || parsed.token.Header.Key == nil || len(parsed.Keys) == 0 {
		return link{}, errors.New("it is not an endorsement of keys")
	}
	return parsed, nil
}

func (l link) signer() string { return l.token.Header.Key.Thumbprint() }

func (l link) isSignedBy(thumbprint string) bool {
	return l.signer() == thumbprint && l.token.Header.Key.Verify(l.token) == nil
}
