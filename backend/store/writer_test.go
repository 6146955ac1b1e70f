package store

import (
	"errors"
	"runtime"
	"strconv"
	"sync"
	"testing"
	"time"
)

// together runs writes as one batch, in order, and returns how each ended.
func together(db *DB, writes ...func(*Tx) error) []error {
	outcomes := make([]error, len(writes))
	var running sync.WaitGroup
	var start func(int)
	start = func(i int) {
		running.Go(func() {
			defer func() {
				if recover() != nil {
					outcomes[i] = errors.New("panicked")
				}
			}()
			outcomes[i] = db.Update(func(tx *Tx) error {
				if i+1 < len(writes) {
					for start(i + 1); db.writer.waiting.Load() == 0; {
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
	if outcomes[0] == nil || outcomes[1] == nil || outcomes[2] != nil {
		t.Errorf("got %v", outcomes)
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
