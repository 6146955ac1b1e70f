package store

import (
	"errors"
	"fmt"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"
)

func hasWaiting(db *DB) bool {
	db.writer.mu.Lock()
	defer db.writer.mu.Unlock()
	return len(db.writer.waiting) > 0
}

// together runs writes as one batch, in order, and returns how each ended.
func together(db *DB, writes ...func(*Tx) error) []error {
	outcomes := make([]error, len(writes))
	var running sync.WaitGroup
	var start func(int)
	start = func(i int) {
		running.Go(func() {
			defer func() {
				if cause := recover(); cause != nil {
					outcomes[i] = fmt.Errorf("panicked: %v", cause)
				}
			}()
			outcomes[i] = db.Update(func(tx *Tx) error {
				if i+1 < len(writes) {
					for start(i + 1); !hasWaiting(db); {
						runtime.Gosched()
					}
				}
				return writes[i](tx)
			})
		})
	}
	start(0)
	running.Wait()
	return outcomes
}

func TestAFailedWriteIsUndoneWithinItsBatch(t *testing.T) {
	db, soon, refusal := openIn(t, t.TempDir()), time.Unix(100, 0), errors.New("refused")
	var ids []int
	noting := func(write func(*Tx) error) func(*Tx) error {
		return func(tx *Tx) error {
			ids = append(ids, tx.bolt.ID())
			return write(tx)
		}
	}
	outcomes := together(db,
		noting(func(tx *Tx) error { return errors.Join(put("a", 1, soon)(tx), put("b", 2, Forever)(tx)) }),
		noting(func(tx *Tx) error {
			_, err := numbers.NextKey(tx)
			tx.OnCommit(func() { t.Error("a failed write was announced") })
			return errors.Join(err, put("a", 7, Forever)(tx), put("a", 8, Forever)(tx), numbers.Delete(tx, "b"), put("c", 9, soon)(tx), refusal)
		}),
		noting(func(tx *Tx) error {
			key, err := numbers.NextKey(tx)
			sequence, _ := strconv.Atoi(key)
			return errors.Join(err, put("c", 2+sequence, Forever)(tx))
		}),
	)
	if outcomes[0] != nil || !errors.Is(outcomes[1], refusal) || outcomes[2] != nil || ids[0] != ids[2] {
		t.Errorf("got %v in the transactions %v", outcomes, ids)
	}
	wantRecords(t, db, Range{}, 1, 2, 3)
	check(t, db.Sweep(soon.Add(time.Hour)))
	wantRecords(t, db, Range{}, 2, 3)
}

func TestAPanicFailsItsBatchAndNoOther(t *testing.T) {
	db := openIn(t, t.TempDir())
	outcomes := together(db, put("a", 1, Forever), func(tx *Tx) error { panic(put("b", 2, Forever)(tx) == nil) }, put("c", 3, Forever))
	if !errors.Is(outcomes[0], errAbandoned) || outcomes[2] != nil {
		t.Errorf("got %v", outcomes)
	}
	if got := fmt.Sprint(outcomes[1]); !strings.HasPrefix(got, "panicked: true") || !strings.Contains(got, t.Name()) {
		t.Errorf("its caller should get the panic and its place, but got %s", got)
	}
	wantRecords(t, db, Range{}, 3)
}

func TestAnInstallComesBeforeTheNextWrite(t *testing.T) {
	db, installed := openIn(t, t.TempDir()), 0
	check(t, errors.Join(together(db,
		func(tx *Tx) error {
			tx.Install(func() { installed = 5 })
			return put("a", 1, Forever)(tx)
		},
		func(tx *Tx) error { return put("b", installed, Forever)(tx) },
	)...))
	wantRecords(t, db, Range{}, 1, 5)
}

func TestAWriteThatEndsItsGoroutineFails(t *testing.T) {
	db := openIn(t, t.TempDir())
	outcomes := together(db, func(tx *Tx) error {
		defer runtime.Goexit()
		return put("a", 1, Forever)(tx)
	}, put("b", 2, Forever))
	if !errors.Is(outcomes[0], errAbandoned) || outcomes[1] != nil {
		t.Errorf("got %v", outcomes)
	}
	wantRecords(t, db, Range{}, 2)
}

func TestWorkIsDoneMeanwhileUnlessItsWriteFails(t *testing.T) {
	db, refusal, isDone := openIn(t, t.TempDir()), errors.New("refused"), false
	outcomes := together(db,
		func(tx *Tx) error {
			tx.Meanwhile(func() { isDone = true })
			return put("a", 1, Forever)(tx)
		},
		func(tx *Tx) error {

			tx.Meanwhile(func() { t.Error("a failed write's work was done") })
			return refusal
		},
	)
	if outcomes[0] != nil || !errors.Is(outcomes[1], refusal) || !isDone {
		t.Errorf("got %v, %v", outcomes, isDone)
	}
}

func TestABatchIsBounded(t *testing.T) {
	db, sizes := openIn(t, t.TempDir()), map[int]int{}
	writes := make([]func(*Tx) error, maxBatch+1)
	for i := range writes {
		writes[i] = func(tx *Tx) error {
			sizes[tx.bolt.ID()]++
			return put("a", i, Forever)(tx)
		}
	}
	check(t, errors.Join(together(db, writes...)...))
	if len(sizes) != 2 {
		t.Errorf("the transactions had the sizes %v", sizes)
	}
	wantRecords(t, db, Range{}, maxBatch)
}

func TestAClosedStoreRefusesEachWrite(t *testing.T) {
	db := openIn(t, t.TempDir())
	check(t, db.Close())
	for range 2 {
		if db.Update(put("a", 1, Forever)) == nil {
			t.Error("a closed store took a write")
		}
	}
}

func TestABatchSharesASingleAndUndoesAFailedChangeToIt(t *testing.T) {
	db, counter, refusal := openIn(t, t.TempDir()), NewSingle[int]("counter"), errors.New("refused")
	add := func(step int, outcome error) func(*Tx) error {
		return func(tx *Tx) error {
			count, _, err := counter.Get(tx)
			return errors.Join(err, counter.Put(tx, count+step), outcome)
		}
	}
	together(db, add(1, nil), add(10, refusal), add(100, nil), add(1000, refusal))
	check(t, db.View(func(tx *Tx) error {
		count, _, err := counter.Get(tx)
		if count != 101 || counter.Put(tx, 0) == nil {
			t.Errorf("got %d, or a snapshot took a write", count)
		}
		return err
	}))
}
