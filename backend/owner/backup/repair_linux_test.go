package backup_test

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/seal"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/owner/backup"
)

// Only root could mount a file system without hard links. A store on another file system cannot be linked either.
func TestARepairNeedsNoHardLinks(t *testing.T) {
	s := kit.Real(t)
	s.Owner().Pair()
	s.DamageBucket("audit")
	s.Stop()
	elsewhere := kit.Must(os.MkdirTemp("/dev/shm", "assent-")) //nolint:usetesting // which has to be on another file system
	t.Cleanup(func() { kit.Check(os.RemoveAll(elsewhere)) })
	path, moved := filepath.Join(s.Folder(), store.FileName), filepath.Join(elsewhere, store.FileName)
	damaged := kit.Must(os.ReadFile(path))
	kit.Check(errors.Join(os.WriteFile(moved, damaged, 0o600), os.Remove(path)))
	if os.Link(moved, path) == nil {
		t.Fatal("the temporary folder is on /dev/shm, so this would test nothing")
	}
	kit.Check(os.Symlink(moved, path))

	done := kit.Must(backup.Repair(seal.KeyStore{Folder: s.Folder()}))
	if !bytes.Equal(kit.Must(os.ReadFile(filepath.Join(done.Aside, store.FileName))), damaged) {
		t.Error("the damaged store was not kept")
	}
	s.Resume()
	s.Get("/owner/store/check").Want(204)
}
