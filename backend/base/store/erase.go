package store

import (
	"bytes"
	"errors"
	"io"
	"time"
)

var erasureDue = NewSingle[bool]("erasure_due")

// EraseAtNextStart has the next Open call EraseFreePages.
func EraseAtNextStart(tx *Tx) error { return erasureDue.Put(tx, true) }

func (db *DB) eraseIfDue() error {
	isDue, err := Read(db, func(tx *Tx) (bool, error) {
		isDue, _, err := erasureDue.Get(tx)
		return isDue, err
	})
	if err != nil || !isDue {
		return err
	}
	if err := db.EraseFreePages(); err != nil {
		return err
	}
	return db.Update(func(tx *Tx) error { return erasureDue.Put(tx, false) })
}

// ErrBusy reports that a long read, such as a backup, still needs the pages that were to be erased.
var ErrBusy = errors.New("the store is being read; try again")

// EraseFreePages overwrites what is left in the file of records that were replaced or deleted,
// which whoever has the data key could still read. Writes wait for it. Call it outside any transaction.
func (db *DB) EraseFreePages() error {
	f := db.file
	f.writing.Lock()
	defer f.writing.Unlock()
	if err := db.Quarantined(); err != nil {
		return err
	}
	if err := f.verify(); err != nil {
		return db.quarantineOn(err)
	}
	free, err := f.checkPages(true) // since one wrong byte in the list of free pages can name a live one
	if err != nil {
		return db.quarantineOn(err)
	}
	if err := f.awaitReaders(); err != nil {
		return err
	}
	return unwritable(f.erase(free))
}

// awaitReaders waits for a moment without any. Those that begin afterwards see the last commit, and so no free page.
func (f *file) awaitReaders() error {
	const patience = 2 * time.Second
	for began := time.Now(); time.Since(began) < patience; time.Sleep(time.Millisecond) {
		if f.readers.Load() == 0 {
			return nil
		}
	}
	return ErrBusy
}

func (f *file) erase(free []uint64) error {
	latest, err := f.meta()
	if err != nil {
		return err
	}
	for id := latest.pages; int64(id)*int64(f.pageSize) < f.known.Size(); id++ { //nolint:gosec // within the file
		free = append(free, id) // where a commit that was cut off may have written
	}
	content, blank := make([]byte, f.pageSize), make([]byte, f.pageSize)
	for _, id := range free {
		offset := int64(id) * int64(f.pageSize) //nolint:gosec // within the file
		read, err := f.handle.ReadAt(content, offset)
		if !bytes.Equal(content[:read], blank[:read]) {
			_, err = f.handle.WriteAt(blank[:read], offset)
		}
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
	}
	if err := f.handle.Sync(); err != nil {
		return err
	}
	found, err := f.statInPlace()
	if err == nil {
		f.known = found
	}
	return err
}
