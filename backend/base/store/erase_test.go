package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"os"
	"path/filepath"
	"slices"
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
	content, size := contentIn(t, folder), db.file.bolt.Info().PageSize
	latest, err := db.file.meta()
	check(t, err)
	binary.NativeEndian.PutUint64(content[int(latest.freelist)*size+pageHeader:], latest.root)
	check(t, os.WriteFile(filepath.Join(folder, FileName), content, 0o600))
	wantNoErasing(t, db, folder, "damaged")
}

func TestAStoreThatTookThisOnesNameIsNotErased(t *testing.T) {
	folder, other := t.TempDir(), t.TempDir()
	db := openWithText(t, folder, "old")
	check(t, openWithText(t, other, strings.Repeat("restored ", 5000)).Close())
	check(t, os.Rename(filepath.Join(other, FileName), filepath.Join(folder, FileName)))
	wantNoErasing(t, db, folder, "replaced")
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

func TestErasingFreePagesLeavesOnlyLiveRecords(t *testing.T) {
	folder, kept := t.TempDir(), strings.Repeat("kept ", 5000)
	db := openWithText(t, folder, kept)
	var traces [][]byte
	for key, text := range map[string]string{"small": "gone", "large": strings.Repeat("gone ", 50000)} {
		check(t, db.Update(func(tx *Tx) error {
			err := errors.Join(texts.Put(tx, key, text, Forever), tx.storeAllChanges())
			stored, _, _ := tx.find(texts.place.address(db.key, key))
			for _, part := range append(tx.pieces(stored), stored) {
				traces = append(traces, bytes.Clone(part.value[len(part.value)-16:]))
			}
			return err
		}))
	}
	check(t, db.Update(func(tx *Tx) error { return errors.Join(texts.Delete(tx, "small"), texts.Put(tx, "large", "", Forever)) }))
	lingers := func() bool {
		content := contentIn(t, folder)
		return slices.ContainsFunc(traces, func(trace []byte) bool { return bytes.Contains(content, trace) })
	}
	if !lingers() {
		t.Fatal("there was nothing to erase")
	}
	check(t, errors.Join(db.EraseFreePages(), db.Check()))
	if lingers() {
		t.Error("a deleted record is still in the file")
	}
	check(t, db.View(func(tx *Tx) error {
		if text, _, err := texts.Get(tx, "a"); text != kept {
			t.Errorf("a live record was lost: %v", err)
		}
		return nil
	}))
}
