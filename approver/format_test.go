package approver_test

import (
	"compress/gzip"
	"encoding/json"
	"io"
	"os"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/receipt"
)

// keptStore is a store that a release wrote, with the test passkey of its owner. Never write one anew: add another.
type keptStore struct {
	Store   []byte
	Passkey kit.Passkey
	Keys    object // the server's JWKS
	Request string // one that the passkey approved
}

func TestAStoreOfFormat1OpensWhole(t *testing.T) {
	file := kit.Must(os.Open("testdata/format-1.json.gz"))
	defer file.Close()
	var kept keptStore
	kit.Check(json.Unmarshal(kit.Must(io.ReadAll(kit.Must(gzip.NewReader(file)))), &kept))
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
