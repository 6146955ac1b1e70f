// Package store keeps the server's state in one bbolt file.
//
// Declare a Bucket for each kind of record, and use it inside DB.View or
// DB.Update. Each record is stored with the time until which it is kept, and
// DB.Sweep deletes those that are past it.
package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// FileName is the store's name within its folder.
const FileName = "assent.db"

// ErrLocked reports that another process has the store open.
var ErrLocked = errors.New("in use by another Assent")

// DB is an open store. It is safe for concurrent use.
type DB struct {
	bolt *bolt.DB
	kind Kind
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
	file, err := bolt.Open(path, 0o600, &bolt.Options{Timeout: 150 * time.Millisecond})
	if errors.Is(err, bolterrors.ErrTimeout) {
		return nil, fmt.Errorf("the store %s is %w; quit that one, or choose another --data folder", path, ErrLocked)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot open the store %s: %w", path, err)
	}
	db := &DB{bolt: file, kind: kind}
	if err := db.Update(func(tx *Tx) error { return upgrade(tx, kind, steps) }); err != nil {
		return nil, errors.Join(fmt.Errorf("cannot open the store %s: %w", path, err), file.Close())
	}
	return db, nil
}

// Kind says whether this is a real store or a dev one.
func (db *DB) Kind() Kind { return db.kind }

// Close waits for running transactions and releases the file.
func (db *DB) Close() error { return db.bolt.Close() }

// Tx is a transaction. It must not be used after its callback returns.
type Tx struct {
	bolt       *bolt.Tx
	written    bool
	onCommit   []func()
	regardless []func(*Tx) error
}

// OnCommit runs announce once the transaction is durable, and never if it fails.
func (tx *Tx) OnCommit(announce func()) {
	tx.onCommit = append(tx.onCommit, announce)
}

// Regardless runs write in a transaction of its own, after this one and before
// its caller goes on, whether or not this one fails. It records what a read or a
// refusal has found out, such as an expiry or the theft of a token.
func (tx *Tx) Regardless(write func(*Tx) error) {
	tx.regardless = append(tx.regardless, write)
}

// View runs read on a consistent snapshot.
func (db *DB) View(read func(*Tx) error) error {
	return db.run(false, read)
}

// Update runs write alone. If it returns nil, all its changes are on disk when
// Update returns; otherwise none is made.
func (db *DB) Update(write func(*Tx) error) error {
	return db.run(true, write)
}

func (db *DB) run(writable bool, body func(*Tx) error) error {
	tx := &Tx{}
	err := db.transact(tx, writable, body)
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

func (db *DB) transact(tx *Tx, writable bool, body func(*Tx) error) (err error) {
	if tx.bolt, err = db.bolt.Begin(writable); err != nil {
		return err
	}
	defer func() { _ = tx.bolt.Rollback() }() // does nothing after a commit
	if err := body(tx); err != nil || !tx.written {
		return err
	}
	return tx.bolt.Commit()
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
