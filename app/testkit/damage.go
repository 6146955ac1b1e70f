package testkit

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"

	bolt "go.etcd.io/bbolt"

	"github.com/assent/assent/backend/base/store"
)

// FlipBit changes one bit of the store in a folder, in place.
func FlipBit(folder string, bit int) {
	file, content := Must(os.OpenFile(filepath.Join(folder, store.FileName), os.O_RDWR, 0)), []byte{0}
	Must(file.ReadAt(content, int64(bit/8)))
	content[0] ^= 1 << (bit % 8)
	Must(file.WriteAt(content, int64(bit/8)))
	Check(file.Close())
}

// DamageBucket flips a bit in the sealed content of each of a bucket's records, whether or not the server runs.
func (s *Server) DamageBucket(bucket string) {
	content := s.StoreBytes()
	for _, end := range s.SealedEnds(content, bucket) {
		for from := 0; bytes.Contains(content[from:], end); { // free pages have earlier copies
			from += bytes.Index(content[from:], end) + 1
			FlipBit(s.Folder(), 8*from)
		}
	}
}

// SealedEnds returns the last bytes of each of a bucket's records, by which they can be found in a store's content.
func (s *Server) SealedEnds(content []byte, bucket string) (ends [][]byte) {
	copied := filepath.Join(s.T.TempDir(), store.FileName) // since a server has the lock of the store itself
	Check(os.WriteFile(copied, content, 0o600))
	file, prefix := Must(bolt.Open(copied, 0, &bolt.Options{ReadOnly: true})), []byte(bucket+"\x00")
	defer func() { Check(file.Close()) }()
	Check(file.View(func(tx *bolt.Tx) error {
		cursor := tx.Bucket([]byte("records")).Cursor()
		address, value := cursor.Seek(prefix)
		if !bytes.HasPrefix(address, prefix) {
			return errors.New("the store has no record in " + bucket)
		}
		for ; bytes.HasPrefix(address, prefix); address, value = cursor.Next() {
			ends = append(ends, bytes.Clone(value[len(value)-16:]))
		}
		return nil
	}))
	return ends
}
