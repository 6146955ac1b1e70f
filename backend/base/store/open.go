package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/assent/assent/backend/base/seal"
)

// Open is OpenWith for a store whose data key is in a file.
func Open(folder string, kind Kind) (*DB, error) {
	return OpenWith(seal.KeyStore{Folder: folder}, kind)
}

// OpenWith opens the store in a key store's folder, and creates both if they are missing. It
// migrates a store of an older format. It refuses one of another kind or of a newer format, one
// whose structure is damaged, and one whose data key cannot be read.
func OpenWith(keys seal.KeyStore, kind Kind) (*DB, error) {
	keys.Keyring = keys.Keyring && kind == Real
	if err := os.MkdirAll(keys.Folder, 0o700); err != nil {
		return nil, fmt.Errorf("cannot create the data folder: %w", err)
	}
	db, err := open(keys, kind)
	if err != nil {
		return nil, explainOpening(filepath.Join(keys.Folder, FileName), err)
	}
	return db, nil
}

func open(keys seal.KeyStore, kind Kind) (*DB, error) {
	path := filepath.Join(keys.Folder, FileName)
	if isMissing(path) {
		if err := create(keys, kind); err != nil {
			return nil, err
		}
	}
	opened, found, err := openSound(path, kind)
	if err != nil {
		return nil, err
	}
	removeDrafts(keys.Folder)
	if found.Version < currentFormat {
		if err := migrate(opened, found, keys); err != nil {
			return nil, fmt.Errorf("upgrading it from format %d: %w", found.Version, err)
		}
		return open(keys, kind)
	}
	key, err := keys.Fetch(found.DataKey)
	if err != nil {
		return nil, errors.Join(err, opened.close())
	}
	opened.rescueKey = func() error { return keys.PutBack(key) }
	db := newDB(opened, kind, key)
	if err := db.start(keys); err != nil {
		return nil, errors.Join(err, opened.close())
	}
	return db, nil
}

// openSound takes the lock of a file whose structure is sound, and which may be opened as kind.
func openSound(path string, kind Kind) (*file, header, error) {
	looked, err := openFile(path, readOnly)
	if err != nil {
		return nil, header{}, err
	}
	_, err = looked.checkPages(false)
	if err := errors.Join(err, looked.close()); err != nil {
		return nil, header{}, err
	}
	opened, err := openFile(path, readWrite)
	if err != nil {
		return nil, header{}, err
	}
	found, err := opened.header()
	if err == nil {
		err = found.admit(kind)
	}
	if err != nil {
		return nil, header{}, errors.Join(err, opened.close())
	}
	return opened, found, nil
}

// create makes an empty store with a new data key. If another process has got there first, its store stays.
func create(keys seal.KeyStore, kind Kind) error {
	if err := requireNotLost(keys.Folder); err != nil {
		return err
	}
	key, err := keys.Create()
	if err != nil {
		return err
	}
	path := filepath.Join(keys.Folder, FileName)
	err = build(keys.Folder, kind, key, func(*builder) error { return nil }, func(draft string) error {
		switch {
		case os.Link(draft, path) == nil:
			return nil
		case isMissing(path):
			return os.Rename(draft, path) // on a file system without links
		}
		return fs.ErrExist
	})
	if err == nil {
		return nil
	}
	keys.Discard(key)
	if isMissing(path) {
		return err
	}
	return nil
}

// start finishes what earlier runs have left for it. Each step is repeated if a crash cuts it off.
func (db *DB) start(keys seal.KeyStore) error {
	hasMoved := keys.Settle(db.key)
	if err := db.Update(func(tx *Tx) error { // which also authenticates the header
		if hasMoved {
			tx.rewriteHeader()
		}
		return nil
	}); err != nil {
		return err
	}
	if db.key.Label().Place == seal.Keyring {
		if err := keys.RemoveFile(db.key); err != nil {
			return err
		}
	}
	if err := db.recordReplacement(); err != nil {
		return err
	}
	return db.eraseIfDue()
}

// Adopt seals a copy of a store, of any format, under a data key of its own. The
// copy is in the key store's folder, and came with former.
func Adopt(keys seal.KeyStore, kind Kind, former *seal.Key) error {
	old, found, err := openSound(filepath.Join(keys.Folder, FileName), kind)
	if err != nil {
		return err
	}
	defer func() { _ = old.close() }() // nothing was written
	label, err := labelOf(old, found)
	switch {
	case err != nil:
		return err
	case label.ID != "" && label.ID != former.Label().ID:
		return errors.New("its data key is not the one that sealed its store")
	}
	key, err := keys.Create()
	if err != nil {
		return err
	}
	return rewrite(old, kind, key, func(b *builder) error {
		if found.Version < currentFormat {
			return copyEarlyFormat(old, former, b)
		}
		findings, err := newDB(old, kind, former).survey(b)
		return errors.Join(err, findings.fault())
	})
}

// rewrite puts a new store in the place of an open one, and closes that if it has to.
func rewrite(old *file, kind Kind, key *seal.Key, fill func(*builder) error) error {
	path, err := filepath.EvalSymlinks(old.path) // else the old file would stay behind the link
	if err != nil {
		return err
	}
	return build(filepath.Dir(path), kind, key, fill, func(draft string) error {
		if os.Rename(draft, path) == nil {
			return nil
		}
		return errors.Join(old.close(), os.Rename(draft, path)) // Windows replaces no file that is open
	})
}
