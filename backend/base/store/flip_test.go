package store

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/assent/assent/backend/base/seal"
)

var flips = flag.Int("flips", 400, "how many bits to flip, one at a time")

var flipped = NewOrdered[string]("flipped")

// layered returns a closed store with a tree of several levels, bodies, and free pages that hold earlier versions, and what it holds.
func layered(t *testing.T, folder string) map[string]string {
	db, model := openIn(t, folder), map[string]string{}
	for round := range 4 {
		check(t, db.Update(func(tx *Tx) (err error) {
			for i := range 90 {
				key := fmt.Sprintf("%0200d", i) // long, so that there are many branches
				if model[key] = fmt.Sprint("round ", round); i == 40 {
					model[key] = strings.Repeat(model[key], 1200)
				}
				if err = errors.Join(err, flipped.Put(tx, key, model[key], Forever)); round == 3 && i%7 == 0 {
					delete(model, key)
					err = errors.Join(err, flipped.Delete(tx, key))
				}
			}
			return err
		}))
	}
	check(t, db.Close())
	return model
}

// telling returns the offsets of the bytes that steer bbolt, which a flip anywhere in the file would seldom hit.
func telling(content []byte) (offsets []int) {
	size := os.Getpagesize()
	for start := 0; start < len(content); start += size {
		kind, count := kindAndCount(content[start:])
		steering := pageHeaderSize + 64
		if kind == branchPage {
			steering = pageHeaderSize + int(count)*elementSize
		}
		for i := 0; kind != 0 && i < steering; i++ {
			offsets = append(offsets, start+i)
		}
	}
	return offsets
}

// wantTruthOrDamage fails if a transaction gets a wrong answer, whether or not it looks at the error.
func wantTruthOrDamage(t *testing.T, run func(func(*Tx) error) error, model map[string]string) (isNoticed bool) {
	t.Helper()
	for i := range 91 {
		key, got := fmt.Sprintf("%0200d", i), ""
		err := run(func(tx *Tx) error {
			got, _, _ = flipped.Get(tx, key)
			return nil
		})
		if IsDamage(err) {
			return true
		}
		if err != nil || got != model[key] {
			t.Fatalf("record %d is %.20q, %v", i, got, err)
		}
	}
	for _, span := range []Range{{}, {Descending: true}} {
		var got []Entry[string]
		err := run(func(tx *Tx) (err error) {
			got, err = flipped.List(tx, span)
			return err
		})
		if IsDamage(err) {
			return true
		}
		if err != nil || !slices.Equal(got, selectFrom(model, span)) {
			t.Fatalf("%+v gives %d records, %v", span, len(got), err)
		}
	}
	return false
}

func flip(t *testing.T, path string, offset int, bit uint) {
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	check(t, err)
	content := []byte{0}
	_, readErr := file.ReadAt(content, int64(offset))
	_, err = file.WriteAt([]byte{content[0] ^ 1<<bit}, int64(offset))
	check(t, errors.Join(readErr, err, file.Close()))
}

func TestNoFlipChangesAnAnswerUnnoticed(t *testing.T) {
	folder := t.TempDir()
	model, path := layered(t, folder), filepath.Join(folder, FileName)
	whole := contentIn(t, folder)
	latest, _ := readMeta(strings.NewReader(string(whole)), os.Getpagesize())
	whole = whole[:int(latest.pages)*os.Getpagesize()]
	steering, random, noticed := telling(whole), rand.New(rand.NewPCG(3, 15)), 0
	for turn := range *flips {
		offset, bit, isRunning := random.IntN(len(whole)), random.UintN(8), turn%4 >= 2
		if turn%2 == 0 {
			offset = steering[random.IntN(len(steering))]
		}
		check(t, errors.Join(os.Remove(path), os.WriteFile(path, whole, 0o600)))
		if !isRunning {
			flip(t, path, offset, bit)
		}
		db, err := Open(folder, Real)
		if err != nil {
			if noticed++; !strings.Contains(err.Error(), "damaged") {
				t.Fatalf("bit %d of byte %d: %v", bit, offset, err)
			}
			continue
		}
		if isRunning {
			flip(t, path, offset, bit)
			check(t, os.Chtimes(path, time.Time{}, time.Unix(1, 0))) // since the clock of files may be too coarse to show the flip
		}
		if wantTruthOrDamage(t, db.View, model) || wantTruthOrDamage(t, db.Update, model) {
			noticed++
		}
		check(t, db.Close())
	}
	if t.Logf("%d of %d flips were noticed, and the rest changed nothing", noticed, *flips); noticed < *flips/10 {
		t.Error("the flips do not reach the records")
	}
}

// A disk's own fault leaves the file's time as it was. Then a pointer may lead to an earlier page, in which all seals are good.
func TestAWriteIsNotMisledByAnEarlierVersionOfAPage(t *testing.T) {
	folder := t.TempDir()
	model, path := layered(t, folder), filepath.Join(folder, FileName)
	whole, db := contentIn(t, folder), openIn(t, folder)
	free, err := db.file.checkPages(true)
	check(t, errors.Join(err, db.Close()))
	size, misled := os.Getpagesize(), 0
	for live := 2; live*size < len(whole); live++ {
		page := whole[live*size:][:size]
		if kind, _ := kindAndCount(page); kind != branchPage || slices.Contains(free, uint64(live)) {
			continue
		}
		for _, earlier := range free {
			if kind, _ := kindAndCount(whole[int(earlier)*size:]); kind != leafPage {
				continue
			}
			check(t, os.WriteFile(path, whole, 0o600))
			db := openIn(t, folder)
			_, err := db.file.handle.WriteAt(native.AppendUint64(nil, earlier), int64(live*size+pageHeaderSize+elementSize+8))
			check(t, err)
			db.file.known = statOf(t, path)
			if !wantTruthOrDamage(t, db.Update, model) {
				t.Fatalf("page %d in place of a live one went unnoticed", earlier)
			}
			misled++
			check(t, db.Close())
		}
	}
	if misled == 0 {
		t.Error("the store has no earlier page")
	}
}

func statOf(t *testing.T, path string) os.FileInfo {
	found, err := os.Stat(path)
	check(t, err)
	return found
}

func TestSalvageKeepsAllThatItDoesNotNameAsLost(t *testing.T) {
	folder := t.TempDir()
	model, path := layered(t, folder), filepath.Join(folder, FileName)
	whole, random := contentIn(t, folder), rand.New(rand.NewPCG(4, 15))
	steering, salvaged := telling(whole), 0
	for range *flips / 8 {
		check(t, errors.Join(os.Remove(path), os.WriteFile(path, whole, 0o600)))
		flip(t, path, steering[random.IntN(len(steering))]+random.IntN(2)*500, random.UintN(8))
		stopped, err := Inspect(seal.KeyStore{Folder: folder})
		if err != nil {
			continue
		}
		var lost []string
		err = stopped.Salvage(func(_ *Tx, losses []string) error {
			lost = losses
			return nil
		})
		if check(t, stopped.Close()); IsDamage(err) {
			continue
		}
		db := openIn(t, folder)
		left, readErr := Read(db, func(tx *Tx) ([]Entry[string], error) { return flipped.List(tx, Range{}) })
		check(t, errors.Join(err, readErr, db.Check(), db.Close()))
		missing := maps.Clone(model)
		for _, each := range left {
			if delete(missing, each.Key); model[each.Key] != each.Record {
				t.Fatalf("the salvage has made up or brought back %.20q", each.Record)
			}
		}
		if salvaged++; len(missing) > 0 && !slices.Contains(lost, "flipped") {
			t.Fatalf("%d records are missing, and the losses are %v", len(missing), lost)
		}
	}
	if salvaged == 0 {
		t.Error("nothing was salvaged")
	}
}
