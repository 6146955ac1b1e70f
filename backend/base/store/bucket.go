package store

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	fastjson "github.com/go-json-experiment/json"
	jsonv1 "github.com/go-json-experiment/json/v1"
	bolterrors "go.etcd.io/bbolt/errors"

	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/internal/strictjson"
)

// Forever is the retention of a record that only Delete removes.
var Forever time.Time

// Bucket is a sorted collection of records of one type.
type Bucket[T any] struct {
	place   place
	decoded *memo.Table[*T] // by version; nil unless Shared
}

// NewBucket names a collection whose keys may be any text, since the file does not show them. In return,
// List reads every record that shares the range's prefix up to its first slash, or else the whole bucket.
// The name is part of the store's format, and so is the choice among NewBucket, NewOrdered and NewQueue.
func NewBucket[T any](name string) Bucket[T] { return Bucket[T]{place: declare(name, hidden)} }

// NewOrdered is NewBucket for many records under keys that Assent makes, such as ids and times. The file shows
// them and is in their order, so List reads only what it returns. What comes before a key's
// last slash stays hidden: list such records by a prefix that has all of that.
func NewOrdered[T any](name string) Bucket[T] { return Bucket[T]{place: declare(name, ordered)} }

// NewQueue is NewOrdered for records whose keys and deadlines rise together.
// One is kept at least as long as any before it, so a sweep reads only those that it deletes.
func NewQueue[T any](name string) Bucket[T] { return Bucket[T]{place: declare(name, queue)} }

// Shared returns the bucket with its small records remembered as they were put or read, for those that are soon read again.
// Its readers, and whoever has put it, share what a record points to, so none may change that.
// A record that is put must have nothing that its JSON leaves out.
func (b Bucket[T]) Shared() Bucket[T] {
	b.decoded = &memo.Table[*T]{Size: 256}
	return b
}

// Get returns the record at key, and whether there is one.
func (b Bucket[T]) Get(tx *Tx, key string) (record T, found bool, err error) {
	if changed := tx.changesTo(b.place)[key]; changed != nil {
		record, err = b.readChange(changed)
		return record, err == nil, err
	}
	stored, found, err := tx.entryAt(b.place, key)
	if !found {
		return record, false, err
	}
	record, err = b.read(tx, stored)
	return record, err == nil, err
}

// First returns the record that comes first in a range of an ordered bucket, and whether there is one.
func (b Bucket[T]) First(tx *Tx, span Range) (record T, found bool, err error) {
	from, to := b.place.bounds(tx.db.key, span)
	if len(tx.changesTo(b.place)) > maxBatch { // or a long write would look through them all at each call
		if err := tx.storeChanges(b.place.bucket); err != nil {
			return record, false, err
		}
	}
	var stored entry
	tx.scanTree(from, to, span.Descending, func(first entry) bool {
		stored = first
		return false
	})
	switch changed := tx.firstChange(b.place, from, to, span.Descending); {
	case tx.damage != nil, changed == nil && stored.address == nil:
		return record, false, tx.damage
	case changed == nil, stored.address != nil && isMetBefore(stored.address, changed.address, span.Descending):
		record, err = b.read(tx, stored)
	default:
		record, err = b.readChange(changed)
	}
	return record, err == nil, err
}

func (b Bucket[T]) readChange(changed *change) (T, error) {
	if shared, isShared := changed.shared.(*sharedRecord[T]); isShared {
		return shared.value, nil
	}
	return b.decode(changed.record.content)
}

func (b Bucket[T]) read(tx *Tx, stored entry) (none T, _ error) {
	if b.decoded == nil || stored.hasBodyApart() {
		return b.open(tx, stored)
	}
	record, err := b.decoded.Get(tx.versionOf(stored), func() (*T, error) {
		record, err := b.open(tx, stored)
		return &record, err
	})
	if err != nil {
		return none, err
	}
	return *record, nil
}

func (b Bucket[T]) open(tx *Tx, stored entry) (none T, _ error) {
	opened, err := tx.open(stored)
	if err != nil {
		return none, err
	}
	return b.decode(opened.content)
}

// Has reports whether there is a record at key. If damage hides the answer, the transaction fails.
func (b Bucket[T]) Has(tx *Tx, key string) bool {
	if tx.changesTo(b.place)[key] != nil {
		return true
	}
	_, found, _ := tx.entryAt(b.place, key)
	return found
}

// Put stores a record, to be kept at least until keepUntil. Retention is not
// validity: a record stays readable until a sweep comes by.
func (b Bucket[T]) Put(tx *Tx, key string, value T, keepUntil time.Time) error {
	kept := &sharedRecord[T]{value, b.decoded}
	encoded, err := strictjson.Marshal(&kept.value)
	if err != nil {
		return fmt.Errorf("encoding a record of %s: %w", b.place.bucket, err)
	}
	if b.decoded == nil {
		return b.PutJSON(tx, key, encoded, keepUntil)
	}
	return tx.put(b.place, record{key, deadlineOf(keepUntil), encoded}, kept)
}

// sharedRecord is a record of a Shared bucket, before it was encoded.
type sharedRecord[T any] struct {
	value T
	table *memo.Table[*T]
}

func (s *sharedRecord[T]) rememberAs(version string) { s.table.Put(version, &s.value) }

// versionOf names an entry's content, since a nonce is new at each write. A store that is opened again remembers nothing.
func (tx *Tx) versionOf(stored entry) string { return tx.db.opening + string(stored.nonce()) }

// PutJSON is Put for a caller that has the record's JSON already, and leaves that unchanged.
func (b Bucket[T]) PutJSON(tx *Tx, key string, encoded []byte, keepUntil time.Time) error {
	return tx.put(b.place, record{key, deadlineOf(keepUntil), encoded}, nil)
}

// Delete removes the record at key, if there is one.
func (b Bucket[T]) Delete(tx *Tx, key string) error {
	if tx.held == nil {
		return bolterrors.ErrTxNotWritable
	}
	if !b.Has(tx, key) {
		return tx.damage
	}
	if err := tx.storeChanges(b.place.bucket); err != nil {
		return err
	}
	delete(tx.held.checked, recordName{b.place.bucket, key})
	return tx.remove(b.place.address(tx.db.key, key))
}

// NextKey returns a key that sorts after each one that it returned before.
func (b Bucket[T]) NextKey(tx *Tx) (string, error) {
	sequence, err := tx.nextSequence(b.place.bucket)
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

func (r Range) holds(key string) bool {
	isPast := r.After == "" || r.Descending && key < r.After || !r.Descending && key > r.After
	return isPast && strings.HasPrefix(key, r.Prefix)
}

// List returns the records in a range. They are copies, so the caller may
// change the bucket while it walks them.
func (b Bucket[T]) List(tx *Tx, span Range) ([]Entry[T], error) {
	var selected []record
	from, to := b.place.bounds(tx.db.key, span)
	for stored := range tx.scan(from, to, span.Descending) {
		if opened, err := tx.open(stored); err == nil && span.holds(opened.key) {
			selected = append(selected, opened)
		}
		if b.place.isOrdered() && span.Limit > 0 && len(selected) == span.Limit {
			break
		}
	}
	if tx.damage != nil {
		return nil, tx.damage
	}
	slices.SortFunc(selected, func(a, b record) int { return strings.Compare(a.key, b.key) })
	if span.Descending {
		slices.Reverse(selected)
	}
	if span.Limit > 0 {
		selected = selected[:min(span.Limit, len(selected))]
	}
	var entries []Entry[T]
	for _, opened := range selected {
		decoded, err := b.decode(opened.content)
		if err != nil {
			return nil, err
		}
		entries = append(entries, Entry[T]{opened.key, decoded})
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

// asWritten reads what encoding/json wrote, without that package's extra pass over the text to validate it.
var asWritten = fastjson.JoinOptions(jsonv1.DefaultOptionsV1(), jsonv1.ReportErrorsWithLegacySemantics(false))

func (b Bucket[T]) decode(content []byte) (record T, err error) {
	if err := fastjson.Unmarshal(content, &record, asWritten); err != nil {
		// It is authentic, so no quarantine is needed: another version of Assent
		// wrote it, or it was damaged before a migration.
		problem := "the store has a record that cannot be read, in " + InWords([]string{b.place.bucket}) +
			"; bring back a backup with assent restore"
		return record, &Fault{problem: problem, cause: errors.New("it does not fit its type")} // and not how, which could quote it
	}
	return record, nil
}
