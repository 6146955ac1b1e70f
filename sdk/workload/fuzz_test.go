package workload_test

import (
	"crypto/ed25519"
	"encoding/json"
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/workload"
)

func FuzzProofClaims(f *testing.F) {
	const address = "https://as.example/token"
	key, _ := jose.NewPrivateKey(ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize)))
	credential, _ := key.Sign(jose.Header{Type: workload.TypeIdentity}, map[string]any{"cnf": map[string]any{"jwk": key.Public()}})
	for _, more := range []string{``, `,"iat":1000,"nbf":990`, `,"oth":{"a":"b"}`, `,"ath":"` + secret.Hash("token") + `"`} {
		f.Add([]byte(`{"aud":"` + address + `","jti":"a","exp":1060,"wth":"` + secret.Hash(credential) + `"` + more + `}`))
	}
	now := time.Unix(1000, 0)
	f.Fuzz(func(t *testing.T, text []byte) {
		signed, _ := key.Sign(jose.Header{Type: workload.TypeProof}, json.RawMessage(text))
		proof, err := workload.VerifyProof(http.Header{workload.ProofHeader: {signed}}, workload.Expected{Credential: credential, URL: address, AccessToken: "token"}, now)
		if err != nil {
			return
		}
		var claims map[string]any
		_ = json.Unmarshal(text, &claims) // it skips a number that is too large
		audience := fmt.Sprint(claims["aud"])
		named, _ := claims["ath"].(string)
		if audience != address && audience != "["+address+"]" || claims["wth"] != secret.Hash(credential) || named != "" && named != secret.Hash("token") {
			t.Errorf("it took a proof for something else: %v", claims)
		}
		if proof.ID == "" || claims["jti"] != proof.ID || !proof.StaleAt.After(now) || proof.StaleAt.After(now.Add(10*time.Minute+jose.Skew)) {
			t.Errorf("it could be replayed: %+v", proof)
		}
	})
}
