package store

import (
	"crypto/sha256"
	"errors"
	"time"
)

// Set holds texts that arrive in no order. In a Bucket each would cost a page of its own at the commit;
// here they are appended to the file, and found in memory. Use it only within Update.
type Set struct{ log Bucket[struct{}] }

// NewSet names a set. The name is part of the store's format.
func NewSet(name string) Set { return Set{NewBucket[struct{}](name)} }

// A stored value is the retention deadline and then a member, which is the start of its text's SHA-256.
type member [16]byte

// index counts the records of each member of one set. It belongs to the writer, which drops it if a batch fails.
type index map[member]int

func (i index) note(value []byte, count int) {
	if i == nil || len(value) != deadlineSize+len(member{}) {
		return
	}
	noted := member(value[deadlineSize:])
	i[noted] += count
	if i[noted] == 0 {
		delete(i, noted)
	}
}

func memberOf(text string) member {
	sum := sha256.Sum256([]byte(text))
	return member(sum[:])
}

func (s Set) index(tx *Tx) (index, error) {
	if tx.indexes == nil {
		return nil, errors.New("a set cannot be used in a snapshot")
	}
	if loaded := tx.indexes[string(s.log.name)]; loaded != nil {
		return loaded, nil
	}
	loaded := index{}
	if bucket := tx.bolt.Bucket(s.log.name); bucket != nil {
		if err := bucket.ForEach(func(_, value []byte) error {
			loaded.note(value, 1)
			if len(value) != deadlineSize+len(member{}) {
				return damaged("a record of " + string(s.log.name) + " cannot be read")
			}
			return nil
		}); err != nil {
			return nil, err
		}
	}
	tx.indexes[string(s.log.name)] = loaded
	return loaded, nil
}

// Has reports whether the set holds a text.
func (s Set) Has(tx *Tx, text string) (bool, error) {
	members, err := s.index(tx)
	return members[memberOf(text)] > 0, err
}

// Add puts in a text, to be kept at least until keepUntil.
func (s Set) Add(tx *Tx, text string, keepUntil time.Time) error {
	key, err := s.log.NextKey(tx)
	if err != nil {
		return err
	}
	added := memberOf(text)
	return tx.write(s.log.name, []byte(key), append(encodeDeadline(keepUntil), added[:]...))
}
