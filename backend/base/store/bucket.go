package store

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"iter"
	"slices"
	"time"

	fastjson "github.com/go-json-experiment/json/v1"
	bolt "go.etcd.io/bbolt"

	"github.com/assent/assent/internal/memo"
)

// Forever is the retention of a record that only Delete removes.
var Forever time.Time

// A stored value is its retention deadline (Unix seconds, zero for Forever)
// followed by the record as JSON.
const deadlineSize = 8

// Bucket is a sorted collection of records of one type.
type Bucket[T any] struct {
	name    []byte
	decoded *memo.Table[T] // nil unless Shared
}

// NewBucket names a collection. The name is part of the store's format.
func NewBucket[T any](name string) Bucket[T] {
	return Bucket[T]{name: []byte(name)}
}

// Shared returns the bucket with its decoded records remembered, for a few that every request reads.
// Its readers share what a record points to, so none may change that.
func (b Bucket[T]) Shared() Bucket[T] {
	b.decoded = &memo.Table[T]{Size: 128}
	return b
}

// Get returns the record at key, and whether there is one.
func (b Bucket[T]) Get(tx *Tx, key string) (T, bool, error) {
	value := tx.get(b.name, []byte(key))
	if value == nil {
		var none T
		return none, false, nil
	}
	if b.decoded != nil {
		record, err := b.decoded.Get(string(value), func() (T, error) { return b.decode(value) })
		return record, err == nil, err
	}
	record, err := b.decode(value)
	return record, err == nil, err
}

// Has reports whether there is a record at key.
func (b Bucket[T]) Has(tx *Tx, key string) bool {
	return tx.get(b.name, []byte(key)) != nil
}

// Put stores a record, to be kept at least until keepUntil. Retention is not
// validity: a record stays readable until a sweep comes by.
func (b Bucket[T]) Put(tx *Tx, key string, record T, keepUntil time.Time) error {
	encoded, err := json.Marshal(record)
	if err != nil {
		return fmt.Errorf("encoding a record of %s: %w", b.name, err)
	}
	return tx.write(b.name, []byte(key), slices.Concat(encodeDeadline(keepUntil), encoded))
}

// Delete removes the record at key, if there is one.
func (b Bucket[T]) Delete(tx *Tx, key string) error { return tx.write(b.name, []byte(key), nil) }

// NextKey returns a key that sorts after each one that it returned before.
func (b Bucket[T]) NextKey(tx *Tx) (string, error) {
	sequence, err := tx.nextSequence(b.name)
	return hex.EncodeToString(binary.BigEndian.AppendUint64(nil, sequence)), err
}

// Range selects records by key. The zero Range selects all, in ascending order.
type Range struct {
	Prefix     string
	Descending bool
	After      string // resume past this key, in the direction of travel
	Limit      int    // zero for no limit
}

// Entry is a record with its key.
type Entry[T any] struct {
	Key    string
	Record T
}

// List returns the records in a range. They are copies, so the caller may
// change the bucket while it walks them.
func (b Bucket[T]) List(tx *Tx, span Range) ([]Entry[T], error) {
	bucket := tx.bolt.Bucket(b.name)
	if bucket == nil {
		return nil, nil
	}
	var entries []Entry[T]
	for key, value := range span.walk(bucket.Cursor()) {
		if !bytes.HasPrefix(key, []byte(span.Prefix)) {
			break
		}
		record, err := b.decode(value)
		if err != nil {
			return nil, err
		}
		entries = append(entries, Entry[T]{string(key), record})
		if len(entries) == span.Limit {
			break
		}
	}
	return entries, nil
}

// Records is List without the keys. Its result is never nil.
func (b Bucket[T]) Records(tx *Tx, span Range) ([]T, error) {
	entries, err := b.List(tx, span)
	records := make([]T, len(entries))
	for i, entry := range entries {
		records[i] = entry.Record
	}
	return records, err
}

func (r Range) walk(cursor *bolt.Cursor) iter.Seq2[[]byte, []byte] {
	return func(yield func(key, value []byte) bool) {
		if !r.Descending {
			start := r.Prefix
			if r.After != "" {
				start = r.After + "\x00"
			}
			for key, value := cursor.Seek([]byte(start)); key != nil && yield(key, value); {
				key, value = cursor.Next()
			}
			return
		}
		// Deletions leave empty pages until the commit. At one, Prev gives nil as it does at
		// the start, and Last never returns if there are only such. So the first key is the end.
		bound := []byte(cmp.Or(r.After, r.Prefix+"\xff")) // keys are UTF-8, which has no such byte
		first, _ := cursor.First()
		if first == nil || bytes.Compare(first, bound) >= 0 {
			return
		}
		step := cursor.Prev
		if beyond, _ := cursor.Seek(bound); beyond == nil {
			step = cursor.Last
		}
		for key, value := step(); key == nil || yield(key, value) && !bytes.Equal(key, first); {
			key, value = cursor.Prev()
		}
	}
}

func (b Bucket[T]) decode(value []byte) (record T, err error) {
	if len(value) < deadlineSize {
		return record, damaged(fmt.Sprintf("a record of %s is cut short", b.name))
	}
	if err := fastjson.Unmarshal(value[deadlineSize:], &record); err != nil {
		return record, damaged(fmt.Sprintf("a record of %s cannot be read", b.name)) // and not why, which could quote it
	}
	return record, nil
}

func encodeDeadline(keepUntil time.Time) []byte {
	var seconds uint64
	if !keepUntil.IsZero() {
		seconds = uint64(max(keepUntil.Unix(), 0)) + 1 // rounded up
	}
	return binary.BigEndian.AppendUint64(nil, seconds)
}

// Single is a record of which there is at most one, kept forever.
type Single[T any] struct {
	bucket Bucket[T]
	key    string
}

// NewSingle names such a record. The name is part of the store's format.
func NewSingle[T any](name string) Single[T] {
	return Single[T]{bucket: NewBucket[T]("singles"), key: name}
}

// Get returns the record, and whether there is one.
func (s Single[T]) Get(tx *Tx) (T, bool, error) { return s.bucket.Get(tx, s.key) }

// Put stores the record.
func (s Single[T]) Put(tx *Tx, record T) error { return s.bucket.Put(tx, s.key, record, Forever) }
