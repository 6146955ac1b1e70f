package store

import (
	"bytes"
	"maps"
	"slices"

	bolt "go.etcd.io/bbolt"
	bolterrors "go.etcd.io/bbolt/errors"
)

// held is what a batch has in memory. Its writes mostly read the same few records, change the same few,
// and add others side by side. So it checks an entry once, and stores its changes together at its commit.
type held struct {
	checked map[recordName]entry          // the zero entry if there is none
	changes map[string]map[string]*change // by bucket and key
	mapped  *bolt.Info                    // which stays as it is until the commit
	// hasWritten means that bbolt's transaction has something to commit.
	hasWritten bool
}

type recordName struct{ bucket, key string }

// change is a record that is not in the tree yet.
type change struct {
	address []byte
	record  record
	shared  rememberable // nil unless its bucket is Shared
}

type rememberable interface{ rememberAs(version string) }

func newHeld(mapped *bolt.Info) *held {
	return &held{mapped: mapped, checked: map[recordName]entry{}, changes: map[string]map[string]*change{}}
}

// changesTo returns what the batch has put in a bucket and not stored yet, by key.
func (tx *Tx) changesTo(in place) map[string]*change {
	if tx.held == nil {
		return nil
	}
	return tx.held.changes[in.bucket]
}

// firstChange returns the change that a scan would meet first, or nil.
func (tx *Tx) firstChange(in place, from, to []byte, descending bool) (first *change) {
	for _, candidate := range tx.changesTo(in) {
		isWithin := bytes.Compare(from, candidate.address) <= 0 && bytes.Compare(candidate.address, to) < 0
		if isWithin && (first == nil || isMetBefore(candidate.address, first.address, descending)) {
			first = candidate
		}
	}
	return first
}

func isMetBefore(one, other []byte, descending bool) bool {
	if descending {
		return bytes.Compare(one, other) > 0
	}
	return bytes.Compare(one, other) < 0
}

// entryAt returns what the tree has at a key. Look among the changes first.
func (tx *Tx) entryAt(in place, key string) (_ entry, found bool, _ error) {
	name := recordName{in.bucket, key}
	if tx.held != nil {
		if stored, isChecked := tx.held.checked[name]; isChecked {
			return stored, stored.address != nil, nil
		}
	}
	stored, found, err := tx.find(in.address(tx.db.key, key))
	if !found {
		stored = entry{}
	}
	if err == nil && tx.held != nil {
		tx.held.checked[name] = stored
	}
	return stored, found, err
}

// put adds a record to the batch's changes. Its content must stay as it is.
func (tx *Tx) put(in place, added record, shared rememberable) error {
	if tx.held == nil {
		return bolterrors.ErrTxNotWritable
	}
	changes := tx.held.changes[in.bucket]
	if changes == nil {
		changes = map[string]*change{}
		tx.held.changes[in.bucket] = changes
	}
	var address []byte
	before, wasChanged := changes[added.key]
	if wasChanged {
		address = before.address
	} else {
		address = in.address(tx.db.key, added.key)
	}
	if len(address) > bolt.MaxKeySize { // which would otherwise fail the whole batch
		return bolterrors.ErrKeyTooLarge
	}
	delete(tx.held.checked, recordName{in.bucket, added.key})
	changes[added.key] = &change{address, added, shared}
	tx.undos = append(tx.undos, func() error {
		if wasChanged {
			changes[added.key] = before
		} else {
			delete(changes, added.key)
		}
		return nil
	})
	return nil
}

// storeChanges moves a bucket's changes into the tree. Call it before going by addresses, as a scan does.
func (tx *Tx) storeChanges(bucket string) error {
	if tx.held == nil || len(tx.held.changes[bucket]) == 0 {
		return nil
	}
	changes := tx.held.changes[bucket]
	delete(tx.held.changes, bucket)
	tx.undos = append(tx.undos, func() error {
		tx.held.changes[bucket] = changes
		return nil
	})
	sorted := slices.AppendSeq(make([]*change, 0, len(changes)), maps.Values(changes))
	slices.SortFunc(sorted, func(a, b *change) int { return bytes.Compare(a.address, b.address) })
	for len(sorted) > 0 {
		count, err := tx.storeRun(sorted)
		if err != nil || tx.damage != nil { // which the record that was to be replaced may have shown
			return tx.fail(err)
		}
		sorted = sorted[count:]
	}
	return nil
}

func (tx *Tx) storeAllChanges() error {
	for bucket := range tx.held.changes {
		if err := tx.storeChanges(bucket); err != nil {
			return err
		}
	}
	return nil
}
