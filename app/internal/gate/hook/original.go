package hook

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/assent/assent/internal/atomicfile"
)

// original is what an uninstall cannot tell from a file itself: that there
// was none, or that it was blank or had empty lists.
type original struct {
	Existed bool     `json:"existed"`
	Content []byte   `json:"content,omitempty"`
	Folders []string `json:"folders,omitempty"` // that the installation made, the innermost first
	// Undone is the digest of the file without the hook. If the file has changed since, it is the user's, and stays.
	Undone []byte `json:"undone,omitempty"`
}

const originals = "installations"

// noteOriginal is for a first installation. The content is nil if there is no file.
func noteOriginal(path string, content, undone []byte) error {
	if content != nil && bytes.Equal(content, undone) {
		return forgetOriginal(path)
	}
	digest := sha256.Sum256(undone)
	note := original{Existed: content != nil, Content: content, Undone: digest[:]}
	for folder := filepath.Dir(path); folder != filepath.Dir(folder); folder = filepath.Dir(folder) {
		if _, err := os.Lstat(folder); errors.Is(err, fs.ErrNotExist) {
			note.Folders = append(note.Folders, folder)
		}
	}
	encoded, err := json.Marshal(note)
	return errors.Join(err, atomicfile.Write(homeFile(originals, path), encoded, 0o600))
}

// restoreOriginal finishes an uninstall, after the hook has been taken out.
func restoreOriginal(path string) error {
	var note original
	if !readHome(originals, path, &note) {
		return nil
	}
	present, _ := os.ReadFile(path) // one of Assent's own files is gone by now
	if digest := sha256.Sum256(present); !bytes.Equal(digest[:], note.Undone) {
		return forgetOriginal(path)
	}
	if note.Existed {
		return errors.Join(atomicfile.Rewrite(path, note.Content, 0o600), forgetOriginal(path))
	}
	if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for _, folder := range note.Folders {
		_ = os.Remove(folder) // which fails, as it should, if the agent has put anything there
	}
	return forgetOriginal(path)
}

func forgetOriginal(path string) error {
	if err := os.Remove(homeFile(originals, path)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
