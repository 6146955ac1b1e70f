package backup_test

import (
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/seal"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/owner/backup"
)

// Each spoils what a server can run without.
var damages = map[string]func(*kit.Server){
	"a page": func(s *kit.Server) {
		text := strings.Repeat("lost ", 400) // too long to share its bucket's page with others
		kit.Check(s.Backend.DB.Update(func(tx *store.Tx) error { return store.NewBucket[string]("texts").Put(tx, "a", text, store.Forever) }))
		file, size := kit.Must(os.OpenFile(filepath.Join(s.Folder(), store.FileName), os.O_WRONLY, 0)), os.Getpagesize()
		kit.Must(file.WriteAt(make([]byte, size), int64(bytes.Index(s.StoreBytes(), []byte(text))/size*size)))
		kit.Check(file.Close())
	},
	"a sealed key": func(s *kit.Server) {
		kit.Check(s.Backend.DB.Update(func(tx *store.Tx) error {
			return store.NewBucket[[]byte]("secrets").Put(tx, "vapid", []byte("junk"), store.Forever)
		}))
	},
}

func TestADamagedStoreDoesNotPassForABackup(t *testing.T) {
	for name, spoil := range damages {
		t.Run(name, func(t *testing.T) {
			s := kit.Real(t)
			owner := s.Owner()
			agent := owner.Pair()
			token := approvedToken(owner, agent, identity)
			spoil(s)
			if answer := fetch(agent, token); answer.Status < 500 {
				t.Errorf("a running server answered %d", answer.Status)
			}
			s.Stop()
			err := backup.WriteStopped(io.Discard, identity.Recipient(), seal.KeyStore{Folder: s.Folder()}, time.Now())
			if err == nil || !strings.Contains(err.Error(), "damaged") {
				t.Errorf("got %v", err)
			}
		})
	}
}

func TestARestoreNeverMakesKeys(t *testing.T) {
	empty := t.TempDir()
	keyless := rewritten(t, stopAndBackUp(kit.Real(t)), nil, func(tx *store.Tx) error {
		secrets := store.NewBucket[any]("secrets")
		return errors.Join(secrets.Delete(tx, "keys"), secrets.Delete(tx, "vapid"), store.NewBucket[any]("singles").Delete(tx, "data_key"))
	})
	wantRefusal(t, empty, backup.Target{Folder: empty, Kind: store.Real}, keyless, "never sealed")
}

func TestARestoreClearsWhatAKilledOneLeft(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "a [folder]")
	left := filepath.Join(folder, ".restoring-1")
	kit.Check(os.MkdirAll(left, 0o700))
	kit.Check(os.WriteFile(filepath.Join(left, "assent-1.key"), nil, 0o600))
	kit.Must(restore(backup.Target{Folder: folder, Kind: store.Real}, stopAndBackUp(kit.Real(t))))
	if _, err := os.Stat(left); err == nil {
		t.Error("a decrypted store and its key are still there")
	}
}
