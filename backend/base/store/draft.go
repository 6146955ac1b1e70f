package store

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	bolt "go.etcd.io/bbolt"

	"github.com/assent/assent/backend/base/seal"
	"github.com/assent/assent/internal/atomicfile"
)

// A new, migrated or repaired store is written as a draft, and gets its name only when it is whole.
// So a kill or a full disk leaves what was there before, and the new file holds nothing but live records.
const draftPrefix = FileName + ".draft-"

// writeDraft hands a durable draft to install, and removes whatever is then left under the draft's name.
func writeDraft(folder string, write func(*os.File) error, install func(path string) error) error {
	draft, err := os.CreateTemp(folder, draftPrefix)
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(draft.Name()) }()
	err = write(draft)
	if err := errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return err
	}
	if err := install(draft.Name()); err != nil {
		return err
	}
	_ = atomicfile.SyncFolder(folder) // which not every system can do
	return nil
}

// removeDrafts removes those that a kill has left. Hold the store's lock.
func removeDrafts(folder string) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), draftPrefix) {
			_ = os.Remove(filepath.Join(folder, entry.Name()))
		}
	}
}

func isMissing(path string) bool {
	_, err := os.Lstat(path)
	return errors.Is(err, fs.ErrNotExist)
}

// builder fills a draft.
type builder struct {
	db        *DB
	sequences map[string]uint64
	waiting   []placedRecord
	size      int
	err       error
}

type placedRecord struct {
	place  place
	record record
}

// build writes a store of the current format with what fill adds, and hands it to install.
func build(folder string, kind Kind, key *seal.Key, fill func(*builder) error, install func(path string) error) error {
	return writeDraft(folder, func(draft *os.File) (err error) {
		if err := format(draft.Name(), kind, key); err != nil {
			return err
		}
		opened, err := openFile(draft.Name(), readWrite)
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, opened.close()) }()
		opened.bolt.NoSync, opened.isDraft = true, true // it is synced once, at the end
		b := &builder{db: newDB(opened, kind, key), sequences: map[string]uint64{}}
		if err := fill(b); err != nil {
			return err
		}
		return b.flush()
	}, install)
}

// format turns an empty file into an empty store.
func format(path string, kind Kind, key *seal.Key) error {
	opened, err := bolt.Open(path, 0o600, &bolt.Options{NoSync: true, NoGrowSync: true})
	if err != nil {
		return err
	}
	err = opened.Update(func(tx *bolt.Tx) error {
		return errors.Join(startChain(tx, key), writeHeader(
			tx, header{currentFormat, kind, key.Label()}, key, map[string]uint64{},
		))
	})
	return errors.Join(err, opened.Close())
}

// add takes a record, whose content must stay as it is. An error comes from the last flush.
func (b *builder) add(bucket string, added record) {
	const maxRecords, maxBytes = 2000, 8 << 20 // bbolt splits pages only at a commit, and slows down until then
	b.waiting = append(b.waiting, placedRecord{placeOf(bucket), added})
	b.size += len(added.content)
	if len(b.waiting) == maxRecords || b.size > maxBytes {
		_ = b.flush()
	}
}

func (b *builder) flush() error {
	waiting := b.waiting
	b.waiting, b.size = nil, 0
	if b.err != nil || len(waiting) == 0 && len(b.sequences) == 0 {
		return b.err
	}
	b.err = b.db.Update(func(tx *Tx) error {
		for _, each := range waiting {
			if err := tx.put(each.place, each.record, nil); err != nil {
				return err
			}
		}
		tx.memory.sequences = b.sequences
		tx.rewriteHeader()
		return nil
	})
	return b.err
}
