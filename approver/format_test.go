package approver_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/receipt"
)

// keptStore is a store that a release wrote, with the test passkey of its owner. Never write one anew: add another.
type keptStore struct {
	Store   []byte
	Passkey kit.Passkey
	Keys    object // the server's JWKS
	Request string // one that the passkey approved

	// From format 2 on.
	WrittenAt    time.Time
	KeyFiles     map[string][]byte
	Views        map[string]object // what the owner was shown, by path
	ClientID     string
	ClientKey    *jose.PrivateKey
	Subject      string
	RefreshToken string
	SpentProof   string // the jti of one that ClientKey signed
}

func format1() keptStore {
	kept := readKept("testdata/format-1.json.gz")
	kept.WrittenAt = time.Date(2026, time.December, 20, 3, 3, 36, 0, time.UTC)
	return kept
}

func readKept(path string) (kept keptStore) {
	file := kit.Must(os.Open(path))
	defer file.Close()
	kit.Check(json.Unmarshal(kit.Must(io.ReadAll(kit.Must(gzip.NewReader(file)))), &kept))
	return kept
}

// start serves the store on the day that it was written, since by any other clock its records expire.
func (kept keptStore) start(t *testing.T) *kit.Server {
	s, folder := kit.Real(t), t.TempDir()
	kit.Check(os.WriteFile(filepath.Join(folder, store.FileName), kept.Store, 0o600))
	for name, content := range kept.KeyFiles {
		kit.Check(os.WriteFile(filepath.Join(folder, name), content, 0o600))
	}
	s.Stop()
	s.SetClockAhead(time.Until(kept.WrittenAt))
	s.ResumeIn(folder)
	return s
}

// signIn also checks what each format has: the keys, the profile and a receipt.
func (kept keptStore) signIn(s *kit.Server) *kit.Browser {
	s.Get(kit.JWKSPath).OK().Has(s.T, kept.Keys)
	owner := s.Stranger()
	owner.Passkey, kept.Passkey.Origin = &kept.Passkey, s.URL
	owner.Session = owner.Confirm("/owner/sign-in", nil).OK().Text("session")
	owner.Confirm("/owner/profile/show", nil).OK().Has(s.T, object{"name": "Test Owner"})

	card := owner.Card(kept.Request).Has(s.T, object{"state": "redeemed", "method": "passkey"})
	if signed := kit.Must(receipt.Parse(owner.Get("/owner/export/receipt?request=" + kept.Request).Body)); kit.Must(receipt.Digest(signed.Document)) != card["digest"] {
		s.T.Error("a stored document no longer has the digest that the passkey signed")
	}
	return owner
}

func TestTheKeysOfFormat1AreSealedWithoutATrace(t *testing.T) {
	kept := format1()
	secrets := regexp.MustCompile(`"(?:d|p|q|pairwise|private)":"([^"]{40,})"`).FindAllSubmatch(kept.Store, -1)
	pushKey := regexp.MustCompile(`"public":"([^"]+)"`).FindSubmatch(kept.Store)[1]
	if len(secrets) < 7 {
		t.Fatalf("the kept store shows only %d secrets", len(secrets))
	}
	s := kit.RealWith(t, kept.Store)
	for _, secret := range secrets {
		if bytes.Contains(s.StoreBytes(), secret[1]) {
			t.Fatalf("the store still holds %.12s", secret[0])
		}
	}
	s.Restart()
	s.Get(kit.JWKSPath).OK().Has(t, kept.Keys)
	s.Window("GET", "/owner/devices", nil).OK().Has(t, object{"push_key": string(pushKey)})
}

func TestAnUpgradeThatWasCutOffGoesOn(t *testing.T) {
	kept, path := format1(), filepath.Join(t.TempDir(), store.FileName)
	kit.Check(os.WriteFile(path, kept.Store, 0o600))
	kit.Check(kit.Must(store.Open(filepath.Dir(path), store.Real)).Close()) // which has a new format, and no data key yet
	kit.RealWith(t, kit.Must(os.ReadFile(path))).Get(kit.JWKSPath).OK().Has(t, kept.Keys)
}

func TestAStoreOfFormat1OpensWhole(t *testing.T) {
	kept := format1()
	s := kept.start(t)
	s.Get("/owner/log/check").OK().Has(t, object{"problem": nil, "entries": 22})

	owner := kept.signIn(s)
	owner.Get("/owner/settings").OK().Has(t, object{"issuers.0.issuer": "https://idp.example"})
	owner.Get("/owner/devices").OK().Has(t, object{"devices.0.name": "Phone", "discreet": true})
	owner.List("/owner/agents")[0].Has(t, object{"name": "Test client", "hosts.0.name": "Test host"})
	owner.List("/owner/actors")[0].Has(t, object{"name": "Booker", "barred": true})
	ruleWith(owner, "user_grant", "run_command")
}

func TestAStoreOfFormat2OpensWhole(t *testing.T) {
	kept := readKept("testdata/format-2.json.gz")
	s := kept.start(t)
	s.Get("/owner/log/check").OK().Has(t, object{"problem": nil, "entries": 27})

	owner := kept.signIn(s)
	wantKeys(s, 6)
	for path, shown := range kept.Views {
		owner.Get(path).OK().Has(t, shown)
	}
	owner.List("/owner/agents")[0].Has(t, object{"name": "Test client", "hosts.0.name": "Test host"})
	ruleWith(owner, "user_grant", "run_command")

	refresh := func(jti string) kit.Response {
		proof := kit.Proof(kept.ClientKey, s.URL+kit.TokenPath, object{"jti": jti, "iat": s.Backend.Clock.Wall().Unix()})
		form := object{"client_id": kept.ClientID, "grant_type": "refresh_token", "refresh_token": kept.RefreshToken}
		return s.PostForm(kit.TokenPath, form, kit.Header{"DPoP": proof})
	}
	refresh(kept.SpentProof).Refused(400, "invalid_dpop_proof", "used before")
	kit.Claims(refresh("a-proof-that-is-not-spent").OK().Text("access_token")).Has(t, object{"sub": kept.Subject})
}
