package backup_test

import (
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

func TestADamagedStoreDoesNotPassForABackup(t *testing.T) {
	s := kit.Real(t)
	owner := s.Owner()
	agent := owner.Pair()
	token := approvedToken(owner, agent, identity)
	s.DamageBucket("audit") // which nothing reads until a backup
	fetch(agent, token).Refused(503, "temporarily_unavailable", "damaged, in the history")
	s.Stop()
	err := backup.WriteStopped(io.Discard, identity.Recipient(), seal.KeyStore{Folder: s.Folder()}, time.Now())
	if err == nil || !strings.Contains(err.Error(), "damaged") {
		t.Errorf("got %v", err)
	}
}

func TestARestoreNeverMakesKeys(t *testing.T) {
	empty := t.TempDir()
	keyless := rewritten(t, stopAndBackUp(kit.Real(t)), nil, func(tx *store.Tx) error {
		return store.NewBucket[any]("singles").Delete(tx, "keys")
	})
	wantRefusal(t, empty, backup.Target{Folder: empty, Kind: store.Real}, keyless, "has no keys")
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
