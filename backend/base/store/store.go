// Package store keeps the server's state in one bbolt file.
//
// Declare a Bucket for each kind of record, and use it inside DB.View or
// DB.Update. Each record is stored with the time until which it is kept, and
// DB.Sweep deletes those that are past it.
package store

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// FileName is the store's name within its folder.
const FileName = "assent.db"

// DB is an open store. It is safe for concurrent use.
type DB struct {
	bolt   *bolt.DB
	kind   Kind
	writer writer
}

// Open opens the store in folder, and creates both if they are missing. It
// refuses a store of another kind or of a newer format, and upgrades an older one.
func Open(folder string, kind Kind) (*DB, error) {
	return open(folder, kind, migrations)
}

func open(folder string, kind Kind, steps []migration) (*DB, error) {
	if err := os.MkdirAll(folder, 0o700); err != nil {
		return nil, fmt.Errorf("cannot create the data folder: %w", err)
	}
	path := filepath.Join(folder, FileName)
	file, err := openFile(path)
	if err != nil {
		return nil, explainOpening(path, err)
	}
	db := &DB{bolt: file, kind: kind, writer: writer{file: file}}
	if err := db.Update(func(tx *Tx) error { return upgrade(tx, kind, steps) }); err != nil {
		return nil, errors.Join(explainOpening(path, err), file.Close())
	}
	return db, nil
}

func openFile(path string) (file *bolt.DB, err error) {
	if isMissing(path) {
		if err := create(filepath.Dir(path)); err != nil {
			return nil, err
		}
	}
	found, statErr := os.Stat(path)
	if statErr == nil && found.Size() == 0 { // which bbolt would take for a new store, and so Assent would make new keys
		return nil, damaged("the file is empty")
	}
	options := &bolt.Options{Timeout: 150 * time.Millisecond, NoStatistics: true}
	if runtime.GOOS != "windows" && strconv.IntSize == 64 {
		// To grow the map, a commit has to wait for every reader, such as an export. This takes only addresses.
		options.InitialMmapSize = 1 << 30
	}
	err = surviveDamage(func() (err error) {
		if file, err = bolt.Open(path, 0o600, options); err != nil {
			return err
		}
		file.AllocSize = 1 << 20
		return file.View(func(tx *bolt.Tx) error {
			switch opened, err := os.Stat(path); {
			case err != nil || !os.SameFile(opened, found): // a restore has taken its place while this waited for the lock
				return bolterrors.ErrTimeout
			case opened.Size() < tx.Size():
				return damaged("the file is cut short")
			}
			return nil
		})
	})
	if err != nil && file != nil {
		err = errors.Join(err, file.Close())
	}
	return file, err
}

// Kind says whether this is a real store or a dev one.
func (db *DB) Kind() Kind { return db.kind }

// Close waits for running transactions and releases the file.
func (db *DB) Close() error { return db.bolt.Close() }

// Snapshot writes a consistent copy of the store's file.
func (db *DB) Snapshot(w io.Writer) error {
	return db.View(func(tx *Tx) error {
		_, err := tx.bolt.WriteTo(w)
		return err
	})
}

// View runs read on a consistent snapshot.
func (db *DB) View(read func(*Tx) error) error {
	tx := &Tx{}
	return db.finish(tx, surviveDamage(func() (err error) {
		if tx.bolt, err = db.bolt.Begin(false); err != nil {
			return err
		}
		defer func() { _ = tx.bolt.Rollback() }() // which is how a read ends
		return read(tx)
	}))
}

// Update runs write alone. If it returns nil, all its changes are on disk when Update
// returns; otherwise none is made. Either way, all that it has read is on disk by then.
// It runs on another goroutine, but its panic is raised in the caller's.
func (db *DB) Update(write func(*Tx) error) error {
	tx := &Tx{}
	return db.finish(tx, db.writer.run(tx, write))
}

func (db *DB) finish(tx *Tx, err error) error {
	if err == nil {
		for _, announce := range tx.onCommit {
			announce()
		}
	}
	for _, write := range tx.regardless {
		if failure := db.Update(write); failure != nil {
			return failure
		}
	}
	return err
}

// Read returns what read finds in a snapshot.
func Read[T any](db *DB, read func(*Tx) (T, error)) (T, error) {
	return result(db.View, read)
}

// Write returns what write makes, once that is on disk.
func Write[T any](db *DB, write func(*Tx) (T, error)) (T, error) {
	return result(db.Update, write)
}

func result[T any](run func(func(*Tx) error) error, body func(*Tx) (T, error)) (T, error) {
	var value, zero T
	err := run(func(tx *Tx) (err error) {
		value, err = body(tx)
		return err
	})
	if err != nil {
		return zero, err
	}
	return value, nil
}
