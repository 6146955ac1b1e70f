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

var present = []byte{}

// sweepBatch keeps one sweep transaction short, so that requests get their turn.
const sweepBatch = 250

// scheduleKey returns where the schedule has a stored value, or nil if it has not.
func scheduleKey(name, key, value []byte) []byte {
	if len(value) < deadlineSize || binary.BigEndian.Uint64(value) == 0 {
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

func (tx *Tx) sweep(now time.Time) (int, error) {
	schedule := tx.bolt.Bucket(scheduleBucket)
	if schedule == nil {
		return 0, nil
	}
	var due [][]byte
	cursor, end := schedule.Cursor(), encodeDeadline(now)
	for entry, _ := cursor.First(); entry != nil && bytes.Compare(entry, end) < 0 && len(due) < sweepBatch; entry, _ = cursor.Next() {
		due = append(due, bytes.Clone(entry))
	}
	for _, entry := range due {
		name, key, _ := bytes.Cut(entry[deadlineSize:], []byte{0})
		if err := errors.Join(tx.replace(name, key, tx.get(name, key), nil), tx.replace(scheduleBucket, entry, present, nil)); err != nil {
			return 0, err
		}
	}
	if len(due) == 0 {
		return 0, nil
	}
	return len(due), SweptAt.Put(tx, now)
}
