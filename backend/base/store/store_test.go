package store

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	bolt "go.etcd.io/bbolt"
)

var (
	numbers = NewBucket[int]("numbers")
	serial  = NewOrdered[int]("serial")
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func openIn(t *testing.T, folder string) *DB {
	t.Helper()
	db, err := Open(folder, Real)
	check(t, err)
	t.Cleanup(func() { check(t, db.Close()) })
	return db
}

func put(key string, value int, keepUntil time.Time) func(*Tx) error {
	return func(tx *Tx) error { return numbers.Put(tx, key, value, keepUntil) }
}

func wantRecords(t *testing.T, db *DB, span Range, want ...int) {
	t.Helper()
	got, err := Read(db, func(tx *Tx) ([]int, error) { return numbers.Records(tx, span) })
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("%+v gives %v, %v; want %v", span, got, err, want)
	}
}

func wantOpenError(t *testing.T, folder string, kind Kind, want string) {
	t.Helper()
	if _, err := Open(folder, kind); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
		t.Errorf("got %v, want one line about %q", err, want)
	}
}

func TestOpenRefusals(t *testing.T) {
	folder := t.TempDir()
	db := openIn(t, folder)
	wantOpenError(t, folder, Real, "in use by another Assent")
	check(t, db.Close())
	wantOpenError(t, folder, Dev, "belongs to a real server")

	devFolder := t.TempDir()
	dev, err := Open(devFolder, Dev)
	check(t, errors.Join(err, dev.Close()))
	wantOpenError(t, devFolder, Real, "belongs to assent dev")

	check(t, os.WriteFile(filepath.Join(folder, FileName), []byte(strings.Repeat("junk", 4096)), 0o600))
	wantOpenError(t, folder, Real, "invalid database")
}

func TestANewerFormatIsRefused(t *testing.T) {
	folder := t.TempDir()
	db := openIn(t, folder)
	check(t, db.file.bolt.Update(func(tx *bolt.Tx) error { return writeHeader(tx, header{Version: 4, Kind: Real}, db.key, nil) }))
	check(t, db.file.close())
	wantOpenError(t, folder, Real, "has format 4 and this Assent reads up to 3")
}

func TestFailedTransactionKeepsOnlyWhatIsRegardless(t *testing.T) {
	db := openIn(t, t.TempDir())
	refusal := errors.New("refused")
	err := db.Update(func(tx *Tx) error {
		tx.OnCommit(func() { t.Error("announced a failed transaction") })
		tx.Regardless(put("kept", 1, Forever))
		return errors.Join(put("lost", 2, Forever)(tx), refusal)
	})
	if !errors.Is(err, refusal) {
		t.Errorf("got %v", err)
	}
	wantRecords(t, db, Range{}, 1)
}

func TestRanges(t *testing.T) {
	db := openIn(t, t.TempDir())
	wantRecords(t, db, Range{})
	for value, key := range []string{"a/1", "b/1", "b/2", "b/3", "c/1"} {
		check(t, db.Update(put(key, value, Forever)))
	}
	wantRecords(t, db, Range{Prefix: "b/"}, 1, 2, 3)
	wantRecords(t, db, Range{Prefix: "b/", Descending: true}, 3, 2, 1)
	wantRecords(t, db, Range{Prefix: "b/", After: "b/1", Limit: 1}, 2)
	wantRecords(t, db, Range{Descending: true, After: "b/2"}, 1, 0)
	wantRecords(t, db, Range{Descending: true, Limit: 2}, 4, 3)
	wantRecords(t, db, Range{Prefix: "d/", Descending: true})
}

func TestSweepHonoursTheLatestRetention(t *testing.T) {
	db := openIn(t, t.TempDir())
	soon, later := time.Unix(100, 0), time.Unix(200, 0)
	check(t, db.Update(func(tx *Tx) error {
		for i := range sweepBatch + 1 {
			check(t, numbers.Put(tx, "due"+strconv.Itoa(i), 0, soon))
		}
		return errors.Join(
			put("extended", 1, soon)(tx), put("extended", 1, later)(tx),
			put("kept", 2, soon)(tx), put("kept", 2, Forever)(tx),
			put("reborn", 3, soon)(tx), numbers.Delete(tx, "reborn"), put("reborn", 3, later)(tx),
		)
	}))
	check(t, db.Sweep(later))
	wantRecords(t, db, Range{}, 1, 2, 3)
	check(t, db.Sweep(later.Add(time.Second)))
	wantRecords(t, db, Range{}, 2)
}

var queued = NewQueue[int]("queued")

func TestAQueueIsSweptFromItsStart(t *testing.T) {
	db := openIn(t, t.TempDir())
	deadlines := append(slices.Repeat([]time.Time{time.Unix(10, 0)}, sweepBatch+1), time.Unix(99, 0), time.Unix(10, 0), Forever)
	check(t, db.Update(func(tx *Tx) error {
		for i, deadline := range deadlines {
			key, err := queued.NextKey(tx)
			check(t, errors.Join(err, queued.Put(tx, key, len(deadlines)-i, deadline)))
		}
		return nil
	}))
	for _, step := range []struct {
		now  int64
		left []int
	}{{99, []int{3, 2, 1}}, {101, []int{1}}} {
		check(t, db.Sweep(time.Unix(step.now, 0)))
		if left, err := Read(db, func(tx *Tx) ([]int, error) { return queued.Records(tx, Range{}) }); err != nil || !slices.Equal(left, step.left) {
			t.Errorf("at %d: got %v, %v", step.now, left, err)
		}
	}
}

func TestSweepsComeByEveryRecordOfALargeBucket(t *testing.T) {
	db := openIn(t, t.TempDir())
	for start := 0; start < sweepReach; start += 2000 {
		check(t, db.Update(func(tx *Tx) (err error) {
			for i := range 2000 {
				err = errors.Join(err, serial.Put(tx, strconv.Itoa(start+i), i, Forever))
			}
			return errors.Join(err, serial.Put(tx, "last", 0, time.Unix(10, 0)))
		}))
	}
	for _, isLeft := range []bool{true, false} {
		check(t, db.Sweep(time.Unix(99, 0)))
		if has, err := Read(db, func(tx *Tx) (bool, error) { return serial.Has(tx, "last"), nil }); has != isLeft || err != nil {
			t.Errorf("got %v, %v", has, err)
		}
	}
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
