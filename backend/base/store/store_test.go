package store

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

var numbers = NewBucket[int]("numbers")

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func openIn(t *testing.T, folder string, steps ...migration) *DB {
	t.Helper()
	db, err := open(folder, Real, steps)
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

func wantOpenError(t *testing.T, folder string, kind Kind, steps []migration, want string) {
	t.Helper()
	if _, err := open(folder, kind, steps); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
		t.Errorf("got %v, want one line about %q", err, want)
	}
}

func TestOpenRefusals(t *testing.T) {
	folder := t.TempDir()
	db := openIn(t, folder)
	wantOpenError(t, folder, Real, nil, "in use by another Assent")
	check(t, db.Close())
	wantOpenError(t, folder, Dev, nil, "belongs to a real server")

	devFolder := t.TempDir()
	dev, err := Open(devFolder, Dev)
	check(t, errors.Join(err, dev.Close()))
	wantOpenError(t, devFolder, Real, nil, "belongs to assent dev")

	check(t, os.WriteFile(filepath.Join(folder, FileName), []byte(strings.Repeat("junk", 4096)), 0o600))
	wantOpenError(t, folder, Real, nil, "invalid database")
}

func TestMigrationsRunOnceOrNotAtAll(t *testing.T) {
	folder := t.TempDir()
	db := openIn(t, folder)
	check(t, errors.Join(db.Update(put("a", 1, Forever)), db.Close()))
	double := func(tx *Tx) error {
		value, _, err := numbers.Get(tx, "a")
		return errors.Join(err, numbers.Put(tx, "a", 2*value, Forever))
	}
	wantOpenError(t, folder, Real, []migration{double, func(*Tx) error { return errors.New("broken") }}, "from format 2: broken")

	for range 2 {
		db = openIn(t, folder, double)
		wantRecords(t, db, Range{}, 2)
		check(t, db.Close())
	}
	wantOpenError(t, folder, Real, nil, "has format 2 and this Assent reads up to 1")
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
