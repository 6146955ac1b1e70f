package store

import (
	"errors"
	"os"
	"path/filepath"

	bolt "go.etcd.io/bbolt"

	"github.com/assent/assent/internal/atomicfile"
)

const (
	// RescuedName is that of the copy which a server makes of a store that was deleted or renamed over under it.
	RescuedName = FileName + ".rescued"
	// replacedNote is an empty file that tells the next start that the store may be an older one.
	replacedNote = FileName + ".was-replaced"
)

func (f *file) beside(name string) string { return filepath.Join(filepath.Dir(f.path), name) }

func (f *file) replaced(wayBack string) error {
	_ = atomicfile.Write(f.beside(replacedNote), nil, 0o600) // the folder may be gone too
	return &Fault{
		problem: "the store's file was replaced or deleted while Assent ran; quit Assent, keep sync tools away from its data folder, " +
			wayBack,
		cause: errors.New(f.path + " is not the file that was opened"), distrusts: true,
	}
}

func (f *file) overwritten() error {
	if _, isSound := readMeta(f.handle, f.pageSize); !isSound {
		if found, err := f.handle.Stat(); err == nil && found.Size() > int64(2*f.pageSize) {
			return damaged("the record of its last commit is altered")
		}
	}
	return f.replaced("and start it again, or bring back a backup with assent restore")
}

// displaced is for a file that has lost its name. It is still open, so all that it holds can be saved.
func (f *file) displaced() error {
	f.rescue.Do(func() {
		f.rescueErr = f.view(func(tx *bolt.Tx) error {
			return writeDraft(filepath.Dir(f.path), func(draft *os.File) error {
				_, err := tx.WriteTo(draft)
				return err
			}, func(draft string) error { return os.Rename(draft, f.beside(RescuedName)) })
		})
		if f.rescueErr == nil && f.rescueKey != nil { // what took the store may have taken its key's file too
			f.rescueErr = f.rescueKey()
		}
	})
	if f.rescueErr != nil {
		return f.replaced("and start it again, or bring back a backup with assent restore")
	}
	return f.replaced("rename " + RescuedName + " there to " + FileName + ", and start it again")
}

func hasRescuedCopy(folder string) bool { return !isMissing(filepath.Join(folder, RescuedName)) }

// requireNotLost keeps a new store, with new keys, from silently taking the place of one that was deleted.
func requireNotLost(folder string) error {
	if !hasRescuedCopy(folder) {
		_ = os.Remove(filepath.Join(folder, replacedNote)) // a new store has forgotten nothing
		return nil
	}
	return errDeleted
}

var errDeleted = errors.New("it was deleted while Assent ran; rename " + RescuedName + " to " + FileName +
	", or delete that too to start afresh")

var wasReplaced = NewSingle[bool]("was_replaced")

// recordReplacement moves the note of a replacement into the store.
func (db *DB) recordReplacement() error {
	note := db.file.beside(replacedNote)
	if isMissing(note) {
		return nil
	}
	if err := db.Update(func(tx *Tx) error { return wasReplaced.Put(tx, true) }); err != nil {
		return err
	}
	return os.Remove(note)
}

// TakeReplaced reports, once, that the file was replaced under a server. The
// store may then lack what that server had acknowledged.
func TakeReplaced(tx *Tx) (bool, error) {
	isDue, _, err := wasReplaced.Get(tx)
	if err != nil || !isDue {
		return false, err
	}
	return true, wasReplaced.Put(tx, false)
}
