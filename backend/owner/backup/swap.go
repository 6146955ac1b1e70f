package backup

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/assent/assent/backend/base/seal"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/atomicfile"
)

const stagePrefix, asidePrefix = ".restoring-", "replaced-"

// makeStage makes a folder inside another, so that a rename can move files out of it.
// Its cleanUp also removes each folder that had to be made for it and has stayed empty.
func makeStage(folder string) (stage string, cleanUp func(), err error) {
	var made []string
	for missing := filepath.Clean(folder); !exists(missing) && missing != filepath.Dir(missing); missing = filepath.Dir(missing) {
		made = append(made, missing)
	}
	cleanUp = func() {
		_ = os.RemoveAll(stage) // what is left of it is of no use to a server
		for _, each := range made {
			_ = os.Remove(each)
		}
	}
	if err = os.MkdirAll(folder, 0o700); err == nil {
		stage, err = os.MkdirTemp(folder, stagePrefix)
	}
	if err != nil {
		cleanUp()
		return "", nil, fmt.Errorf("cannot write in the data folder: %w", err)
	}
	return stage, cleanUp, nil
}

// removeStages also removes those of restores that were killed, which hold a decrypted store.
func removeStages(folder string) {
	entries, _ := os.ReadDir(folder) // the restore is done in any case
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), stagePrefix) {
			_ = os.RemoveAll(filepath.Join(folder, entry.Name()))
		}
	}
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return !errors.Is(err, fs.ErrNotExist)
}

func keyFilesIn(folder string) (names []string, _ error) {
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		if seal.IsKeyFile(entry.Name()) {
			names = append(names, entry.Name())
		}
	}
	return names, err
}

// swap moves a store and its key from stage to folder. One rename decides, so
// that at every moment the folder holds a whole store, the old or the new, with its key.
func swap(stage, folder string) (aside string, _ error) {
	oldKeys, oldErr := keyFilesIn(folder)
	newKeys, newErr := keyFilesIn(stage)
	if err := errors.Join(oldErr, newErr); err != nil {
		return "", err
	}
	var err error
	if exists(filepath.Join(folder, store.FileName)) {
		aside, err = keepAside(folder, append([]string{store.FileName}, oldKeys...))
	}
	for _, name := range append(newKeys, store.FileName) {
		if err == nil {
			err = atomicfile.SyncFolder(folder)
		}
		if err == nil && name == store.FileName {
			err = requireStopped(folder)
		}
		if err == nil {
			err = os.Rename(filepath.Join(stage, name), filepath.Join(folder, name))
		}
	}
	if err != nil {
		remove(folder, newKeys)
		return "", errors.Join(fmt.Errorf("cannot put the store in place: %w", err), os.RemoveAll(aside))
	}
	if atomicfile.SyncFolder(folder) == nil && aside != "" { // until then, a power cut could bring the old store back
		remove(folder, oldKeys)
	}
	removeStages(folder)
	return aside, nil
}

// requireStopped looks for a server that has started during the syncs. It would go on writing to the old store.
func requireStopped(folder string) error {
	if _, err := store.KindIn(folder); errors.Is(err, store.ErrLocked) {
		return err
	}
	return nil
}

// keepAside puts files in a new folder too, which a server can be started on.
func keepAside(folder string, names []string) (aside string, err error) {
	if aside, err = os.MkdirTemp(folder, asidePrefix+time.Now().Format("20060102-150405")+"-"); err != nil {
		return "", err
	}
	for _, name := range names {
		path := filepath.Join(folder, name)
		if target, err := filepath.EvalSymlinks(path); err == nil { // a second symbolic link would keep nothing
			path = target
		}
		if err := linkOrCopy(path, filepath.Join(aside, name)); err != nil {
			return aside, fmt.Errorf("%w; move the old store away yourself", err)
		}
	}
	return aside, atomicfile.SyncFolder(aside)
}

// linkOrCopy prefers a hard link, which needs no space. Some file systems have none, and none reaches another disk.
func linkOrCopy(from, to string) error {
	if os.Link(from, to) == nil {
		return nil
	}
	source, err := os.Open(from)
	if err != nil {
		return err
	}
	defer source.Close()
	copied, err := os.OpenFile(to, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = io.Copy(copied, source)
	return errors.Join(err, copied.Sync(), copied.Close())
}

func remove(folder string, keyFiles []string) {
	for _, name := range keyFiles {
		_ = os.Remove(filepath.Join(folder, name)) // a key that stays is one that no store here names
	}
}
