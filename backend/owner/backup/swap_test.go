package backup

import (
	"errors"
	"os"
	"testing"

	"github.com/assent/assent/backend/base/store"
)

// Such a server would go on writing to the store that was put aside.
func TestAServerThatStartsAfterTheCheckKeepsItsStore(t *testing.T) {
	stage, folder := t.TempDir(), t.TempDir()
	staged, stagedErr := store.Open(stage, store.Real)
	running, err := store.Open(folder, store.Real)
	if err := errors.Join(stagedErr, err); err != nil {
		t.Fatal(err)
	}
	defer func() { _ = running.Close() }()
	if err := staged.Close(); err != nil {
		t.Fatal(err)
	}
	_, err = swap(stage, folder)
	if left, _ := os.ReadDir(folder); !errors.Is(err, store.ErrLocked) || len(left) != 2 {
		t.Errorf("got %v, and the folder holds %v", err, left)
	}
}
