package store

import (
	"cmp"
	"errors"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	bolt "go.etcd.io/bbolt"
)

// maxBatch bounds how many others a write can have to wait for.
const maxBatch = 64

// writer runs writes one at a time, and lets those that arrive together share a commit. A write
// leaves its batch open only for one that is waiting already, so a lone write is never delayed.
type writer struct {
	waiting atomic.Int32
	turn    sync.Mutex
	open    *batch
	indexes map[string]index
	crowded bool // the last batch was shared
}

// batch is one of bbolt's transactions.
type batch struct {
	bolt    *bolt.Tx
	members int
	written bool
	failure error // which undoes them all; read it after done
	done    chan struct{}
}

var errAbandoned = errors.New("a transaction did not return")

func (w *writer) run(file *bolt.DB, tx *Tx, write func(*Tx) error) error {
	joined, err := w.takeTurn(file, tx, write)
	if joined == nil {
		return err
	}
	for _, work := range tx.meanwhile {
		work()
	}
	<-joined.done
	return cmp.Or(joined.failure, err)
}

func (w *writer) takeTurn(file *bolt.DB, tx *Tx, write func(*Tx) error) (joined *batch, err error) {
	w.waiting.Add(1)
	w.turn.Lock()
	defer w.turn.Unlock()
	w.waiting.Add(-1)
	if w.open == nil {
		begun, err := file.Begin(true)
		if err != nil {
			return nil, err
		}
		w.open = &batch{bolt: begun, done: make(chan struct{})}
	}
	if w.indexes == nil {
		w.indexes = map[string]index{}
	}
	joined, tx.bolt, tx.indexes = w.open, w.open.bolt, w.indexes
	joined.members++
	joined.failure = errAbandoned // which stands if write panics
	defer w.leave(tx)
	joined.failure = surviveDamage(func() error {
		if err = write(tx); err != nil {
			return tx.undo()
		}
		return nil
	})
	return joined, err
}

func (w *writer) leave(tx *Tx) {
	ending := w.open
	ending.written = ending.written || len(tx.changes) > 0
	if ending.failure == nil && ending.written && ending.members < maxBatch && tx.installs == nil && w.hasFollower() {
		return
	}
	w.open, w.crowded = nil, ending.members > 1
	defer close(ending.done)
	if ending.failure == nil && ending.written {
		ending.failure = surviveDamage(func() error { return unwritable(ending.bolt.Commit()) })
	}
	_ = ending.bolt.Rollback() // does nothing after a commit
	if ending.failure != nil {
		w.indexes = nil
		return
	}
	for _, install := range tx.installs {
		install()
	}
}

// hasFollower reports whether another write is waiting. In a crowd it first lets whatever is
// ready to run get that far, which takes no time if nothing is.
func (w *writer) hasFollower() bool {
	const maxYields, patience = 20, time.Millisecond
	for i, began := 0, time.Now(); w.crowded && w.waiting.Load() == 0 && i < maxYields && time.Since(began) < patience; i++ {
		runtime.Gosched()
	}
	return w.waiting.Load() > 0
}
