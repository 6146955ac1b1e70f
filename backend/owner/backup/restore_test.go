package backup_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"filippo.io/age"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/seal"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/owner/backup"
	"github.com/assent/assent/internal/secret"
)

var identity = newIdentity()

// stopAndBackUp leaves the server stopped.
func stopAndBackUp(s *kit.Server) []byte {
	s.Stop()
	var written bytes.Buffer
	kit.Check(backup.WriteStopped(&written, identity.Recipient(), seal.KeyStore{Folder: s.Folder()}, time.Now()))
	return written.Bytes()
}

func restore(target backup.Target, file []byte) (backup.Restored, error) {
	return target.Restore(bytes.NewReader(file), []age.Identity{identity})
}

func moveTo(s *kit.Server, file []byte) {
	folder := filepath.Join(s.T.TempDir(), "other", "machine")
	kit.Must(restore(backup.Target{Folder: folder, Kind: store.Real}, file))
	s.ResumeIn(folder)
}

func TestEverythingComesBack(t *testing.T) {
	s := kit.Real(t)
	owner := s.Owner()
	client := s.Register(nil).WithKey(kit.NewKey())
	pairing := client.Ask(object{"scope": "openid offline_access"})
	owner.Click(pairing).Want(204)
	login := client.Poll(pairing).OK()
	agent := client.AgentFrom(login.Text("access_token"))
	owner.Apply(agent, `{"capabilities": [{"name": "tip", "description": "Leave a tip", "approval_strength": "none"}]}`)
	terms := object{"capability": "tip", "daily_limit_count": 2, "constraints": []object{
		{"field": "amount.currency", "op": "eq", "value": `"USD"`}, {"field": "amount.value", "op": "max", "value": "5"},
	}}
	owner.Confirm("/owner/rules", object{"effect": "allow", "host_id": agent.HostID, "terms": terms}).Want(204)
	owner.Confirm("/owner/profile", object{"profile": object{"name": "Test Person"}}).Want(204)
	agent.Poll(agent.Ask(kit.Tip(1))).Want(200)
	s.Rotate()
	token, views := approvedToken(owner, agent, identity), map[string]string{}
	for _, path := range []string{kit.JWKSPath, "/owner/settings", "/owner/devices", "/owner/keys", "/owner/export/owner-keys"} {
		views[path] = string(owner.Get(path).Want(200).Body)
	}
	head := kit.JSON(s.Get("/owner/log/check").OK()["head"])

	moveTo(s, fetch(agent, token).Want(200).Body)
	owner.Session = owner.Confirm("/owner/sign-in", nil).OK().Text("session")
	for path, want := range views {
		if got := string(owner.Get(path).Body); got != want {
			t.Errorf("%s was %s, and is %s", path, want, got)
		}
	}
	s.Get("/owner/log/check?witness="+url.QueryEscape(head)).OK().Has(t, object{"problem": nil})
	owner.Confirm("/owner/profile/show", nil).OK().Has(t, object{"name": "Test Person"})
	owner.Confirm("/owner/resume", nil).Want(204)

	renewed := client.Refresh(login.Text("refresh_token"), nil).OK().Text("access_token")
	kit.Claims(renewed).Has(t, object{"sub": kit.Claims(login.Text("access_token"))["sub"]})
	agent.Bootstrap = client.Exchange(renewed, nil).OK().Text("access_token")
	agent = agent.NewSession(nil) // of the same host, whose rule has one use left
	owner.Card(agent.Ask(kit.Tip(1))).Has(t, object{"state": "approved", "method": "rule"})
	owner.Card(agent.Ask(kit.Tip(1))).Has(t, object{"state": "pending"})
	s.Restart()
	owner.Get("/owner/status").OK().Has(t, object{"paused": false, "signed_in": true})
}

func TestWhatWasSpentOrRevokedSinceDoesNotSlipThrough(t *testing.T) {
	s := kit.Real(t)
	owner := s.Owner()
	agent := owner.Pair()
	pending, approved, plain, redeemed := agent.Ask(nil), agent.Ask(nil), agent.Client.Ask(nil), agent.Ask(nil)
	for _, id := range []string{approved, plain, redeemed} {
		owner.Click(id).Want(204)
	}
	token := agent.Poll(redeemed).OK().Text("access_token")

	moveTo(s, stopAndBackUp(s))
	owner.Get("/owner/inbox").Refused(401, "sign_in_required", "")
	agent.Client.Request(nil).Refused(403, "access_denied", "paused")
	owner.Session = owner.Confirm("/owner/sign-in", nil).OK().Text("session")
	owner.Post("/owner/resume", nil).Refused(403, "passkey_required", "")
	owner.Confirm("/owner/resume", nil).Want(204)
	for _, id := range []string{pending, approved, plain} {
		agent.Poll(id).Refused(400, "access_denied", "")
	}
	agent.Userinfo(token).Want(401)
	agent.Request(nil).Want(400)
}

func TestAClickOnlyOwnerIsNotLockedOut(t *testing.T) {
	owner := kit.Real(t).ClickOnlyOwner()
	moveTo(owner.Server, stopAndBackUp(owner.Server))
	owner.Post("/owner/resume", nil).Want(204)
}

func TestAStoreThatWasThereIsKeptAside(t *testing.T) {
	file := stopAndBackUp(kit.Real(t))
	for _, damaged := range []bool{false, true} {
		s := kit.Real(t)
		jwks, folder := s.Get(kit.JWKSPath).OK(), s.Folder()
		s.Stop()
		if damaged {
			kit.Check(os.WriteFile(filepath.Join(folder, store.FileName), []byte("junk"), 0o600))
		}
		before := s.StoreBytes()
		done := kit.Must(restore(backup.Target{Folder: folder, Kind: store.Real, Force: true}, file))
		if !bytes.Equal(kit.Must(os.ReadFile(filepath.Join(done.Aside, store.FileName))), before) {
			t.Error("the old store has changed")
		}
		s.Resume()
		if !damaged {
			s.ResumeIn(done.Aside)
			s.Get(kit.JWKSPath).OK().Has(t, jwks)
		}
	}
}

// rewritten returns a backup with changes to its header, and with its store edited.
func rewritten(t *testing.T, file []byte, changes object, edit func(*store.Tx) error) []byte {
	line, content, _ := bytes.Cut(kit.Must(io.ReadAll(kit.Must(age.Decrypt(bytes.NewReader(file), identity)))), []byte("\n"))
	var header object
	kit.Check(json.Unmarshal(line, &header))
	if edit != nil {
		path := filepath.Join(t.TempDir(), store.FileName)
		kit.Check(os.WriteFile(path, content, 0o600))
		dataKey := kit.Must(seal.ParseKey(header.Text("data_key")))
		kit.Check(os.WriteFile(filepath.Join(filepath.Dir(path), "assent-"+dataKey.Label().ID+".key"), []byte(dataKey.Export()), 0o600))
		db := kit.Must(store.Open(filepath.Dir(path), store.Real))
		kit.Check(errors.Join(db.Update(edit), db.Close()))
		content = kit.Must(os.ReadFile(path))
	}
	return encrypted(identity, kit.JSON(header.With(changes))+"\n"+string(content))
}

func encrypted(to *age.X25519Identity, text string) []byte {
	return kit.Must(io.ReadAll(kit.Must(age.EncryptReader(strings.NewReader(text), to.Recipient()))))
}

func contentsOf(folder string) map[string]string {
	contents := map[string]string{}
	kit.Check(filepath.WalkDir(folder, func(path string, _ fs.DirEntry, err error) error {
		content, _ := os.ReadFile(path) // a folder has none
		contents[path] = secret.Hash(string(content))
		return err
	}))
	return contents
}

func wantRefusal(t *testing.T, watched string, target backup.Target, file []byte, cause string) {
	t.Helper()
	before := contentsOf(watched)
	if _, err := restore(target, file); err == nil || !strings.Contains(err.Error(), cause) {
		t.Errorf("got %v, want %q", err, cause)
	}
	if after := contentsOf(watched); !maps.Equal(before, after) {
		t.Errorf("%s: the folder was %v, and is %v", cause, before, after)
	}
}

func TestABadBackupChangesNothing(t *testing.T) {
	s, empty := kit.Real(t), t.TempDir()
	good := stopAndBackUp(s)
	flipped := slices.Clone(good)
	flipped[len(flipped)-100] ^= 1
	for _, test := range []struct {
		file  []byte
		cause string
	}{
		{nil, "not a backup"},
		{good[:60], "beginning is damaged"},
		{good[:len(good)/2], "cut short"},
		{good[:len(good)-1], "cut short"},
		{flipped, "damaged"},
		{append(slices.Clone(good), 0), "damaged"},
		{encrypted(newIdentity(), ""), "does not open this backup"},
		{encrypted(identity, "A letter"), "not a backup of Assent"},
		{rewritten(t, good, object{"assent_backup": 2}, nil), "install a newer Assent"},
		{rewritten(t, good, object{"data_key": strings.Repeat("ab", 32)}, nil), "not the one that sealed"},
		{stopAndBackUp(kit.Dev(t, "")), "add --dev"},
		{rewritten(t, stopAndBackUp(kit.Dev(t, "")), object{"kind": "real"}, nil), "belongs to assent dev"},
	} {
		t.Run(test.cause, func(t *testing.T) {
			wantRefusal(t, s.Folder(), backup.Target{Folder: s.Folder(), Kind: store.Real, Force: true}, test.file, test.cause)
			wantRefusal(t, empty, backup.Target{Folder: filepath.Join(empty, "new", "folder"), Kind: store.Real}, test.file, test.cause)
		})
	}
}

func TestAWrongTargetIsRefused(t *testing.T) {
	s, dev, empty := kit.Real(t), kit.Dev(t, ""), t.TempDir()
	file, devFile := stopAndBackUp(s), stopAndBackUp(dev)
	wantRefusal(t, s.Folder(), backup.Target{Folder: s.Folder(), Kind: store.Real}, file, "add --force")
	wantRefusal(t, s.Folder(), backup.Target{Folder: s.Folder(), Kind: store.Dev, Force: true}, devFile, "holds a real store")
	wantRefusal(t, dev.Folder(), backup.Target{Folder: dev.Folder(), Kind: store.Real, Force: true}, file, "holds a dev store")
	wantRefusal(t, empty, backup.Target{Folder: empty, Kind: store.Dev}, file, "leave out --dev")
	s.Resume()
	wantRefusal(t, s.Folder(), backup.Target{Folder: s.Folder(), Kind: store.Real, Force: true}, file, "a server is running")
}
