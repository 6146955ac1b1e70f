package store

import (
	"slices"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// Tx is a transaction. It must not be used after its callback returns.
type Tx struct {
	db     *DB
	bolt   *bolt.Tx
	memory *memory      // nil in a snapshot
	held   *held        // the batch's; nil in a snapshot
	cursor *bolt.Cursor // over the records, made at its first use
	damage error        // which fails the transaction, whatever its callback makes of it

	undos      []func() error // since a transaction shares bbolt's with others
	onCommit   []func()
	installs   []func()
	meanwhile  []func()
	regardless []func(*Tx) error
}

// OnCommit runs announce once the transaction is durable, and never if it fails.
func (tx *Tx) OnCommit(announce func()) {
	tx.onCommit = append(tx.onCommit, announce)
}

// Meanwhile runs work outside the transaction, while its commit is awaited. The commit may
// yet fail, so work must have no effect but on what the caller then discards.
func (tx *Tx) Meanwhile(work func()) {
	tx.meanwhile = append(tx.meanwhile, work)
}

// Install is OnCommit for state in memory that transactions read: no later write
// runs before install has. It must not use the store.
func (tx *Tx) Install(install func()) {
	tx.installs = append(tx.installs, install)
}

// Regardless runs write in a transaction of its own, after this one and before
// its caller goes on, whether or not this one fails. It records what a read or a
// refusal has found out, such as an expiry or the theft of a token.
func (tx *Tx) Regardless(write func(*Tx) error) {
	tx.regardless = append(tx.regardless, write)
}

// fail notes damage, and returns it.
func (tx *Tx) fail(damage error) error {
	if tx.damage == nil {
		tx.damage = damage
	}
	return tx.damage
}

// replace turns the value at key from old into value. Nil stands for none.
func (tx *Tx) replace(tree *bolt.Bucket, key, old, value []byte) error {
	if err := set(tree, key, value); err != nil {
		return err
	}
	tx.held.hasWritten = true
	tx.undos = append(tx.undos, func() error { return set(tree, key, old) })
	return nil
}

func set(tree *bolt.Bucket, key, value []byte) error {
	if value == nil {
		return tree.Delete(key)
	}
	return tree.Put(key, value)
}

func (tx *Tx) nextSequence(bucket string) (uint64, error) {
	if tx.memory == nil {
		return 0, bolterrors.ErrTxNotWritable
	}
	tx.memory.sequences[bucket]++
	tx.memory.isHeaderStale = true
	tx.undos = append(tx.undos, func() error {
		tx.memory.sequences[bucket]--
		return nil
	})
	return tx.memory.sequences[bucket], nil
}

// rewriteHeader has the commit write the header and the sequences, and makes sure that there is a commit.
func (tx *Tx) rewriteHeader() {
	tx.memory.isHeaderStale = true
	tx.undos = append(tx.undos, func() error { return nil })
}

func (tx *Tx) undo() error {
	for _, undo := range slices.Backward(tx.undos) {
		if err := undo(); err != nil {
			return err
		}
	}
	clear(tx.held.checked) // since some were checked after a change
	tx.undos, tx.installs, tx.meanwhile = nil, nil, nil
	return nil
}
