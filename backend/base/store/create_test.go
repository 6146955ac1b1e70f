package store

import (
	"errors"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/assent/assent/backend/base/seal"
)

// Whatever can be seen of a new store is what a kill would leave, and an empty one never opens.
func TestANewStoreIsNeverSeenEmpty(t *testing.T) {
	for range 20 {
		folder := t.TempDir()
		var opened atomic.Bool
		var watching sync.WaitGroup
		watching.Go(func() {
			for !opened.Load() {
				if found, err := os.Stat(filepath.Join(folder, FileName)); err == nil && found.Size() == 0 {
					t.Error("the file is empty")
					return
				}
			}
		})
		db, err := Open(folder, Real)
		opened.Store(true)
		watching.Wait()
		check(t, err)
		check(t, db.Close())
	}
}

func TestCreatingAStoreReplacesNoneAndLeavesNoDraft(t *testing.T) {
	folder := t.TempDir()
	check(t, os.WriteFile(filepath.Join(folder, draftPrefix+"killed"), nil, 0o600))
	db := openIn(t, folder)
	check(t, db.Update(put("a", 1, Forever)))
	check(t, errors.Join(create(seal.KeyStore{Folder: folder}, Real), db.Close())) // as a second process would, which found none a moment ago
	wantRecords(t, openIn(t, folder), Range{}, 1)
	if left, err := os.ReadDir(folder); len(left) != 2 {
		t.Errorf("the folder should hold the store and its key, and holds %v, %v", left, err)
	}
}
