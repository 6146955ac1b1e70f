package dev

import (
	"crypto/rand"
	"encoding/json"
	"net/http"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// The test issuer, which each dev server trusts in every role. Its key is new at each start.
const (
	TestIssuer      = "https://issuer.assent.test"
	testTrustDomain = "assent.test"
	testOwner       = "test-owner"
)

// tokenKinds are what the issuer signs, with the claims that a caller must give.
var tokenKinds = map[string]struct {
	tokenType string
	subject   string
	required  []string
}{
	"attestation": {tokenType: "oauth-client-attestation+jwt", required: []string{"sub", "cnf"}},
	"id-token":    {tokenType: wire.TypeIDToken, subject: testOwner, required: []string{"aud"}},
	"workload":    {tokenType: "wit+jwt", subject: "spiffe://" + testTrustDomain + "/agent", required: []string{"cnf"}},
	"jwt-svid":    {tokenType: "JWT", subject: "spiffe://" + testTrustDomain + "/agent", required: []string{"aud"}},
}

func (s *Stage) trustedIssuer() (settings.Issuer, error) {
	jwks, err := jose.KeySet{s.issuerKey.Public()}.Publish()
	return settings.Issuer{
		ID: TestIssuer, Name: "Assent's test issuer", JWKS: jwks, TrustDomain: testTrustDomain, OwnerSub: testOwner,
		Roles: settings.Roles,
	}, err
}

func (s *Stage) serveIssuerKeys(w http.ResponseWriter, _ *http.Request) error {
	issuer, err := s.trustedIssuer()
	if err != nil {
		return err
	}
	return httpapi.OK(w, issuer.JWKS)
}

// issue signs the claims in the body, over defaults.
func (s *Stage) issue(w http.ResponseWriter, r *http.Request) error {
	kind, known := tokenKinds[r.PathValue("kind")]
	if !known {
		return httpapi.NotFound("the test issuer signs attestation, id-token, workload and jwt-svid")
	}
	var given map[string]json.RawMessage
	if err := readBody(r, strictjson.Unmarshal, &given); err != nil {
		return err
	}
	now := time.Now()
	claims := map[string]any{
		"iss": TestIssuer, "sub": kind.subject, "iat": wire.At(now), "exp": wire.At(now.Add(time.Hour)), "jti": rand.Text(),
	}
	for _, name := range kind.required {
		if given[name] == nil {
			return httpapi.Invalid("this kind of token needs the claim %s", name)
		}
	}
	token, err := s.issuerKey.Sign(
		jose.Header{Type: kind.tokenType, KeyID: s.issuerKey.Public().Thumbprint()}, marked(claims, given),
	)
	if err != nil {
		return err
	}
	return httpapi.OK(w, map[string]string{"token": token})
}
