package dpop_test

import (
	"crypto/ed25519"
	"encoding/json"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/dpop"
)

// The claims are signed as they come, since anyone can sign a proof.
func FuzzClaims(f *testing.F) {
	for _, address := range []string{"https://as.example/token", "HTTPS://AS.example:443/token?a#b", "https://a@as.example/token"} {
		f.Add([]byte(`{"jti":"a","iat":1000,"htm":"POST","htu":"` + address + `","ath":"` + secret.Hash("token") + `"}`))
	}
	key, _ := jose.NewPrivateKey(ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize)))
	now := time.Unix(1000, 0)
	f.Fuzz(func(t *testing.T, text []byte) {
		signed, _ := key.Sign(jose.Header{Type: "dpop+jwt", Key: new(key.Public())}, json.RawMessage(text))
		proof, err := dpop.Verify([]string{signed}, dpop.Request{Method: "POST", URL: "https://as.example/token", AccessToken: "token"}, now)
		if err != nil {
			return
		}
		var claims map[string]any
		_ = json.Unmarshal(text, &claims) // it skips a number that is too large
		issued, _ := claims["iat"].(float64)
		named, _ := claims["htu"].(string)
		address, err := url.Parse(named)
		if err != nil || address.Scheme != "https" || !strings.EqualFold(address.Hostname(), "as.example") || address.Path != "/token" ||
			claims["htm"] != "POST" || claims["ath"] != secret.Hash("token") || issued <= 880 || issued >= 1031 {
			t.Errorf("it took a proof for something else: %v", claims)
		}
		if proof.ID == "" || claims["jti"] != proof.ID || !proof.StaleAt.After(now) {
			t.Errorf("it could be replayed: %+v", proof)
		}
	})
}
