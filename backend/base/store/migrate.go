package store

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"slices"

	bolt "go.etcd.io/bbolt"

	"github.com/assent/assent/backend/base/seal"
)

// In formats 1 and 2, each bucket is a tree of its own, and a value is a deadline and plain content. Format 1 has
// the server's keys among the singles, as format 3 does. Format 2 seals only those, and names its data key in a single.
const (
	earlyLabel    = "data_key"
	earlySecrets  = "secrets"
	earlyUnsealed = "secrets_unsealed" // where an upgrade to format 2 that was cut off has left the keys
	earlySchedule = "retention"
)

// earlyKeyRecord is format 2's record of its data key.
type earlyKeyRecord struct {
	seal.Label
	Secrets []string `json:"secrets"` // each that was ever stored
}

func readEarlyKeyRecord(tx *bolt.Tx) (found earlyKeyRecord, _ error) {
	value := get(tx, []byte(singles), []byte(earlyLabel))
	if value == nil && tx.Bucket([]byte(earlySecrets)) == nil {
		return found, nil
	}
	if len(value) < deadlineSize || json.Unmarshal(value[deadlineSize:], &found) != nil || found.ID == "" {
		return found, damaged("it has sealed keys, and has lost the record of their data key", singles)
	}
	return found, nil
}

// labelOf returns what a store of any format knows of its data key, which is nothing if it has never had one.
func labelOf(opened *file, found header) (seal.Label, error) {
	if found.Version == currentFormat {
		return found.DataKey, nil
	}
	var early earlyKeyRecord
	err := opened.view(func(tx *bolt.Tx) (err error) {
		early, err = readEarlyKeyRecord(tx)
		return err
	})
	return early.Label, err
}

// migrate replaces a store of format 1 or 2 with one of the current format, and
// closes it. If it fails, the old store is as it was.
func migrate(old *file, found header, keys seal.KeyStore) error {
	defer func() { _ = old.close() }() // nothing was written
	key, err := checkEarlyFormat(old, found, keys)
	needsKey := err == nil && key == nil
	if needsKey {
		key, err = keys.Create()
	}
	if err != nil {
		return err
	}
	err = rewrite(old, found.Kind, key, func(b *builder) error { return copyEarlyFormat(old, key, b) })
	if err != nil && needsKey {
		keys.Discard(key)
	}
	return err
}

// checkEarlyFormat refuses a store of format 1 or 2 whose structure is damaged, or whose
// data key cannot be read. It returns that key, or nil if the store has never had one.
func checkEarlyFormat(old *file, found header, keys seal.KeyStore) (*seal.Key, error) {
	if _, err := old.checkPages(true); err != nil {
		return nil, err
	}
	label, err := labelOf(old, found)
	if err != nil || label.ID == "" {
		return nil, err
	}
	return keys.Fetch(label)
}

func copyEarlyFormat(old *file, key *seal.Key, to *builder) error {
	return old.view(func(tx *bolt.Tx) error {
		if err := copyEarlySecrets(tx, key, to); err != nil {
			return err
		}
		return tx.ForEach(func(name []byte, tree *bolt.Bucket) error {
			switch bucket := string(name); bucket {
			case earlySecrets, earlySchedule:
				return nil
			case earlyUnsealed:
				return copyEarlyBucket(tree, singles, to)
			default:
				return copyEarlyBucket(tree, bucket, to)
			}
		})
	})
}

func copyEarlyBucket(tree *bolt.Bucket, bucket string, to *builder) error {
	if tree.Sequence() > 0 {
		to.sequences[bucket] = tree.Sequence()
	}
	return tree.ForEach(func(key, value []byte) error {
		if len(value) < deadlineSize {
			return damaged("a record is cut short", bucket)
		}
		isInHeader := bucket == singles && (string(key) == string(headerKey) || string(key) == earlyLabel)
		if !isInHeader {
			to.add(bucket, record{string(key), deadline(binary.BigEndian.Uint64(value)), slices.Clone(value[deadlineSize:])})
		}
		return to.err
	})
}

func copyEarlySecrets(tx *bolt.Tx, key *seal.Key, to *builder) error {
	known, err := readEarlyKeyRecord(tx)
	if err != nil {
		return err
	}
	for _, name := range known.Secrets {
		var box []byte
		if value := get(tx, []byte(earlySecrets), []byte(name)); len(value) > deadlineSize {
			_ = json.Unmarshal(value[deadlineSize:], &box) // which then does not open
		}
		content, isAuthentic := key.OpenFormat2(box, name)
		if !isAuthentic {
			return damaged(errors.New("a sealed key is missing or altered, and Assent never replaces a key"), singles)
		}
		to.add(singles, record{key: name, content: content})
	}
	return nil
}
