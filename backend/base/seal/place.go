package seal

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/assent/assent/internal/atomicfile"
)

const restoreHint = "bring back a backup with assent restore"

const filePrefix, fileSuffix = "assent-", ".key"

// IsKeyFile reports whether a name in a store's folder is that of a data key.
func IsKeyFile(name string) bool {
	return strings.HasPrefix(name, filePrefix) && strings.HasSuffix(name, fileSuffix)
}

func (k KeyStore) path(id string) string { return filepath.Join(k.Folder, filePrefix+id+fileSuffix) }

// Fetch returns the key that a label names, from the one place that it names. A key
// that is missing, locked, wrong or damaged is an error.
func (k KeyStore) Fetch(known Label) (*Key, error) {
	read, where := k.readFile, k.path(known.ID)
	if known.Place == Keyring {
		read, where = k.readKeyring, fmt.Sprintf("%q in the OS keyring", account(known.ID))
	}
	text, err := read(known.ID)
	if err != nil {
		return nil, fmt.Errorf("the store's data key, %s, %w", where, err)
	}
	key, err := ParseKey(text)
	if err == nil && key.label.ID != known.ID {
		err = errors.New("is not the one that sealed it")
	}
	if err != nil {
		return nil, fmt.Errorf("the store's data key, %s, %w; put the right one back, or %s", where, err, restoreHint)
	}
	key.label = known
	return key, nil
}

var errMissing = errors.New("is missing, and Assent never replaces a key; put it back, or " + restoreHint)

func (k KeyStore) readFile(id string) (string, error) {
	found, err := os.Stat(k.path(id))
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return "", errMissing
	case err == nil && found.Mode().Perm()&0o077 != 0 && runtime.GOOS != "windows":
		return "", errors.New("is open to other accounts; run chmod 600 on it")
	}
	text, err := os.ReadFile(k.path(id))
	if err != nil {
		return "", fmt.Errorf("cannot be read (%w); check that it belongs to this account", err)
	}
	return string(text), nil
}

func (k KeyStore) writeFile(key *Key) error {
	if err := atomicfile.Write(k.path(key.label.ID), []byte(key.Export()+"\n"), 0o600); err != nil {
		return err
	}
	return atomicfile.SyncFolder(k.Folder) // else a power cut could keep the store's commit and lose the file's name
}

// PutBack writes a key's file again, if the key lives in one and that has been deleted.
func (k KeyStore) PutBack(key *Key) error {
	if _, err := os.Lstat(k.path(key.label.ID)); key.label.Place == File && errors.Is(err, fs.ErrNotExist) {
		return k.writeFile(key)
	}
	return nil
}

// RemoveFile removes a key's file, if it has one.
func (k KeyStore) RemoveFile(key *Key) error {
	if err := os.Remove(k.path(key.label.ID)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
