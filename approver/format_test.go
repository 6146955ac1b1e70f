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

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/store"
	"github.com/assent/assent/sdk/receipt"
)

// keptStore is a store that a release wrote, with the test passkey of its owner. Never write one anew: add another.
type keptStore struct {
	Store   []byte
	Passkey kit.Passkey
	Keys    object // the server's JWKS
	Request string // one that the passkey approved
}

func format1() (kept keptStore) {
	file := kit.Must(os.Open("testdata/format-1.json.gz"))
	defer file.Close()
	kit.Check(json.Unmarshal(kit.Must(io.ReadAll(kit.Must(gzip.NewReader(file)))), &kept))
	return kept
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
	s := kit.RealWith(t, kept.Store)
	s.Get(kit.JWKSPath).OK().Has(t, kept.Keys)
	s.Get("/owner/log/check").OK().Has(t, object{"problem": nil, "entries": 22})

	owner := s.Stranger()
	owner.Passkey, kept.Passkey.Origin = &kept.Passkey, s.URL
	owner.Session = owner.Confirm("/owner/sign-in", nil).OK().Text("session")
	owner.Confirm("/owner/profile/show", nil).OK().Has(t, object{"name": "Test Owner"})
	owner.Get("/owner/settings").OK().Has(t, object{"issuers.0.issuer": "https://idp.example"})
	owner.Get("/owner/devices").OK().Has(t, object{"devices.0.name": "Phone", "discreet": true})
	owner.List("/owner/agents")[0].Has(t, object{"name": "Test client", "hosts.0.name": "Test host"})
	owner.List("/owner/actors")[0].Has(t, object{"name": "Booker", "barred": true})
	ruleWith(owner, "user_grant", "run_command")

	card := owner.Card(kept.Request).Has(t, object{"state": "redeemed", "method": "passkey"})
	if signed := kit.Must(receipt.Parse(owner.Get("/owner/export/receipt?request=" + kept.Request).Body)); kit.Must(receipt.Digest(signed.Document)) != card["digest"] {
		t.Error("a stored document no longer has the digest that the passkey signed")
	}
}
