package backup

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"filippo.io/age"

	"github.com/assent/assent/backend/base/keys"
	"github.com/assent/assent/backend/base/seal"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/settings"
)

// Target is where a backup is to be restored.
type Target struct {
	Folder string
	Kind   store.Kind
	Force  bool // a store that is there may be put aside
}

// Restored is the outcome of a restore.
type Restored struct {
	MadeAt time.Time
	Aside  string // the folder of the store that was there, if one was
}

// The time of the backup that a store came from, until a server has dealt with that.
var restoredFrom = store.NewSingle[time.Time]("restored_from")

// TakeRestored returns the time of the backup that the store was restored from, once. Otherwise it is zero.
func TakeRestored(tx *store.Tx) (time.Time, error) {
	madeAt, _, err := restoredFrom.Get(tx)
	if err != nil || madeAt.IsZero() {
		return time.Time{}, err
	}
	return madeAt, restoredFrom.Put(tx, time.Time{})
}

// Check refuses a target that Restore would refuse, whatever the backup.
func (t Target) Check() error {
	if found, err := os.Stat(t.Folder); err == nil && !found.IsDir() {
		return fmt.Errorf("%s is not a folder; --data takes the one that holds %s", t.Folder, store.FileName)
	}
	switch kind, err := store.KindIn(t.Folder); {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case errors.Is(err, store.ErrLocked):
		return fmt.Errorf("a server is running on %s; quit it first", t.Folder)
	case errors.Is(err, fs.ErrPermission): // so a server may be running on it
		return err
	case err == nil && kind != t.Kind:
		return fmt.Errorf(
			"%s holds a %s store, which a %s one never replaces; choose another --data folder", t.Folder, kind, t.Kind,
		)
	case !t.Force:
		return fmt.Errorf(
			"%s holds a store already; add --force to put that one aside, or choose another --data folder", t.Folder,
		)
	}
	return nil
}

// Restore puts a backup's store in the target's folder, under a new data key. If it fails, the folder is as it was.
func (t Target) Restore(backup io.Reader, identities []age.Identity) (done Restored, err error) {
	if err := t.Check(); err != nil {
		return Restored{}, err
	}
	found, content, err := open(backup, identities)
	switch {
	case err != nil:
		return Restored{}, err
	case found.Kind == store.Dev && t.Kind != store.Dev:
		return Restored{}, errors.New("this is a backup of assent dev, and a real server never opens one; add --dev, and name a --data folder")
	case found.Kind != t.Kind:
		return Restored{}, errors.New("this is a backup of a real server, and assent dev never opens one; leave out --dev")
	}
	stage, cleanUp, err := makeStage(t.Folder)
	if err != nil {
		return Restored{}, err
	}
	defer cleanUp()
	if err := writeStore(stage, content); err != nil {
		return Restored{}, err
	}
	if err := prepare(stage, found); err != nil {
		return Restored{}, fmt.Errorf("the backup cannot be used: %w", err)
	}
	if err := t.Check(); err != nil { // since a server may have started meanwhile
		return Restored{}, err
	}
	aside, err := swap(stage, t.Folder)
	return Restored{MadeAt: found.MadeAt, Aside: aside}, err
}

func writeStore(folder string, content io.Reader) error {
	file, err := os.OpenFile(filepath.Join(folder, store.FileName), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, content)
	return errors.Join(err, file.Sync(), file.Close())
}

// prepare seals the store anew, reads what a server needs to start, and marks it as restored.
func prepare(folder string, found header) (err error) {
	former, err := seal.ParseKey(found.DataKey)
	if err != nil {
		return fmt.Errorf("its data key %w", err)
	}
	if found.MadeAt.IsZero() {
		return errors.New("it has no date")
	}
	keyStore := seal.KeyStore{Folder: folder, Visiting: true}
	if err := store.Adopt(keyStore, found.Kind, former); err != nil {
		return err
	}
	db, err := store.OpenWith(keyStore, found.Kind)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	_, settingsErr := settings.Load(db, nil, nil)
	return errors.Join(settingsErr, db.View(keys.Require), db.Update(func(tx *store.Tx) error {
		return restoredFrom.Put(tx, found.MadeAt)
	}))
}
