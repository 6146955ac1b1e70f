package store

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	bolt "go.etcd.io/bbolt"

	"github.com/assent/assent/internal/atomicfile"
)

const draftPrefix = FileName + ".draft-"

// create puts a new file in place whole, since a kill or a full disk would otherwise leave an empty one, which never opens.
// If another process has got there first, its store stays.
func create(folder string) error {
	path, draft := filepath.Join(folder, FileName), filepath.Join(folder, draftPrefix+rand.Text())
	file, err := bolt.Open(draft, 0o600, nil)
	if err == nil {
		err = file.Close()
	}
	if err == nil && os.Link(draft, path) != nil && isMissing(path) {
		err = os.Rename(draft, path) // on a file system without links
	}
	if isMissing(path) {
		_ = os.Remove(draft)
		return err
	}
	tidy(folder)
	return nil
}

func isMissing(path string) bool {
	_, err := os.Lstat(path)
	return errors.Is(err, fs.ErrNotExist)
}

// tidy removes all drafts, also those that a kill has left, and makes the store's name durable where the system can.
func tidy(folder string) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), draftPrefix) {
			_ = os.Remove(filepath.Join(folder, entry.Name()))
		}
	}
	_ = atomicfile.SyncFolder(folder)
}
