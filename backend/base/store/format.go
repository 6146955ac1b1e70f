package store

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"time"

	bolt "go.etcd.io/bbolt"
)

// Kind keeps scripted approvals out of real stores: a store opens only as the
// kind that it was created as.
type Kind string

// The kinds of store.
const (
	Real Kind = "real"
	Dev  Kind = "dev"
)

// A migration rewrites a store from one format to the next.
type migration func(*Tx) error

// migrations[i] turns format i+1 into format i+2, so the current format is
// len(migrations)+1. Append to it; never change a released step.
var migrations = []migration{setSecretsApart}

// Unsealed holds the secrets that format 1 kept in plain text, until the package seal has a key for them.
var Unsealed = NewBucket[json.RawMessage]("secrets_unsealed")

// setSecretsApart leads to format 2, in which secrets are sealed. A build that reads only
// format 1 must refuse such a store, since it would find no keys and make new ones.
func setSecretsApart(tx *Tx) error {
	singles := NewBucket[json.RawMessage]("singles")
	for _, name := range []string{"keys", "vapid"} {
		plain, found, err := singles.Get(tx, name)
		if found {
			err = errors.Join(Unsealed.Put(tx, name, plain, Forever), singles.Delete(tx, name))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

type format struct {
	Version int  `json:"version"`
	Kind    Kind `json:"kind"`
}

var formatRecord = NewSingle[format]("format")

// upgrade stamps a new store, or brings an old one to the current format. It
// runs in one transaction, so a failed step leaves the store as it was.
func upgrade(tx *Tx, kind Kind, steps []migration) error {
	current := format{Version: len(steps) + 1, Kind: kind}
	stored, found, err := formatRecord.Get(tx)
	if err != nil {
		return err
	}
	if !found {
		if name, _ := tx.bolt.Cursor().First(); name != nil {
			return errors.New("it was not written by Assent")
		}
		return formatRecord.Put(tx, current)
	}
	switch {
	case stored.Kind != kind && kind == Dev:
		return errors.New("it belongs to a real server, and assent dev never opens one; choose another --data folder")
	case stored.Kind != kind:
		return errors.New("it belongs to assent dev, and a real server never opens one; choose another --data folder")
	case stored.Version < 1 || stored.Version > current.Version:
		return fmt.Errorf("it has format %d and this Assent reads up to %d; install a newer Assent", stored.Version, current.Version)
	case stored.Version == current.Version:
		return nil
	}
	for version := stored.Version; version < current.Version; version++ {
		if err := steps[version-1](tx); err != nil {
			return fmt.Errorf("upgrading it from format %d: %w", version, err)
		}
	}
	return formatRecord.Put(tx, current)
}

// KindIn returns the kind of the store in folder, of whatever format, and changes nothing.
// Its error is fs.ErrNotExist if there is no store, and ErrLocked if a server has it open.
func KindIn(folder string) (Kind, error) {
	path := filepath.Join(folder, FileName)
	var stored format
	err := surviveDamage(func() error {
		file, err := bolt.Open(path, 0, &bolt.Options{ReadOnly: true, Timeout: 150 * time.Millisecond})
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }() // nothing was written
		return file.View(func(tx *bolt.Tx) (err error) {
			if stored, _, err = formatRecord.Get(&Tx{bolt: tx}); err == nil && stored.Kind == "" {
				return errors.New("it was not written by Assent")
			}
			return err
		})
	})
	if err != nil {
		return "", explainOpening(path, err)
	}
	return stored.Kind, nil
}

// Check returns an error unless each page of the store is sound, and is either in use or free. Writes wait for part of it.
func (db *DB) Check() error {
	// bbolt's check has a goroutine of its own, where a read outside the file would end the process. So read it all here first.
	if err := db.View(func(tx *Tx) error {
		return tx.bolt.ForEach(func(_ []byte, bucket *bolt.Bucket) error {
			if bucket == nil {
				return damaged("a record is outside every bucket")
			}
			return bucket.ForEach(func(key, value []byte) error {
				_, _ = crc32.ChecksumIEEE(key), crc32.ChecksumIEEE(value)
				return nil
			})
		})
	}); err != nil {
		return err
	}
	return db.Update(func(tx *Tx) (err error) {
		for range tx.bolt.Check() {
			err = damaged("its pages do not agree") // and not how, which could quote a record
		}
		return err
	})
}

// EraseFreePages overwrites what is left in the file of records that were replaced or
// deleted. Nothing else may be using the store, since a reader may still need such a page.
func (db *DB) EraseFreePages() error {
	file, err := os.OpenFile(db.bolt.Path(), os.O_RDWR, 0)
	if err != nil {
		return unwritable(err)
	}
	defer file.Close()
	// What counts as free must be so in this very file, which was opened by name: it is ours if it has our lock.
	if _, err := KindIn(filepath.Dir(file.Name())); !errors.Is(err, ErrLocked) {
		return errors.New("another file has taken the store's place; start Assent again")
	}
	if err := db.Check(); err != nil {
		return err
	}
	return db.Update(func(tx *Tx) error {
		size := db.bolt.Info().PageSize
		content, blank := make([]byte, size), make([]byte, size)
		for id := 0; ; id++ {
			page, err := tx.bolt.Page(id) // nil past the last one, where a commit that was cut off may have written
			if err != nil {
				return err
			}
			if page != nil && page.Type != "free" {
				continue
			}
			offset := int64(id) * int64(size)
			read, err := file.ReadAt(content, offset)
			if !bytes.Equal(content[:read], blank[:read]) {
				_, err = file.WriteAt(blank[:read], offset)
			}
			if errors.Is(err, io.EOF) {
				return unwritable(file.Sync())
			}
			if err != nil {
				return unwritable(err)
			}
		}
	})
}
