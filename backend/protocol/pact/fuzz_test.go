package pact

import "testing"

// A key has one did:key, so that a revoked one cannot come back under another spelling.
func FuzzKey(f *testing.F) {
	f.Add([]byte(nil), "did:key:z6MkhaXgBZDvotDkL5257faiztiGiC2QtKLGpbnnEGta2doK")
	f.Add([]byte(`{"kty":"OKP","crv":"Ed25519","kid":"a","x":"11qYAYKxCrfVS_7TyWQHOg7hcvPapiMlrwIaaPcHURo"}`), "")
	f.Add([]byte(`"{\"kty\":\"OKP\",\"crv\":\"Ed25519\",\"x\":\"11qYAYKxCrfVS_7TyWQHOg7hcvPapiMlrwIaaPcHURo\"}"`), "did:key:z")
	f.Fuzz(func(t *testing.T, jwk []byte, did string) {
		if len(jwk) == 0 {
			jwk = nil
		}
		key, err := readKey("publicKey", jwk, did)
		if err != nil {
			return
		}
		again, err := keyOfDID(didOf(key))
		if err != nil || again.Thumbprint() != key.Thumbprint() || key.ID != "" || did != "" && did != didOf(key) {
			t.Errorf("its did is %s: %v", didOf(key), err)
		}
	})
}
