package workload_test

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"time"

	"github.com/assent/assent/sdk/workload"
)

func ExampleVerifyProof() {
	header := headerOfACallTo("https://stock.example/reserve")

	// Verify the identity token with its issuer's keys first. VerifyProof does not.
	want := workload.Expected{Credential: header.Get(workload.IdentityHeader), URL: "https://stock.example/reserve"}
	_, err := workload.VerifyProof(header, want, time.Now())
	fmt.Println(err)

	want.URL = "https://billing.example/charge"
	_, err = workload.VerifyProof(header, want, time.Now())
	fmt.Println(err)
	// Output:
	// <nil>
	// Workload-Proof-Token: aud must be https://billing.example/charge
}

// headerOfACallTo plays the calling workload, and the issuer of its identity token.
func headerOfACallTo(url string) http.Header {
	type object = map[string]any
	encode := base64.RawURLEncoding.EncodeToString
	sign := func(key ed25519.PrivateKey, typ string, claims object) string {
		header, _ := json.Marshal(object{"alg": "EdDSA", "typ": typ})
		payload, _ := json.Marshal(claims)
		signed := encode(header) + "." + encode(payload)
		return signed + "." + encode(ed25519.Sign(key, []byte(signed)))
	}
	_, issuerKey, _ := ed25519.GenerateKey(nil)
	public, workloadKey, _ := ed25519.GenerateKey(nil)
	expiry := time.Now().Add(time.Minute).Unix()

	identity := sign(issuerKey, workload.TypeIdentity, object{
		"sub": "wimse://example.org/orders", "exp": expiry,
		"cnf": object{"jwk": object{"kty": "OKP", "crv": "Ed25519", "x": encode(public)}},
	})
	hash := sha256.Sum256([]byte(identity))
	proof := sign(workloadKey, workload.TypeProof, object{"aud": url, "jti": rand.Text(), "exp": expiry, "wth": encode(hash[:])})
	return http.Header{workload.IdentityHeader: {identity}, workload.ProofHeader: {proof}}
}
