package jose_test

import (
	"crypto/ed25519"
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/assent/assent/internal/jose"
)

// The keys of RFC 8037 appendix A and RFC 7515 appendix A.3.
const (
	edKey = `{"kty":"OKP","crv":"Ed25519","x":"11qYAYKxCrfVS_7TyWQHOg7hcvPapiMlrwIaaPcHURo"}`
	ecKey = `{"kty":"EC","crv":"P-256","kid":"a","x":"f83OJ3D2xF1Bg8vub9tLe1gHMzV76e8Tus9uPHvRVEU","y":"x_FEzRu9m36HLN_tue659LNpXW6pCyStikYjKIWI5a0"}`
)

var rsaKey = `{"kty":"RSA","e":"AQAB","n":"` + strings.Repeat("_", 344) + `"}`

func FuzzToken(f *testing.F) {
	key, _ := jose.NewPrivateKey(ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize)))
	signed, err := key.Sign(jose.Header{Type: "at+jwt", Key: new(key.Public())}, map[string]any{"sub": "a", "aud": []string{"b"}, "exp": 1})
	if err != nil {
		f.Fatal(err)
	}
	for _, seed := range []string{signed, signed + "=", signed + "\n", signed + ".", "eyJhbGciOiJub25lIn0.e30."} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, compact string) {
		var claims, standard any
		token, err := jose.Parse(compact, &claims)
		if verified := err == nil && key.Public().Verify(token) == nil; verified != (compact == signed) {
			t.Fatalf("verified: %v; %v", verified, err)
		}
		if err == nil && (json.Unmarshal(token.Payload, &standard) != nil || !reflect.DeepEqual(claims, standard)) {
			t.Errorf("the claims are %v, and for encoding/json %v", claims, standard)
		}
	})
}

func FuzzPublicKey(f *testing.F) {
	for _, seed := range []string{edKey, ecKey, rsaKey, `{"kty":"oct","k":"AA"}`, strings.Replace(edKey, "{", `{"d":"AA",`, 1)} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var key, again jose.PublicKey
		if key.UnmarshalJSON(data) != nil {
			return
		}
		var members map[string]json.RawMessage
		if json.Unmarshal(data, &members) != nil || members["d"] != nil {
			t.Error("it took what is no public JWK")
		}
		written, err := json.Marshal(key)
		if err != nil || json.Unmarshal(written, &again) != nil || again.Thumbprint() != key.Thumbprint() || again.ID != key.ID {
			t.Errorf("it does not read back from %s: %v", written, err)
		}
		if key.Verify(&jose.Token{Header: jose.Header{Algorithm: key.Algorithm()}}) == nil {
			t.Error("it verifies a token with no signature")
		}
	})
}

func FuzzKeySet(f *testing.F) {
	f.Add([]byte(`{"keys":[` + edKey + `,` + ecKey + `,{"use":"enc"},` + rsaKey + `]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		set, err := jose.ParseKeySet(data)
		if err != nil {
			return
		}
		published, _ := set.Publish()
		again, err := jose.ParseKeySet(published)
		if err != nil || len(again) != len(set) || len(set) > jose.MaxKeys {
			t.Fatalf("%d keys are published as %s: %v", len(set), published, err)
		}
		for i, key := range again {
			if key.ID != set[i].Thumbprint() || key.ID != key.Thumbprint() {
				t.Errorf("key %d has changed: %s", i, published)
			}
		}
	})
}
