package store

import (
	"bytes"
	"encoding/binary"
	"slices"
	"time"
)

// The schedule indexes records by deadline. A key is the deadline, the bucket's
// name, a zero byte and the record's key.
var scheduleBucket = []byte("retention")

// sweepBatch keeps one sweep transaction short, so that requests get their turn.
const sweepBatch = 1000

func scheduleKey(deadline, name, key []byte) []byte {
	return slices.Concat(deadline, name, []byte{0}, key)
}

func (tx *Tx) unschedule(name, key []byte) error {
	value := tx.get(name, key)
	if len(value) < deadlineSize || binary.BigEndian.Uint64(value) == 0 {
		return nil
	}
	return tx.delete(scheduleBucket, scheduleKey(value[:deadlineSize], name, key))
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
	tx.written = len(due) > 0
	for _, entry := range due {
		name, key, _ := bytes.Cut(entry[deadlineSize:], []byte{0})
		if err := tx.delete(name, key); err != nil {
			return 0, err
		}
		if err := schedule.Delete(entry); err != nil {
			return 0, err
		}
	}
	return len(due), nil
}
