package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"slices"
	"time"
)

// The schedule indexes records by deadline. A key is the deadline, the bucket's
// name, a zero byte and the record's key.
var scheduleBucket = []byte("retention")

// SweptAt is the time of the last sweep that deleted anything.
var SweptAt = NewSingle[time.Time]("swept_at")

// queues names the buckets that are swept from their start, in this order, and so need no place in the schedule.
var queues []string

// NewQueue is NewBucket for records whose keys and deadlines rise together. One is kept at
// least as long as any before it, and costs a commit fewer pages. Call it only to declare a variable.
func NewQueue[T any](name string) Bucket[T] {
	queues = append(queues, name)
	return NewBucket[T](name)
}

var present = []byte{}

// sweepBatch keeps one sweep transaction short, so that requests get their turn.
const sweepBatch = 250

func hasDeadline(value []byte) bool {
	return len(value) >= deadlineSize && binary.BigEndian.Uint64(value) != 0
}

// scheduleKey returns where the schedule has a stored value, or nil if it has not.
func scheduleKey(name, key, value []byte) []byte {
	if !hasDeadline(value) {
		return nil
	}
	return slices.Concat(value[:deadlineSize], name, []byte{0}, key)
}

// write stores a value, or deletes one for nil, and keeps the schedule in step.
func (tx *Tx) write(name, key, value []byte) (err error) {
	old := tx.get(name, key)
	if bytes.Equal(old, value) {
		return nil
	}
	if slices.Contains(queues, string(name)) {
		return tx.replace(name, key, old, value)
	}
	if was, is := scheduleKey(name, key, old), scheduleKey(name, key, value); !bytes.Equal(was, is) {
		if was != nil {
			err = tx.replace(scheduleBucket, was, present, nil)
		}
		if is != nil {
			err = errors.Join(err, tx.replace(scheduleBucket, is, nil, present))
		}
	}
	return errors.Join(err, tx.replace(name, key, old, value))
}

// Sweep deletes every record whose retention ended before now.
func (db *DB) Sweep(now time.Time) error {
	for {
		swept, err := Write(db, func(tx *Tx) (int, error) { return tx.sweep(now) })
		if err != nil || swept < sweepBatch {
			return err
		}
	}
}

func (tx *Tx) sweep(now time.Time) (swept int, err error) {
	end := encodeDeadline(now)
	hasEnded := func(_, value []byte) bool { return hasDeadline(value) && bytes.Compare(value, end) < 0 }
	for _, name := range queues {
		for _, key := range tx.leading([]byte(name), sweepBatch-swept, hasEnded) {
			swept, err = swept+1, errors.Join(err, tx.write([]byte(name), key, nil))
		}
	}
	for _, entry := range tx.leading(scheduleBucket, sweepBatch-swept, func(entry, _ []byte) bool { return bytes.Compare(entry, end) < 0 }) {
		name, key, _ := bytes.Cut(entry[deadlineSize:], []byte{0})
		swept, err = swept+1, errors.Join(err, tx.replace(name, key, tx.get(name, key), nil), tx.replace(scheduleBucket, entry, present, nil))
	}
	if err != nil || swept == 0 {
		return 0, err
	}
	return swept, SweptAt.Put(tx, now)
}

// leading returns a bucket's first keys, up to a limit, for as long as they are due.
func (tx *Tx) leading(name []byte, limit int, isDue func(key, value []byte) bool) (due [][]byte) {
	bucket := tx.bolt.Bucket(name)
	if bucket == nil {
		return nil
	}
	cursor := bucket.Cursor()
	for key, value := cursor.First(); key != nil && len(due) < limit && isDue(key, value); key, value = cursor.Next() {
		due = append(due, bytes.Clone(key))
	}
	return due
}
