package evidence

import (
	"crypto/ed25519"
	"encoding/json"
	"reflect"
	"slices"
	"testing"

	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

var (
	issuerKey, _ = jose.NewPrivateKey(ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize)))
	policy       = wire.PolicyRef{ID: "p", Hash: "h", Endpoint: "https://as.example/p", EntryPoint: "allow", Actions: []string{"buy"}}
)

func sign(tokenType string, payload json.RawMessage) (string, error) {
	return issuerKey.Sign(jose.Header{Type: tokenType}, payload)
}

// wantUnaltered fuzzes signed texts: all that is accepted has to read as one of them does.
func wantUnaltered[T any](f *testing.F, read func(json.RawMessage, jose.KeySet) (T, error), signed []json.RawMessage) {
	keys := jose.KeySet{issuerKey.Public()}
	var genuine []T
	for _, text := range signed {
		found, err := read(text, keys)
		if err != nil {
			f.Fatalf("%s: %v", text, err)
		}
		genuine = append(genuine, found)
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		found, err := read(text, keys)
		if err == nil && !slices.ContainsFunc(genuine, func(one T) bool { return reflect.DeepEqual(one, found) }) {
			t.Errorf("the issuer never signed %+v", found)
		}
	})
}

func FuzzEvidence(f *testing.F) {
	confirmed := Evidence{ID: "e", SessionID: "s", Confirmation: Confirmation{
		Displayed: "Buy <it> for 5 €", Action: "click", At: 1700000000, Policy: policy, Subject: "u", Audience: "a", Agent: "x", Digest: "d",
	}}
	var signed []json.RawMessage
	for _, spelling := range []Spelling{Operation, Framework, Credential} {
		text, _ := confirmed.Sign(spelling, "https://as.example", sign)
		signed = append(signed, text)
	}
	wantUnaltered(f, func(text json.RawMessage, keys jose.KeySet) (Confirmation, error) {
		found, err := readEvidence(text, keys)
		return found.Confirmation, err // one spelling leaves the id unsigned, so Verify holds it to the token's
	}, signed)
}

func FuzzHop(f *testing.F) {
	hop := Hop{Delegator: "x", Delegatee: "y", At: 1700000000, EvidenceID: "e", Policy: &policy, Summary: "Less", TokenID: "t"}
	attached, _ := hop.Sign(Operation, sign)
	detached, _ := hop.Sign(Framework, sign)
	wantUnaltered(f, readHop, []json.RawMessage{attached, detached})
}
