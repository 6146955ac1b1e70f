package store

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/assent/assent/internal/stack"
)

// maxBatch bounds how many others a write can have to wait for.
const maxBatch = 64

// writer runs writes one at a time, and lets those that arrive together share a commit. A batch
// stays open only for a write that is waiting already, so a lone write is never delayed.
//
// One goroutine runs a whole batch. If callers took turns, the store would
// stand idle at each turn until the next was scheduled.
type writer struct {
	db *DB

	mu      sync.Mutex
	waiting []*job
	busy    bool // a batch is running, and will start the next

	// These belong to the running batch.
	memory  *memory
	crowded bool // the last batch was shared
}

// memory is what writes know of the store without reading it. It is dropped if a batch fails.
type memory struct {
	sequences     map[string]uint64 // by a bucket's name
	isHeaderStale bool              // the next commit has to write it
	indexes       map[string]index  // by a set's name
}

// job is one call of Update.
type job struct {
	tx    *Tx
	write func(*Tx) error
	// progress brings the caller what it can do meanwhile, if anything. It is closed when the batch has ended.
	progress chan []func()
	err      error
	panicked string
}

// batch is one of bbolt's transactions.
type batch struct {
	bolt    *bolt.Tx
	jobs    []*job
	written bool
	failure error // which undoes them all
}

var errAbandoned = errors.New("a transaction did not return")

func (w *writer) run(tx *Tx, write func(*Tx) error) error {
	own := &job{tx: tx, write: write, progress: make(chan []func(), 1)}
	w.mu.Lock()
	if w.busy {
		w.waiting = append(w.waiting, own)
	} else {
		w.busy = true
		go w.work(own)
	}
	w.mu.Unlock()

	for meanwhile := range own.progress {
		for _, work := range meanwhile {
			work()
		}
	}
	if own.panicked != "" {
		panic(own.panicked)
	}
	return own.err
}

// work runs batches until no write waits. Staying on one goroutine saves growing a new stack for each.
func (w *writer) work(next *job) {
	stack.Reserve()
	defer func() {
		if next != nil { // a write has ended this goroutine, as runtime.Goexit does
			go func() { w.work(w.successor()) }()
		}
	}()
	for ; next != nil; next = w.successor() {
		w.runBatch(next)
	}
}

// successor takes the write that starts the next batch. If there is none, the writer is idle.
func (w *writer) successor() *job {
	w.mu.Lock()
	defer w.mu.Unlock()
	next := w.take()
	w.busy = next != nil
	return next
}

func (w *writer) runBatch(first *job) {
	b := &batch{jobs: []*job{first}, failure: errAbandoned} // which stands if a write panics
	w.db.file.writing.Lock()
	defer w.end(b)
	b.failure = surviveDamage(func() error { return w.fill(b) })
	if b.failure == nil {
		b.handOutWork()
	}
	if b.failure == nil && b.written {
		b.failure = surviveDamage(func() error { return w.commit(b) })
	}
	b.failure = w.db.quarantineOn(b.failure)
	if b.failure == nil {
		for _, install := range b.last().tx.installs {
			install()
		}
	}
}

func (w *writer) commit(b *batch) error {
	tx := b.last().tx
	if err := tx.storeAllChanges(); err != nil {
		return err
	}
	if !tx.held.hasWritten && !w.memory.isHeaderStale { // each record was put as it is
		return nil
	}
	if w.memory.isHeaderStale {
		if err := writeHeader(b.bolt, w.db.header(), w.db.key, w.memory.sequences); err != nil {
			return err
		}
		w.memory.isHeaderStale = false
	}
	return w.db.file.commit(b.bolt)
}

// handOutWork comes when the batch is full. Until then the other cores bring in its writes, and during the commit they would stand idle.
func (b *batch) handOutWork() {
	for _, member := range b.jobs {
		if member.tx.meanwhile != nil {
			member.progress <- member.tx.meanwhile
		}
	}
}

func (b *batch) last() *job { return b.jobs[len(b.jobs)-1] }

// fill runs the batch's first write, and those that follow it closely.
func (w *writer) fill(b *batch) (err error) {
	if err := cmp.Or(w.db.Quarantined(), w.db.file.verify()); err != nil {
		return err
	}
	if b.bolt, err = w.db.file.begin(true); err != nil {
		return err
	}
	if w.memory == nil {
		sequences, err := readSequences(b.bolt, w.db.key)
		if err != nil {
			return err
		}
		w.memory = &memory{sequences: sequences, indexes: map[string]index{}}
	}
	held := newHeld(w.db.file.bolt.Info())
	for {
		current := b.last()
		tx := current.tx
		tx.bolt, tx.memory, tx.held = b.bolt, w.memory, held
		current.err = current.write(tx)
		if tx.damage != nil {
			return tx.damage
		}
		if current.err != nil {
			if err := tx.undo(); err != nil {
				return err
			}
		}

		b.written = b.written || len(tx.undos) > 0
		if !b.written || tx.installs != nil || len(b.jobs) == maxBatch {
			return nil
		}
		next := w.follower()
		if next == nil {
			return nil
		}
		b.jobs = append(b.jobs, next)
	}
}

// follower takes the next write, if one is waiting. In a crowd it first lets whatever is
// ready to run get that far, which takes no time if nothing is.
func (w *writer) follower() *job {
	const maxYields, patience = 20, time.Millisecond
	for i, began := 0, time.Now(); ; i++ {
		w.mu.Lock()
		next := w.take()
		w.mu.Unlock()
		if next != nil || !w.crowded || i == maxYields || time.Since(began) >= patience {
			return next
		}
		runtime.Gosched()
	}
}

// take removes the write that has waited longest, if there is one. Hold mu.
func (w *writer) take() (next *job) {
	if len(w.waiting) > 0 {
		next, w.waiting[0], w.waiting = w.waiting[0], nil, w.waiting[1:]
	}
	return next
}

// end answers a batch's callers. Defer it: it hands a panic to the caller whose write raised it.
func (w *writer) end(b *batch) {
	if cause := recover(); cause != nil {
		b.last().panicked = fmt.Sprintf("%v\n%s", cause, debug.Stack())
	}
	if b.bolt != nil {
		_ = b.bolt.Rollback() // does nothing after a commit
	}
	w.db.file.writing.Unlock()
	w.crowded = len(b.jobs) > 1
	if b.failure != nil {
		w.memory = nil
	}
	for _, member := range b.jobs {
		member.err = cmp.Or(b.failure, member.err)
		close(member.progress)
	}
}
