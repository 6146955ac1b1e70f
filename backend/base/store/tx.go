package store

import (
	"slices"

	bolt "go.etcd.io/bbolt"
)

// Most keys are appended, so a page that splits has little more to take.
const fillPercent = 0.9

// Tx is a transaction. It must not be used after its callback returns.
type Tx struct {
	bolt       *bolt.Tx
	indexes    map[string]index // by a set's name; nil in a snapshot
	changes    []change
	onCommit   []func()
	installs   []func()
	meanwhile  []func()
	regardless []func(*Tx) error
}

// change is what it takes to undo one write, since a transaction shares bbolt's with others.
type change struct {
	bucket                *bolt.Bucket
	name, key, old, value []byte // no key means the bucket's sequence, and no old value that there was none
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

// Install is OnCommit for state in memory that transactions read: no later write runs before install has. It must not use the store.
func (tx *Tx) Install(install func()) {
	tx.installs = append(tx.installs, install)
}

// Regardless runs write in a transaction of its own, after this one and before
// its caller goes on, whether or not this one fails. It records what a read or a
// refusal has found out, such as an expiry or the theft of a token.
func (tx *Tx) Regardless(write func(*Tx) error) {
	tx.regardless = append(tx.regardless, write)
}

func (tx *Tx) get(name, key []byte) []byte {
	if bucket := tx.bolt.Bucket(name); bucket != nil {
		return bucket.Get(key)
	}
	return nil
}

func (tx *Tx) writable(name []byte) (*bolt.Bucket, error) {
	var err error
	bucket := tx.bolt.Bucket(name)
	if bucket == nil {
		bucket, err = tx.bolt.CreateBucket(name)
	}
	if err == nil {
		bucket.FillPercent = fillPercent
	}
	return bucket, err
}

// replace turns the value at key from old into value. Nil stands for none.
func (tx *Tx) replace(name, key, old, value []byte) error {
	bucket, err := tx.writable(name)
	if err == nil {
		err = set(bucket, key, value)
	}
	if err == nil {
		tx.changes = append(tx.changes, change{bucket, name, key, old, value})
		tx.reindex(name, old, value)
	}
	return err
}

func (tx *Tx) reindex(name, old, value []byte) {
	members := tx.indexes[string(name)]
	members.note(old, -1)
	members.note(value, 1)
}

func set(bucket *bolt.Bucket, key, value []byte) error {
	if value == nil {
		return bucket.Delete(key)
	}
	return bucket.Put(key, value)
}

func (tx *Tx) nextSequence(name []byte) (uint64, error) {
	bucket, err := tx.writable(name)
	if err != nil {
		return 0, err
	}
	tx.changes = append(tx.changes, change{bucket: bucket})
	return bucket.NextSequence()
}

func (tx *Tx) undo() (err error) {
	for _, made := range slices.Backward(tx.changes) {
		if made.key == nil {
			err = made.bucket.SetSequence(made.bucket.Sequence() - 1)
		} else {
			err = set(made.bucket, made.key, made.old)
			tx.reindex(made.name, made.value, made.old)
		}
		if err != nil {
			return err
		}
	}
	tx.changes, tx.installs, tx.meanwhile = nil, nil, nil
	return nil
}
