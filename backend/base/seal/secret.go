package seal

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/assent/assent/backend/base/store"
)

const restoreHint = "bring back a backup with assent restore"

var sealed = store.NewBucket[[]byte]("secrets")

// Secret is a record of which there is at most one, and which the store holds only encrypted.
type Secret[T any] struct{ name string }

// NewSecret names such a record. The name is part of the store's format.
func NewSecret[T any](name string) Secret[T] { return Secret[T]{name} }

// Get returns the record, and whether one was ever stored. One that was lost or altered is an error.
func (s Secret[T]) Get(tx *store.Tx, key *Key) (record T, found bool, err error) {
	known, err := readLabel(tx)
	if err != nil || !slices.Contains(known.Secrets, s.name) && !sealed.Has(tx, s.name) {
		return record, false, err
	}
	plain, err := key.open(tx, s.name)
	if err == nil && json.Unmarshal(plain, &record) != nil {
		err = unreadable(s.name) // and not why, which could quote it
	}
	return record, err == nil, err
}

// Put stores the record.
func (s Secret[T]) Put(tx *store.Tx, key *Key, record T) error {
	plain, err := json.Marshal(record)
	if err != nil {
		return err
	}
	return key.seal(tx, s.name, plain)
}

// EraseAtNextStart has the next Open overwrite the earlier versions of every secret, which linger in free pages.
func EraseAtNextStart(tx *store.Tx) error {
	return changeLabel(tx, func(l *label) { l.Residue = true })
}

// Check returns an error unless the key opens every secret that was ever stored.
func (k *Key) Check(tx *store.Tx) error {
	known, err := readLabel(tx)
	for _, name := range known.Secrets {
		if err == nil {
			_, err = k.open(tx, name)
		}
	}
	return err
}

func unreadable(name string) error {
	return fmt.Errorf("the store's sealed record %q is missing or damaged, and Assent never replaces a key; %s", name, restoreHint)
}

func (k *Key) open(tx *store.Tx, name string) ([]byte, error) {
	aead, cipherErr := k.cipher()
	box, _, err := sealed.Get(tx, name)
	if err := errors.Join(cipherErr, err); err != nil {
		return nil, err
	}
	plain, err := aead.Open(nil, nil, box, []byte(name))
	if err != nil {
		return nil, unreadable(name)
	}
	return plain, nil
}

func (k *Key) seal(tx *store.Tx, name string, plain []byte) error {
	aead, err := k.cipher()
	if err != nil {
		return err
	}
	return errors.Join(sealed.Put(tx, name, aead.Seal(nil, nil, plain, []byte(name)), store.Forever), changeLabel(tx, func(l *label) {
		if !slices.Contains(l.Secrets, name) {
			l.Secrets = append(l.Secrets, name)
		}
	}))
}

// sealPlain seals what a store of format 1 has left.
func (k *Key) sealPlain(tx *store.Tx) error {
	all, err := store.Unsealed.List(tx, store.Range{})
	for _, plain := range all {
		err = errors.Join(err, k.seal(tx, plain.Key, plain.Record), store.Unsealed.Delete(tx, plain.Key), EraseAtNextStart(tx))
	}
	return err
}

// takeOver seals under k all that is sealed under former.
func (k *Key) takeOver(tx *store.Tx, former *Key) error {
	known, err := readLabel(tx)
	if err != nil {
		return err
	}
	for _, name := range known.Secrets {
		plain, err := former.open(tx, name)
		if err == nil {
			err = k.seal(tx, name, plain)
		}
		if err != nil {
			return err
		}
	}
	return EraseAtNextStart(tx)
}
