package cli_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/store"
)

func TestReceiptVerify(t *testing.T) {
	t.Parallel()
	m := machine{kit.Real(t), t.TempDir()}
	owner := m.Owner()
	prompt := func() (id string) {
		kit.Eventually(t, "a prompt", func() bool {
			id = owner.Get("/owner/inbox").OK().Text("cards.0.document.request_id")
			return id != ""
		})
		return id
	}
	finish := m.start("", "assent", "ask", "Ship it?", "--resource", "http://localhost:3000", "--receipt", "receipt.json")
	owner.Click(prompt()).Want(204)
	owner.Confirm(owner.Approval(prompt())).Want(204)
	finish()
	kit.Check(os.WriteFile(m.folder+"/keys.json", owner.Get("/owner/export/owner-keys").Body, 0o600))
	vector := kit.Must(filepath.Abs("../../../sdk/receipt/testdata"))
	m.Stop()

	for arguments, want := range map[string]outcome{
		"receipt.json --key keys.json --audience http://localhost:3000": {0, "Ship it?", ""},
		"receipt.json --key keys.json --audience http://localhost:3001": {1, "", "another audience"},
		"receipt.json --key keys.json --message Ship":                   {1, "", "message"},
		`receipt.json --key keys.json --details {"type":"purchase"}`:    {1, "", "this action"},
		"receipt.json --key " + vector + "/owner-keys.json":             {1, "", "not pinned"},
		"keys.json --key keys.json":                                     {1, "", "version"},
		"receipt.json --key keys.json --audience=":                      {2, "", "is empty"},
		"receipt.json --key receipt.json":                               {2, "", "not the owner's keys"},
		"receipt.json":                                                  {2, "", "--key"},
	} {
		t.Run(arguments, func(t *testing.T) {
			got := m.start("", append([]string{"assent", "receipt", "verify"}, strings.Fields(arguments)...)...)()
			if got.code != want.code || !strings.Contains(got.stdout, want.stdout) || !strings.Contains(got.stderr, want.stderr) {
				t.Errorf("%s: %+v", arguments, got)
			}
		})
	}
}

func TestDoctorFindsARolledBackLog(t *testing.T) {
	t.Parallel()
	m := newMachine(t, "")
	if got := m.start("", "assent", "doctor")(); got.code != 0 || !strings.Contains(got.stdout, "entries is whole") {
		t.Fatalf("%+v", got)
	}
	entries := store.NewBucket[audit.Entry]("audit")
	kit.Check(m.Backend.DB.Update(func(tx *store.Tx) error {
		last := kit.Must(entries.Records(tx, store.Range{Descending: true, Limit: 1}))[0]
		kit.Check(entries.Delete(tx, last.ID))
		return store.NewSingle[audit.Link]("audit_head").Put(tx, last.Previous)
	}))
	if got := m.start("", "assent", "doctor")(); got.code != 1 || !strings.Contains(got.stdout, "rolled back") {
		t.Errorf("%+v", got)
	}
}
