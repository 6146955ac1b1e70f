package store

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"path/filepath"

	bolt "go.etcd.io/bbolt"

	"github.com/assent/assent/backend/base/seal"
)

// Kind keeps scripted approvals out of real stores: a store opens only as the
// kind that it was created as.
type Kind string

// The kinds of store.
const (
	Real Kind = "real"
	Dev  Kind = "dev"
)

const currentFormat = 3

// The file has three of bbolt's buckets, which are called trees here. The header is
// where every format has it, so that an older Assent can tell that the store is too new.
var (
	recordsTree = []byte("records")
	bodiesTree  = []byte("bodies")
	headerTree  = []byte("singles")

	headerKey    = []byte("format")
	sequencesKey = []byte("sequences") // sealed together with the header, and so vouching for it
)

// header is what can be read without the data key. It is stored as a checksum, which
// formats 1 and 2 leave zero, and JSON. The checksum tells damage from a newer format or another key.
type header struct {
	Version int        `json:"version"`
	Kind    Kind       `json:"kind"`
	DataKey seal.Label `json:"data_key"`
}

const checksumSize = 8

var errForeign = errors.New("it was not written by Assent, or is damaged; choose another --data folder, or bring back a backup with assent restore")

func (db *DB) header() header { return header{currentFormat, db.kind, db.key.Label()} }

func readHeader(tx *bolt.Tx) (found header, _ error) {
	value := get(tx, headerTree, headerKey)
	if len(value) < checksumSize {
		if tx.Bucket(recordsTree) == nil {
			return header{}, errForeign
		}
		return header{}, damaged("its header is missing")
	}
	err := json.Unmarshal(value[checksumSize:], &found)
	checksum := binary.BigEndian.Uint64(value)
	isEarlyFormat := checksum == 0 && tx.Bucket(recordsTree) == nil
	if err != nil || !isEarlyFormat && checksum != uint64(crc32.ChecksumIEEE(value[checksumSize:])) {
		return header{}, damaged("its header is altered")
	}
	return found, nil
}

func get(tx *bolt.Tx, tree, key []byte) []byte {
	if found := tx.Bucket(tree); found != nil {
		return found.Get(key)
	}
	return nil
}

func writeHeader(tx *bolt.Tx, written header, key *seal.Key, sequences map[string]uint64) error {
	tree, treeErr := tx.CreateBucketIfNotExists(headerTree)
	encoded, headerErr := json.Marshal(written)
	counts, err := json.Marshal(sequences)
	if err := errors.Join(treeErr, headerErr, err); err != nil {
		return err
	}
	value := append(binary.BigEndian.AppendUint64(nil, uint64(crc32.ChecksumIEEE(encoded))), encoded...)
	return errors.Join(tree.Put(headerKey, value), tree.Put(sequencesKey, key.Seal(nil, counts, value)))
}

// readSequences returns the last number that NextKey gave out for each bucket.
func readSequences(tx *bolt.Tx, key *seal.Key) (sequences map[string]uint64, _ error) {
	counts, isAuthentic := key.Open(get(tx, headerTree, sequencesKey), get(tx, headerTree, headerKey))
	if !isAuthentic || json.Unmarshal(counts, &sequences) != nil {
		return nil, damaged("its header is altered")
	}
	return sequences, nil
}

// admit refuses a store that this Assent must not open as kind.
func (h header) admit(kind Kind) error {
	switch {
	case h.Kind != kind && kind == Dev:
		return errors.New("it belongs to a real server, and assent dev never opens one; choose another --data folder")
	case h.Kind != kind:
		return errors.New("it belongs to assent dev, and a real server never opens one; choose another --data folder")
	case h.Version < 1 || h.Version > currentFormat:
		return fmt.Errorf("it has format %d and this Assent reads up to %d; install a newer Assent", h.Version, currentFormat)
	}
	return nil
}

// KindIn returns the kind of the store in folder, of whatever format, and changes nothing.
// Its error is fs.ErrNotExist if there is no store, and ErrLocked if a server has it open.
func KindIn(folder string) (Kind, error) {
	found, err := headerIn(folder)
	return found.Kind, err
}

// IsSealed reports whether the store in folder has a format that seals every record. Its errors are those of KindIn.
func IsSealed(folder string) (bool, error) {
	const firstSealedFormat = 3
	found, err := headerIn(folder)
	return found.Version >= firstSealedFormat, err
}

func headerIn(folder string) (header, error) {
	path := filepath.Join(folder, FileName)
	opened, err := openFile(path, readOnly)
	if err != nil {
		return header{}, explainOpening(path, err)
	}
	defer func() { _ = opened.close() }() // nothing was written
	found, err := opened.header()
	if err != nil {
		return header{}, explainOpening(path, err)
	}
	return found, nil
}
