package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
)

func contentIn(t *testing.T, folder string) []byte {
	content, err := os.ReadFile(filepath.Join(folder, FileName))
	check(t, err)
	return content
}

func openWithText(t *testing.T, folder, text string) *DB {
	db := openIn(t, folder)
	check(t, db.Update(func(tx *Tx) error { return NewBucket[string]("texts").Put(tx, "a", text, Forever) }))
	return db
}

func wantNoErasing(t *testing.T, db *DB, folder, cause string) {
	t.Helper()
	before := contentIn(t, folder)
	if err := db.EraseFreePages(); err == nil || !strings.Contains(err.Error(), cause) {
		t.Errorf("got %v, want %q", err, cause)
	}
	if !bytes.Equal(contentIn(t, folder), before) {
		t.Error("the file has changed")
	}
}

// The list of free pages has no checksum, so one wrong byte can name a live page.
func TestADamagedListOfFreePagesErasesNothing(t *testing.T) {
	const pageHeader = 16
	folder := t.TempDir()
	db := openWithText(t, folder, strings.Repeat("kept ", 5000))
	content, size := contentIn(t, folder), db.bolt.Info().PageSize
	live := bytes.LastIndex(content, []byte("kept ")) / size
	check(t, db.Update(func(tx *Tx) error {
		for id := range live * 2 {
			if page, _ := tx.bolt.Page(id); page != nil && page.Type == "freelist" {
				binary.NativeEndian.PutUint64(content[id*size+pageHeader:], uint64(live))
			}
		}
		return nil
	}))
	check(t, db.Close())
	check(t, os.WriteFile(filepath.Join(folder, FileName), content, 0o600))
	wantNoErasing(t, openIn(t, folder), folder, "damaged")
}

func TestAStoreThatTookThisOnesNameIsNotErased(t *testing.T) {
	folder, other := t.TempDir(), t.TempDir()
	db := openWithText(t, folder, "old")
	check(t, openWithText(t, other, strings.Repeat("restored ", 5000)).Close())
	check(t, os.Rename(filepath.Join(other, FileName), filepath.Join(folder, FileName)))
	wantNoErasing(t, db, folder, "another file")
}

// A check shares its transaction with writes that are not committed yet.
func TestABusyStoreIsNotTakenForDamaged(t *testing.T) {
	db := openIn(t, t.TempDir())
	var busy sync.WaitGroup
	for writer := range 8 {
		busy.Go(func() {
			own := NewBucket[string](strconv.Itoa(writer))
			for i := range 30 {
				if err := errors.Join(db.Update(func(tx *Tx) error {
					return errors.Join(own.Put(tx, strconv.Itoa(i), strings.Repeat("text", 200*i), Forever), own.Delete(tx, strconv.Itoa(i-5)))
				}), db.Check()); err != nil {
					t.Error(err)
				}
			}
		})
	}
	busy.Wait()
}
