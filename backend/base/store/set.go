package store

import (
	"crypto/sha256"
	"errors"
	"time"
)

// Set holds texts that arrive in no order. In a Bucket each would cost a page of its own at the commit;
// here they are appended to the file, and found in memory. Use it only within Update.
type Set struct {
	log    Bucket[struct{}]
	former *Bucket[struct{}]
}

// NewSet names a set. The name is part of the store's format.
func NewSet(name string) Set { return Set{log: NewOrdered[struct{}](name)} }

// Including returns the set with the keys of a bucket to which nothing is added any more.
// They count until the next start after a sweep has deleted them.
func (s Set) Including(former Bucket[struct{}]) Set {
	s.former = &former
	return s
}

// A record's content is a member, which is the start of its text's SHA-256.
type member [16]byte

// index counts the records of each member of one set.
type index map[member]int

func (i index) add(counted member, count int) {
	i[counted] += count
	if i[counted] == 0 {
		delete(i, counted)
	}
}

// count keeps an index in step with a write, and with its undoing.
func (tx *Tx) count(members index, counted member, count int) {
	members.add(counted, count)
	tx.undos = append(tx.undos, func() error {
		members.add(counted, -count)
		return nil
	})
}

func memberOf(text string) member {
	sum := sha256.Sum256([]byte(text))
	return member(sum[:])
}

func (tx *Tx) openMember(stored entry) (member, error) {
	opened, err := tx.open(stored)
	if err != nil {
		return member{}, err
	}
	if len(opened.content) != len(member{}) {
		return member{}, tx.fail(damaged("a record cannot be decoded", bucketAt(stored.address)))
	}
	return member(opened.content), nil
}

func (s Set) index(tx *Tx) (index, error) {
	if tx.memory == nil {
		return nil, errors.New("a set cannot be used in a snapshot")
	}
	if loaded := tx.memory.indexes[s.log.place.bucket]; loaded != nil {
		return loaded, nil
	}
	loaded := index{}
	from, to := boundsOf(s.log.place.bucket)
	for stored := range tx.scan(from, to, false) {
		if found, err := tx.openMember(stored); err == nil {
			loaded.add(found, 1)
		}
	}
	if s.former != nil {
		entries, err := s.former.List(tx, Range{})
		if err != nil {
			return nil, err
		}
		for _, kept := range entries {
			loaded.add(memberOf(kept.Key), 1)
		}
	}
	tx.memory.indexes[s.log.place.bucket] = loaded // which damage would drop with its batch
	return loaded, tx.damage
}

// Has reports whether the set holds a text.
func (s Set) Has(tx *Tx, text string) (bool, error) {
	members, err := s.index(tx)
	return members[memberOf(text)] > 0, err
}

// Add puts in a text, to be kept at least until keepUntil.
func (s Set) Add(tx *Tx, text string, keepUntil time.Time) error {
	members, err := s.index(tx)
	if err != nil {
		return err
	}
	key, err := s.log.NextKey(tx)
	if err != nil {
		return err
	}
	added := memberOf(text)
	tx.count(members, added, 1)
	return tx.put(s.log.place, record{key, deadlineOf(keepUntil), added[:]}, nil)
}
