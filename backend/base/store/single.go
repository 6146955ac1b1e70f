package store

import "bytes"

const singles = "singles"

// Single is a record of which there is at most one, kept forever.
type Single[T any] struct {
	bucket Bucket[T]
	key    string
}

// NewSingle names such a record. The name is part of the store's format.
func NewSingle[T any](name string) Single[T] {
	return Single[T]{bucket: NewBucket[T](singles), key: name}
}

// heldSingle is a single as a batch has it. Nearly every write reads the same few, and
// changes the head of the log, so a batch opens each once, and seals it once at its commit.
type heldSingle struct {
	content   []byte // nil if there is no record
	isChanged bool
}

func (tx *Tx) single(in place, key string) (heldSingle, error) {
	if held, isHeld := tx.singles[key]; isHeld {
		return held, nil
	}
	var opened record
	stored, found, err := tx.find(in.address(tx.db.key, key))
	if found {
		opened, err = tx.open(stored)
	}
	held := heldSingle{content: opened.content}
	if err == nil && tx.singles != nil {
		tx.singles[key] = held
	}
	return held, err
}

// Get returns the record, and whether there is one.
func (s Single[T]) Get(tx *Tx) (record T, found bool, err error) {
	held, err := tx.single(s.bucket.place, s.key)
	if held.content == nil {
		return record, false, err
	}
	record, err = s.bucket.decode(held.content)
	return record, err == nil, err
}

// Put stores the record.
func (s Single[T]) Put(tx *Tx, record T) error {
	if tx.singles == nil {
		return s.bucket.Put(tx, s.key, record, Forever) // which a snapshot refuses
	}
	content, err := s.bucket.encode(record)
	if err != nil {
		return err
	}
	before, err := tx.single(s.bucket.place, s.key)
	if err != nil || bytes.Equal(before.content, content) {
		return err
	}
	tx.singles[s.key] = heldSingle{content, true}
	tx.undos = append(tx.undos, func() error {
		tx.singles[s.key] = before
		return nil
	})
	return nil
}

func (tx *Tx) storeSingles() error {
	for key, held := range tx.singles {
		if !held.isChanged {
			continue
		}
		if err := tx.put(placeOf(singles), record{key: key, content: held.content}); err != nil {
			return err
		}
	}
	return nil
}
