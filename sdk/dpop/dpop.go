// Package dpop makes and checks the proofs of RFC 9449, which bind an access token to a key.
//
// A client calls [Sign] for each request:
//
//	proof, err := dpop.Sign(key, dpop.Request{Method: "POST", URL: url, AccessToken: token}, time.Now())
//	…
//	request.Header.Set(dpop.Header, proof)
//
// A server calls [Verify]. It must then check that the proof's Thumbprint is the one in the token,
// and refuse any proof whose Thumbprint and ID it has seen before. The packages agent and
// resource do all of this for you.
package dpop

import (
	"crypto"
	"crypto/rand"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/wire"
)

// Header is the HTTP header that carries a proof. It is also the
// authorization scheme of a bound token.
const Header = "DPoP"

const (
	proofType = "dpop+jwt"
	maxAge    = 2 * time.Minute
)

// Request is what a proof is made for.
type Request struct {
	Method string
	// URL is the endpoint's address. A server gives its configured one, not one
	// rebuilt from a Host header that it has not checked.
	URL         string
	AccessToken string // empty when the request presents none
}

// Proof is a verified proof.
type Proof struct {
	Thumbprint string // of the key that signed it (RFC 7638)
	ID         string
	StaleAt    time.Time // from then on Verify refuses it, and it may be forgotten
}

type claims struct {
	ID        string    `json:"jti"`
	IssuedAt  wire.Time `json:"iat"`
	Method    string    `json:"htm"`
	URL       string    `json:"htu"`
	TokenHash string    `json:"ath,omitempty"`
}

// Sign returns a proof for one request. The key is Ed25519, P-256 or RSA.
func Sign(key crypto.Signer, request Request, now time.Time) (string, error) {
	signer, err := jose.NewPrivateKey(key)
	if err != nil {
		return "", err
	}
	proof := claims{ID: rand.Text(), IssuedAt: wire.At(now), Method: request.Method, URL: normalize(request.URL)}
	if proof.URL == "" {
		return "", fmt.Errorf("%q is not an absolute URL", request.URL)
	}
	if request.AccessToken != "" {
		proof.TokenHash = secret.Hash(request.AccessToken)
	}
	return signer.Sign(jose.Header{Type: proofType, Key: new(signer.Public())}, proof)
}

// Verify checks the values of a request's DPoP header (RFC 9449 section 4.3),
// except for replay.
func Verify(headerValues []string, request Request, now time.Time) (Proof, error) {
	if len(headerValues) != 1 {
		return Proof{}, errors.New("exactly one DPoP header is required")
	}
	var proof claims
	token, err := jose.Parse(headerValues[0], &proof)
	if err != nil {
		return Proof{}, err
	}
	if !token.Header.HasType(proofType) {
		return Proof{}, errors.New("typ must be " + proofType)
	}
	key := token.Header.Key
	if key == nil {
		return Proof{}, errors.New("the jwk header is missing")
	}
	if err := key.Verify(token); err != nil {
		return Proof{}, err
	}
	if err := proof.check(request, now); err != nil {
		return Proof{}, err
	}
	return Proof{Thumbprint: key.Thumbprint(), ID: proof.ID, StaleAt: proof.IssuedAt.Time().Add(maxAge)}, nil
}

func (c claims) check(request Request, now time.Time) error {
	want := normalize(request.URL)
	switch issued := c.IssuedAt.Time(); {
	case c.Method != request.Method:
		return errors.New("htm must be " + request.Method)
	case want == "" || c.URL != request.URL && normalize(c.URL) != want:
		return errors.New("htu must be " + request.URL)
	case !now.Before(issued.Add(maxAge)):
		return fmt.Errorf("iat is missing or more than %.0f seconds old", maxAge.Seconds())
	case issued.After(now.Add(jose.Skew)):
		return errors.New("iat is in the future")
	case request.AccessToken != "" && c.TokenHash != secret.Hash(request.AccessToken):
		return errors.New("ath must be the hash of the access token")
	}
	return jose.CheckID(c.ID)
}

// normalize returns an address without query, fragment, default port or upper
// case in its host, and the empty string for what is no absolute URL.
func normalize(address string) string {
	parsed, err := url.Parse(address)
	if err != nil || parsed.Scheme == "" || parsed.Host == "" || parsed.User != nil {
		return ""
	}
	defaultPort := map[string]string{"http": ":80", "https": ":443"}[parsed.Scheme]
	path := parsed.EscapedPath()
	if path == "" {
		path = "/"
	}
	return parsed.Scheme + "://" + strings.TrimSuffix(strings.ToLower(parsed.Host), defaultPort) + path
}
