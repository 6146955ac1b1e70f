package store

import (
	"bytes"
	"encoding/binary"
	"slices"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/assent/assent/backend/base/seal"
)

// A stored value is a link (see chain.go), a deadline and a box. The box holds the record's key and content,
// and is sealed together with the address and the deadline. The head of a value ends with the box's nonce.
const (
	linkSize     = len(seal.Tag{})
	deadlineSize = 8
	boxStart     = linkSize + deadlineSize
	headSize     = boxStart + seal.NonceSize
)

// bbolt rewrites a record whenever one near it changes. So a value of more than maxInline bytes keeps
// only its head in place, and the rest is in the tree of bodies, in pieces under the nonce and a number.
const (
	maxInline = 8 << 10
	pieceSize = 16 << 10
)

// deadline is the end of a record's retention in Unix seconds, or zero for Forever.
type deadline uint64

func deadlineOf(keepUntil time.Time) deadline {
	if keepUntil.IsZero() {
		return 0
	}
	return deadline(max(keepUntil.Unix(), 0)) + 1 // rounded up
}

func (d deadline) isBefore(other deadline) bool { return d != 0 && d < other }

// record is what an entry holds.
type record struct {
	key      string
	deadline deadline
	content  []byte
}

// entry is a record as the file has it. It is valid only during its transaction, and its methods need a whole head.
type entry struct{ address, value []byte }

func (e entry) deadline() deadline { return deadline(binary.BigEndian.Uint64(e.value[linkSize:])) }

func (e entry) nonce() []byte { return e.value[boxStart:headSize] }

func (e entry) hasBodyApart() bool { return len(e.value) == headSize }

func (e entry) context() []byte { return slices.Concat(e.value[linkSize:boxStart], e.address) }

// sealedSize is the length of a record's value, with its body in place.
func (r record) sealedSize() int {
	var keySize [binary.MaxVarintLen64]byte
	return boxStart + seal.Overhead + binary.PutUvarint(keySize[:], uint64(len(r.key))) + len(r.key) + len(r.content)
}

// sealed returns the entry of a record, with no link yet.
func (r record) sealed(key *seal.Key, address []byte) entry {
	buffer := make([]byte, headSize, r.sealedSize())
	binary.BigEndian.PutUint64(buffer[linkSize:], uint64(r.deadline))
	buffer = append(append(binary.AppendUvarint(buffer, uint64(len(r.key))), r.key...), r.content...)
	made := entry{address, buffer}
	made.value = key.Seal(buffer[:boxStart], buffer[headSize:], made.context()) // in place
	return made
}

// unseal returns an entry's record, and whether it is authentic.
func (tx *Tx) unseal(stored entry) (record, bool) {
	if len(stored.value) < headSize {
		return record{}, false
	}
	box := stored.value[boxStart:]
	if stored.hasBodyApart() {
		parts := [][]byte{box}
		for _, piece := range tx.pieces(stored) {
			parts = append(parts, piece.value)
		}
		box = slices.Concat(parts...)
	}
	plain, isAuthentic := tx.db.key.Open(box, stored.context())
	if !isAuthentic {
		return record{}, false
	}
	keySize, read := binary.Uvarint(plain)
	return record{string(plain[read:][:keySize]), stored.deadline(), plain[read:][keySize:]}, true
}

func (tx *Tx) open(stored entry) (record, error) {
	opened, isAuthentic := tx.unseal(stored)
	if !isAuthentic {
		return record{}, tx.fail(damaged("a record is not as it was sealed", bucketAt(stored.address)))
	}
	return opened, nil
}

func (tx *Tx) bodies() *bolt.Bucket { return tx.bolt.Bucket(bodiesTree) }

func (tx *Tx) pieces(of entry) (pieces []entry) {
	if !of.hasBodyApart() || tx.bodies() == nil {
		return nil
	}
	cursor := tx.bodies().Cursor()
	for key, value := cursor.Seek(of.nonce()); bytes.HasPrefix(key, of.nonce()); key, value = cursor.Next() {
		pieces = append(pieces, entry{key, value})
	}
	return pieces
}

// setBodyApart stores the body of a large entry, and returns what stays in place.
func (tx *Tx) setBodyApart(whole entry) (entry, error) {
	if len(whole.value) <= maxInline {
		return whole, nil
	}
	if tx.bodies() == nil {
		return entry{}, tx.fail(damaged("a tree is missing"))
	}
	var number uint32
	for piece := range slices.Chunk(whole.value[headSize:], pieceSize) {
		if err := tx.replace(tx.bodies(), binary.BigEndian.AppendUint32(slices.Clone(whole.nonce()), number), nil, piece); err != nil {
			return entry{}, err
		}
		number++
	}
	return entry{whole.address, whole.value[:headSize]}, nil
}

func (tx *Tx) removeBody(of entry) error {
	for _, piece := range tx.pieces(of) {
		if err := tx.replace(tx.bodies(), piece.address, piece.value, nil); err != nil {
			return err
		}
	}
	return nil
}
