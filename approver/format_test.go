package approver_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"filippo.io/age"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/seal"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/owner/backup"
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

	// From a store that furnish has filled.
	Pending  string
	Rules    []object
	Backup   []byte // of the same store
	Identity string // which opens that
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

func (kept keptStore) writeTo(folder string) string {
	kit.Check(os.WriteFile(filepath.Join(folder, store.FileName), kept.Store, 0o600))
	for name, content := range kept.KeyFiles {
		kit.Check(os.WriteFile(filepath.Join(folder, name), content, 0o600))
	}
	return folder
}

func (kept keptStore) start(t *testing.T) *kit.Server {
	return kept.startIn(t, kept.writeTo(t.TempDir()))
}

// startIn serves a folder on the day that the store was written, since by any other clock its records expire.
func (kept keptStore) startIn(t *testing.T, folder string) *kit.Server {
	s := kit.Real(t)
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

var furnishedStores = map[string]string{"format 2": "testdata/format-2-furnished.json.gz", "format 3": "testdata/format-3.json.gz"}

func wantNoPlainText(t *testing.T, folder string) {
	t.Helper()
	for _, entry := range kit.Must(os.ReadDir(folder)) {
		if content := kit.Must(os.ReadFile(filepath.Join(folder, entry.Name()))); strings.Contains(string(content), agentText) {
			t.Errorf("%s shows what an agent sent", entry.Name())
		}
	}
}

func TestAFurnishedStoreOpensWhole(t *testing.T) {
	for name, path := range furnishedStores {
		t.Run(name, func(t *testing.T) {
			kept := readKept(path)
			if strings.Contains(string(kept.Store), agentText) != (name == "format 2") {
				t.Fatal("only format 2 should show what agents sent")
			}
			s := kept.start(t)
			wantNoPlainText(t, s.Folder())
			s.Get("/owner/store/check").Want(204)
			s.Get("/owner/log/check").OK().Has(t, kept.Views["/owner/log/check"])
			owner := kept.signIn(s)
			owner.Get("/owner/settings").OK().Has(t, object{"issuers": kept.Views["/owner/settings"]["issuers"]})
			kept.wantRules(owner)
			owner.Card(kept.Pending).Has(t, object{"state": "pending", "digest": kept.Views["/owner/requests/"+kept.Pending]["digest"]})
			owner.Click(kept.Pending).Want(204)
			keyless := &kit.Client{Server: s, ID: owner.Card(kept.Pending).Text("document.client.id")}
			keyless.Poll(kept.Pending).Refused(400, "invalid_dpop_proof", "bound to a key")
			s.Get("/owner/log/check").OK().Has(t, object{"problem": nil}) // so new entries follow the old
		})
	}
}

func TestAnInspectionNamesWhatWouldStopAnUpgrade(t *testing.T) {
	for name, test := range map[string]struct {
		spoil func(*keptStore)
		want  string
	}{
		"nothing":       {func(*keptStore) {}, store.ErrEarlyFormat.Error()},
		"a missing key": {func(kept *keptStore) { kept.KeyFiles = nil }, "is missing, and Assent never replaces a key"},
		"a lost page": {func(kept *keptStore) {
			const pageSize = 4096
			for page := range slices.Chunk(kept.Store, pageSize) {
				if bytes.Contains(page, []byte(`"user_grant"`)) {
					clear(page)
				}
			}
		}, "damaged"},
	} {
		t.Run(name, func(t *testing.T) {
			kept := readKept(furnishedStores["format 2"])
			test.spoil(&kept)
			_, err := store.Inspect(seal.KeyStore{Folder: kept.writeTo(t.TempDir())})
			if err == nil || !strings.Contains(err.Error(), test.want) {
				t.Errorf("got %v, want %q", err, test.want)
			}
		})
	}
}

func (kept keptStore) wantRules(owner *kit.Browser) {
	listed := map[any]object{}
	for _, each := range owner.List("/owner/rules") {
		listed[each["id"]] = each
	}
	for _, shown := range kept.Rules {
		if shown["source"] == "user_grant" {
			listed[shown["id"]].Has(owner.T, object{"effect": shown["effect"], "terms": shown["terms"], "use": shown["use"]})
		}
	}
}

func TestTheBackupOfAFurnishedStoreRestores(t *testing.T) {
	for name, path := range furnishedStores {
		t.Run(name, func(t *testing.T) {
			kept, target := readKept(path), backup.Target{Folder: t.TempDir(), Kind: store.Real}
			kit.Must(target.Restore(bytes.NewReader(kept.Backup), []age.Identity{kit.Must(age.ParseX25519Identity(kept.Identity))}))
			wantNoPlainText(t, target.Folder)
			owner := kept.signIn(kept.startIn(t, target.Folder))
			owner.Get("/owner/log/check").OK().Has(t, object{"problem": nil})
			kept.wantRules(owner)
		})
	}
}
