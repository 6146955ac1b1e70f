// Package store keeps the server's state in one bbolt file, sealed under a data key.
//
// Declare a Bucket for each kind of record, and use it inside DB.View or
// DB.Update. Each record is stored with the time until which it is kept, and
// DB.Sweep deletes those that are past it.
//
// A transaction gets the truth or fails. Each record is sealed together with its address (record.go) and
// vouches for the next (chain.go), so one that is altered or missing is noticed by whoever looks for it.
// The store is then quarantined, as it is if its file is replaced (file.go): every later transaction fails.
package store

import (
	"cmp"
	"io"
	"path/filepath"
	"sync"
	"sync/atomic"

	"github.com/assent/assent/backend/base/seal"
	"github.com/assent/assent/internal/secret"
)

// FileName is the store's name within its folder.
const FileName = "assent.db"

// DB is an open store. It is safe for concurrent use.
type DB struct {
	file    *file
	kind    Kind
	key     *seal.Key
	opening string // tells this DB from any other of the process
	writer  writer
	sweeper sweeper

	quarantine  atomic.Pointer[Fault]
	quarantined chan struct{}
	checks      sync.Mutex // one Check runs at a time
}

func newDB(file *file, kind Kind, key *seal.Key) *DB {
	db := &DB{file: file, kind: kind, key: key, opening: string(secret.Bytes(8)), quarantined: make(chan struct{})}
	db.writer.db = db
	return db
}

// Kind says whether this is a real store or a dev one.
func (db *DB) Kind() Kind { return db.kind }

// Folder returns the data folder.
func (db *DB) Folder() string { return filepath.Dir(db.file.path) }

// DataKey returns the key that the store is sealed under.
func (db *DB) DataKey() *seal.Key { return db.key }

// Close waits for running transactions and releases the file.
func (db *DB) Close() error {
	_ = db.quarantineOn(db.file.verifyIfIdle()) // so that the next start knows of a replacement that nothing has met
	return db.file.close()
}

// Snapshot writes a consistent copy of the store's file.
func (db *DB) Snapshot(w io.Writer) error {
	return db.View(func(tx *Tx) error {
		_, err := tx.bolt.WriteTo(w)
		return err
	})
}

// View runs read on a consistent snapshot.
func (db *DB) View(read func(*Tx) error) error {
	if err := db.Quarantined(); err != nil {
		return err
	}
	tx := &Tx{db: db}
	return db.finish(tx, db.quarantineOn(surviveDamage(func() (err error) {
		if err := db.file.verifyIfIdle(); err != nil {
			return err
		}
		if tx.bolt, err = db.file.begin(false); err != nil {
			return err
		}
		defer db.file.endRead(tx.bolt)
		err = read(tx)
		return cmp.Or(tx.damage, err)
	})))
}

// Update runs write alone. If it returns nil, all its changes are on disk when Update
// returns; otherwise none is made. Either way, all that it has read is on disk by then.
// It runs on another goroutine, but its panic is raised in the caller's.
func (db *DB) Update(write func(*Tx) error) error {
	tx := &Tx{db: db}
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
