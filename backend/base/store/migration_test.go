package store

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestABuildOfFormat1RefusesASealedStore(t *testing.T) {
	folder := t.TempDir()
	check(t, openIn(t, folder).Close())
	check(t, openIn(t, folder, migrations...).Close())
	wantOpenError(t, folder, Real, nil, "install a newer Assent")
}

func TestErasingFreePagesLeavesOnlyLiveRecords(t *testing.T) {
	folder, texts := t.TempDir(), NewBucket[string]("texts")
	db := openIn(t, folder)
	kept, gone := strings.Repeat("kept ", 5000), strings.Repeat("gone ", 50000) // both longer than a page
	check(t, db.Update(func(tx *Tx) error {
		return errors.Join(texts.Put(tx, "a", kept, Forever), texts.Put(tx, "b", gone, Forever))
	}))
	check(t, db.Update(func(tx *Tx) error { return texts.Delete(tx, "b") }))
	lingers := func() bool {
		content, err := os.ReadFile(filepath.Join(folder, FileName))
		check(t, err)
		return bytes.Contains(content, []byte("gone"))
	}
	if !lingers() {
		t.Fatal("there was nothing to erase")
	}
	check(t, db.EraseFreePages())
	if lingers() {
		t.Error("a deleted record is still in the file")
	}
	check(t, db.Close())
	check(t, openIn(t, folder).View(func(tx *Tx) error {
		if text, _, err := texts.Get(tx, "a"); text != kept {
			t.Errorf("a live record was lost: %v", err)
		}
		return <-tx.bolt.Check()
	}))
}

func TestKindInTellsAbsentRunningAndStoppedApart(t *testing.T) {
	folder := t.TempDir()
	_, absent := KindIn(folder)
	db := openIn(t, folder)
	_, running := KindIn(folder)
	check(t, db.Close())
	if kind, err := KindIn(folder); kind != Real || !errors.Is(absent, fs.ErrNotExist) || !errors.Is(running, ErrLocked) {
		t.Errorf("absent: %v; running: %v; stopped: %q, %v", absent, running, kind, err)
	}
}
