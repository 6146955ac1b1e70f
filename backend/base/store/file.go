package store

import (
	"errors"
	"io/fs"
	"os"
	"runtime"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// file is bbolt's file, watched for changes that are not this process's.
type file struct {
	path     string
	bolt     *bolt.DB
	handle   *os.File // bbolt's own
	pageSize int
	isDraft  bool
	isClosed atomic.Bool

	writing sync.Mutex  // held from the start of a batch to its end, and by whatever needs the file to stand still
	known   fs.FileInfo // as the last commit left it; guarded by writing
	last    atomic.Uint64

	beginning sync.Mutex
	isWedged  bool // bbolt has panicked with its locks held; guarded by beginning
	readers   atomic.Int64

	rescue    sync.Once
	rescueErr error
	rescueKey func() error // nil unless the store was opened for use
}

type access bool

const readOnly, readWrite access = true, false

// openFile opens a file that exists. Before bbolt may write to one, its pages have to pass checkPages.
func openFile(path string, mode access) (*file, error) {
	found, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if found.Size() == 0 { // which bbolt would take for a new store
		return nil, damaged("the file is empty")
	}
	f := &file{path: path, known: found}
	options := &bolt.Options{Timeout: 150 * time.Millisecond, NoStatistics: true, ReadOnly: bool(mode)}
	options.OpenFile = func(name string, flag int, _ os.FileMode) (_ *os.File, err error) {
		f.handle, err = os.OpenFile(name, flag&^os.O_CREATE, 0)
		return f.handle, err
	}
	if mode == readWrite && runtime.GOOS != "windows" && strconv.IntSize == 64 {
		// To grow the map, a commit has to wait for every reader, such as an export. This takes only addresses.
		options.InitialMmapSize = 1 << 30
	}
	if err := surviveDamage(func() (err error) {
		f.bolt, err = bolt.Open(path, 0, options)
		return err
	}); err != nil {
		return nil, err
	}
	f.bolt.AllocSize, f.pageSize = 1<<20, f.bolt.Info().PageSize
	if f.known, err = os.Stat(path); err != nil || !os.SameFile(f.known, found) {
		// A restore or a migration has taken its place while this waited for the lock.
		return nil, errors.Join(bolterrors.ErrTimeout, f.bolt.Close())
	}
	latest, err := f.meta()
	if err != nil {
		return nil, errors.Join(err, f.bolt.Close())
	}
	f.last.Store(latest.commit)
	return f, nil
}

func (f *file) close() error {
	f.writing.Lock() // or a check that is under way could later take the file for replaced
	f.isClosed.Store(true)
	f.writing.Unlock()
	f.beginning.Lock()
	isWedged := f.isWedged
	f.beginning.Unlock()
	if isWedged {
		return f.handle.Close()
	}
	return f.bolt.Close()
}

// meta returns the last commit. Hold writing, unless nothing else has the file yet.
func (f *file) meta() (meta, error) {
	latest, isSound := readMeta(f.handle, f.pageSize)
	if !isSound {
		return meta{}, damaged("the record of its last commit is altered")
	}
	if found, err := f.handle.Stat(); err != nil || uint64(found.Size()/int64(f.pageSize)) < latest.pages { //nolint:gosec // a size is not negative
		return meta{}, damaged("the file is cut short")
	}
	return latest, nil
}

func (f *file) walk(at meta, visit func(string, entry)) *pageWalk {
	walk := &pageWalk{file: f.handle, pageSize: uint64(f.pageSize), meta: at, visit: visit} //nolint:gosec // a size is not negative
	walk.run()
	return walk
}

// checkPages returns the free pages, or an error unless the file's structure is sound. Hold writing, as for meta.
// It reads the leaves only if it is to be thorough, or the file is small.
func (f *file) checkPages(isThorough bool) (free []uint64, _ error) {
	latest, err := f.meta()
	if err != nil {
		return nil, err
	}
	var visit func(string, entry)
	if isThorough || f.isSmall() {
		visit = func(string, entry) {}
	}
	walk := f.walk(latest, visit)
	if walk.isBroken {
		return nil, damaged("its pages do not agree")
	}
	return walk.free, nil
}

// isSmall reports whether all of the file can be read without delaying a start. Hold writing, as for meta.
func (f *file) isSmall() bool { return f.known.Size() <= 4<<20 }

// begin starts one of bbolt's transactions, and refuses one that would not see the last commit.
func (f *file) begin(writable bool) (*bolt.Tx, error) {
	f.beginning.Lock()
	defer f.beginning.Unlock()
	if f.isWedged {
		return nil, damaged("the record of its last commit is altered")
	}
	expected := f.last.Load()
	if writable {
		expected++
	}
	f.isWedged = true // which stands if Begin panics
	tx, err := f.bolt.Begin(writable)
	f.isWedged = false
	if err != nil {
		return nil, err
	}
	if id := uint64(tx.ID()); id < expected || writable && id != expected { //nolint:gosec // an id is not negative
		_ = tx.Rollback()
		return nil, f.overwritten()
	}
	if !writable {
		f.readers.Add(1)
	}
	return tx, nil
}

func (f *file) endRead(tx *bolt.Tx) {
	_ = tx.Rollback() // which is how a read ends
	f.readers.Add(-1)
}

func (f *file) view(read func(*bolt.Tx) error) error {
	return surviveDamage(func() error {
		tx, err := f.begin(false)
		if err != nil {
			return err
		}
		defer f.endRead(tx)
		return read(tx)
	})
}

func (f *file) header() (found header, _ error) {
	err := f.view(func(tx *bolt.Tx) (err error) {
		found, err = readHeader(tx)
		return err
	})
	return found, err
}

// commit succeeds only if the change is in the file that the next start will open. Hold writing.
func (f *file) commit(tx *bolt.Tx) error {
	id := uint64(tx.ID())                                                                     //nolint:gosec // an id is not negative
	if latest, isSound := readMeta(f.handle, f.pageSize); !isSound || latest.commit != id-1 { // else this would write into another store
		return f.overwritten()
	}
	if err := tx.Commit(); err != nil {
		return unwritable(err)
	}
	f.last.Store(id)
	found, err := f.statInPlace()
	if err != nil {
		return err
	}
	if latest, isSound := readMeta(f.handle, f.pageSize); !isSound || latest.commit != id {
		return f.overwritten()
	}
	f.known = found
	return nil
}

func (f *file) statInPlace() (fs.FileInfo, error) {
	found, err := os.Stat(f.path)
	switch {
	case f.isDraft: // which is nobody's store yet
		return found, err
	case errors.Is(err, fs.ErrNotExist), err == nil && !os.SameFile(found, f.known):
		return nil, f.displaced()
	case err != nil:
		return nil, unwritable(err)
	}
	return found, nil
}

// verify returns an error if another program has replaced the file, or has written to it and broken it. Hold writing.
func (f *file) verify() error {
	if f.isClosed.Load() { // and so free to be replaced
		return bolterrors.ErrDatabaseNotOpen
	}
	found, err := f.statInPlace()
	if err != nil || found.Size() == f.known.Size() && found.ModTime().Equal(f.known.ModTime()) {
		return err
	}
	if latest, isSound := readMeta(f.handle, f.pageSize); found.Size() < f.known.Size() || isSound && latest.commit != f.last.Load() {
		return f.overwritten()
	}
	if _, err := f.checkPages(true); err != nil {
		return err
	}
	f.known = found
	return nil
}

// verifyIfIdle is verify for a reader, which need not wait for a write: that verifies the file itself.
func (f *file) verifyIfIdle() error {
	if !f.writing.TryLock() {
		return nil
	}
	defer f.writing.Unlock()
	return f.verify()
}
