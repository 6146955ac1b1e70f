package testkit

import (
	"bytes"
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

// DamageRecord flips a bit in the sealed content of a bucket's first record, whether or not the server runs.
func (s *Server) DamageRecord(bucket string) {
	DamageRecord(s.Folder(), bucket)
}

// DamageRecord is Server.DamageRecord for the store in a folder.
func DamageRecord(folder, bucket string) {
	content := Must(os.ReadFile(filepath.Join(folder, store.FileName)))
	copied := Must(os.CreateTemp("", "assent-copy-")) // since a server has the lock of the store itself
	defer func() { Check(os.Remove(copied.Name())) }()
	Must(copied.Write(content))
	Check(copied.Close())
	file := Must(bolt.Open(copied.Name(), 0, &bolt.Options{ReadOnly: true}))
	defer func() { Check(file.Close()) }()
	Check(file.View(func(tx *bolt.Tx) error {
		address, value := tx.Bucket([]byte("records")).Cursor().Seek([]byte(bucket + "\x00"))
		if !bytes.HasPrefix(address, []byte(bucket+"\x00")) {
			panic("the store has no record in " + bucket)
		}
		end := value[len(value)-16:]
		for from := 0; bytes.Contains(content[from:], end); { // free pages have earlier copies
			from += bytes.Index(content[from:], end) + 1
			FlipBit(folder, 8*from)
		}
		return nil
	}))
}
