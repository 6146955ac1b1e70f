package resource_test

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/endorsement"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/resource"
	"github.com/assent/assent/sdk/wire"
)

func TestAGuardFollowsRotations(t *testing.T) {
	pinning := func(config *resource.Config) {
		config.JWKS = kit.Send(t, http.MethodGet, config.Issuer+kit.JWKSPath, "").Body
	}
	for _, change := range []func(*resource.Config){asIs, pinning} {
		s := openShop(t, change)
		old := s.Token(forShop)
		s.order(old).Want(200)
		s.Rotate()
		s.order(s.Token(forShop)).Want(200)
		s.order(old).Want(200)

		s.Rotate()
		s.Rotate()
		s.Advance(2 * 24 * 60 * 60) // past the overlap
		s.Agent = s.NewAgent()
		fresh := s.Token(forShop)
		s.order(fresh).Want(200)
		s.order(old).Refused(401, "invalid_token", "no pinned key")

		s.Replace()
		s.Rotate()
		s.order(s.Forge(kit.Claims(fresh))).Refused(401, "invalid_token", "no pinned key")
		s.order(fresh).Want(200)
	}
}

// standIn is an issuer that serves whatever keys a test gives it.
type standIn struct {
	*testing.T
	url     string
	jwks    atomic.Pointer[object]
	fetches atomic.Int32
	guarded http.Handler
}

func newStandIn(t *testing.T, jwks object) *standIn {
	s := &standIn{T: t}
	s.jwks.Store(&jwks)
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		answer := object{"issuer": s.url, "jwks_uri": s.url + kit.JWKSPath, "pact_version": wire.PACTVersion}
		if r.URL.Path == kit.JWKSPath {
			s.fetches.Add(1)
			answer = *s.jwks.Load()
		}
		kit.Check(json.NewEncoder(w).Encode(answer))
	}))
	t.Cleanup(site.Close)
	s.url = strings.Replace(site.URL, "127.0.0.1", "localhost", 1)
	guard := kit.Must(resource.New(resource.Config{Issuer: s.url, Resource: shopURL, AllowBearer: true}))
	s.guarded = guard.Protect(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	return s
}

func (s *standIn) want(status int, signer *jose.PrivateKey) {
	s.Helper()
	request, answer := httptest.NewRequest(http.MethodGet, ordersURL, nil), httptest.NewRecorder()
	request.Header.Set("Authorization", "Bearer "+kit.Sign(signer, wire.TypeAccessToken, kit.Fresh(s.url).With(object{"aud": shopURL})))
	s.guarded.ServeHTTP(answer, request)
	if answer.Code != status {
		s.Errorf("got %d %s, want %d", answer.Code, answer.Body, status)
	}
}

func TestForgedTokensCannotFloodTheIssuer(t *testing.T) {
	key := kit.NewKey()
	s, began := newStandIn(t, kit.JWKS(key)), time.Now()
	s.want(200, key)
	for range 50 {
		s.want(401, kit.NewKey())
	}
	if fetches, allowed := s.fetches.Load(), 2+int32(time.Since(began)/(5*time.Second)); fetches > allowed {
		t.Errorf("the keys were fetched %d times", fetches)
	}
}

func TestARetiredKeyEndsAndCannotEndorse(t *testing.T) {
	current, retired, ended, thiefs := kit.NewKey(), kit.NewKey(), kit.NewKey(), kit.NewKey()
	named := func(key *jose.PrivateKey, until wire.Time) endorsement.Endorsed {
		return endorsement.Endorsed{Thumbprint: key.Public().Thumbprint(), Until: until}
	}
	roster := kit.Must(endorsement.Sign(*current, named(current, 0), named(retired, wire.At(time.Now().Add(time.Hour))), named(ended, wire.At(time.Now()))))
	s := newStandIn(t, object{"keys": []any{current.Public(), retired.Public(), ended.Public()}, endorsement.Member: []string{roster}})
	s.want(200, retired)
	s.jwks.Store(new(kit.Endorsed(thiefs, retired, retired, "key-endorsement+jwt")))
	s.want(401, thiefs)
	s.want(401, ended)
	s.want(200, current)
}
