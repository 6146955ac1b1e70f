package store

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

var texts = NewBucket[string]("texts")

// storeOfTexts returns the bytes of a store that has many pages.
func storeOfTexts(t *testing.T, folder string) []byte {
	db := openIn(t, folder)
	check(t, db.Update(func(tx *Tx) (err error) {
		for i := range 300 {
			err = errors.Join(err, texts.Put(tx, strconv.Itoa(i), strings.Repeat("text", 50), Forever))
		}
		return err
	}))
	var whole bytes.Buffer
	check(t, db.Snapshot(&whole))
	check(t, db.Close())
	return whole.Bytes()
}

func wantFault(t *testing.T, err error, about string) {
	t.Helper()
	if fault, ok := errors.AsType[*Fault](err); !ok || !strings.Contains(fault.Outage(), about) {
		t.Errorf("got %v, want a fault about %q", err, about)
	}
}

func TestADamagedStoreIsNamedAndLeftAsItIs(t *testing.T) {
	folder := t.TempDir()
	whole, page := storeOfTexts(t, folder), os.Getpagesize()
	aText := bytes.Index(whole, []byte("texts\x00"))
	firstText := aText / page * page
	overwritten := func(from, to int, with byte) []byte {
		return append(append(bytes.Clone(whole[:from]), bytes.Repeat([]byte{with}, to-from)...), whole[to:]...)
	}
	for name, content := range map[string][]byte{
		"empty": {}, "a few bytes": whole[:100], "cut after a page": whole[:page], "cut in half": whole[:len(whole)/2], "no headers": overwritten(0, 2*page, 0),
		"nothing but headers": overwritten(2*page, len(whole), 0), "a page of noise": overwritten(firstText, firstText+page, 0xA5),
		"a broken record": overwritten(aText+100, aText+110, 0),
	} {
		t.Run(name, func(t *testing.T) {
			check(t, os.WriteFile(filepath.Join(folder, FileName), content, 0o600))
			db, err := Open(folder, Real)
			if err == nil {
				readAll := func(tx *Tx) error {
					_, err := texts.Records(tx, Range{})
					return err
				}
				wantFault(t, db.Update(readAll), "damaged")
				err = db.View(readAll)
				check(t, db.Close())
			}
			wantFault(t, err, "damaged")
			if left, _ := os.ReadFile(filepath.Join(folder, FileName)); !bytes.Equal(left, content) {
				t.Error("the file was changed")
			}
		})
	}
}

func TestAStoreThatCannotGrowKeepsWhatItHas(t *testing.T) {
	db := openIn(t, t.TempDir())
	check(t, db.Update(put("a", 1, Forever)))
	db.file.bolt.MaxSize = 1
	for _, err := range together(db, put("b", 2, Forever), func(tx *Tx) error { return texts.Put(tx, "big", strings.Repeat("x", 4<<20), Forever) }) {
		wantFault(t, err, "cannot be written")
	}
	db.file.bolt.MaxSize = 0
	check(t, db.Update(put("c", 3, Forever)))
	wantRecords(t, db, Range{}, 1, 3)
}

// Root can write anything, and nobody else can fill or remount a disk, so the system's errors are given here.
func TestTheSystemsErrorsAreExplained(t *testing.T) {
	for cause, about := range map[syscall.Errno]string{syscall.EACCES: "read-only", syscall.EROFS: "read-only", syscall.ENOSPC: "disk is full"} {
		t.Run(cause.Error(), func(t *testing.T) {
			wantFault(t, explainOpening("file", &fs.PathError{Err: cause}), about)
		})
	}
	wantFault(t, unwritable(&fs.PathError{Err: syscall.ENOSPC}), "disk is full")
}

func TestDamageThatOnlyTheCommitMeetsQuarantines(t *testing.T) {
	db := openIn(t, t.TempDir())
	check(t, db.Update(put("a", 1, Forever)))
	check(t, db.Update(func(tx *Tx) error {
		stored, _, err := tx.entryAt(numbers.place, "a")
		flipped := bytes.Clone(stored.value)
		flipped[len(flipped)-1] ^= 1
		return errors.Join(err, tx.replace(tx.cursor.Bucket(), stored.address, stored.value, flipped))
	}))
	wantFault(t, db.Update(put("a", 2, Forever)), "damaged")
	wantFault(t, db.Quarantined(), "damaged")
}
