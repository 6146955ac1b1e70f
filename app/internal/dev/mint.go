package dev

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/keys"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

const (
	mintedLifetime = 60 * 60
	longestMinted  = 100 * 365 * 24 * 60 * 60
	mintedClientID = "test-client"
)

// mintRequest is the body of POST /dev/token.
type mintRequest struct {
	Type      string                     `json:"type"`
	Algorithm string                     `json:"alg"`
	LoginHint string                     `json:"login_hint"`
	ExpiresIn *int64                     `json:"expires_in"` // negative for a token that has expired
	Claims    map[string]json.RawMessage `json:"claims"`
}

// mintedTypes have the headers that the token endpoint would use.
var mintedTypes = map[string]jose.Header{
	"access_token": {Type: wire.TypeAccessToken, Algorithm: jose.EdDSA},
	"id_token":     {Type: wire.TypeIDToken, Algorithm: jose.RS256},
}

// mint signs a token with the server's own key, and keeps no record of it.
func (s *Stage) mint(w http.ResponseWriter, r *http.Request) error {
	var asked mintRequest
	if err := readBody(r, strictjson.UnmarshalKnown, &asked); err != nil {
		return err
	}
	header, isType := mintedTypes[cmp.Or(asked.Type, "access_token")]
	header.Algorithm = cmp.Or(asked.Algorithm, header.Algorithm)
	user, isTestUser := s.server.Settings.Get().TestUser(asked.LoginHint)
	lifetime := *cmp.Or(asked.ExpiresIn, new(int64(mintedLifetime)))
	switch {
	case !isType:
		return httpapi.Invalid("type must be access_token or id_token")
	case !slices.Contains(keys.Algorithms(), header.Algorithm):
		return httpapi.Invalid("alg must be one of %s", strings.Join(keys.Algorithms(), ", "))
	case !isTestUser && cmp.Or(asked.LoginHint, "owner") != "owner":
		return httpapi.Invalid("login_hint must be owner, or that of one of test_users")
	case lifetime < -longestMinted || lifetime > longestMinted:
		return httpapi.Invalid("expires_in must be within 100 years, in seconds")
	}
	claims, err := s.defaultClaims(asked, header.Type, user, time.Duration(lifetime)*time.Second)
	if err != nil {
		return err
	}
	token, err := s.server.SignForTests(header, marked(claims, asked.Claims))
	if err != nil {
		return err
	}
	return httpapi.OK(w, map[string]string{"token": token})
}

func (s *Stage) defaultClaims(
	asked mintRequest, tokenType string, user settings.TestUser, lifetime time.Duration,
) (map[string]any, error) {
	var clientID, audience string
	// A claim that is no string still goes into the token. It only has no say in the defaults.
	_, _ = json.Unmarshal(asked.Claims["client_id"], &clientID), json.Unmarshal(asked.Claims["aud"], &audience)
	claims := map[string]any{}
	if tokenType == wire.TypeIDToken {
		clientID = cmp.Or(audience, mintedClientID)
	} else {
		clientID = cmp.Or(clientID, mintedClientID)
		claims["client_id"] = clientID
	}
	audience = cmp.Or(audience, clientID)
	subject, err := s.server.SubjectForTests(user.LoginHint, clientID, audience)

	issuedAt := time.Now()
	expiry := issuedAt.Add(lifetime)
	if lifetime <= 0 { // so that its age is its only flaw
		issuedAt = expiry.Add(-mintedLifetime * time.Second)
	}
	for name, value := range user.Claims {
		claims[name] = value
	}
	maps.Copy(claims, map[string]any{
		"iss": s.server.Issuer, "sub": subject, "aud": audience, "iat": wire.At(issuedAt), "exp": wire.At(expiry), "jti": rand.Text(),
		"amr": []string{wire.ApprovedByScript},
	})
	return claims, err
}

// marked lays a test's claims over defaults, and marks them as a dev server's, which the test cannot undo.
// A null removes a default, so that a test can make a bad token.
func marked(defaults map[string]any, given map[string]json.RawMessage) map[string]any {
	const mark = "assent_dev"
	claims := maps.Clone(defaults)
	for name, value := range given {
		claims[name] = value
		if string(value) == "null" || strings.EqualFold(name, mark) { // Go's decoder would take any case for the mark
			delete(claims, name)
		}
	}
	claims[mark] = true
	return claims
}
