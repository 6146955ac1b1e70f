package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// Rewrite is Write for a file that somebody else keeps, such as another program's settings.
// The file keeps its mode, its owner and the links to it. A new one gets newMode, and its folder's owner.
func Rewrite(path string, data []byte, newMode fs.FileMode) error {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return create(path, data, newMode)
	}
	if err == nil {
		path, err = filepath.EvalSymlinks(path)
	}
	if err != nil {
		return err
	}
	if !canReplace(info) {
		return overwrite(path, data, info.Size())
	}
	return write(path, data, info.Mode().Perm(), info)
}

// overwrite changes a file in place. It claims the room that it needs first, so that a full disk leaves the old text.
func overwrite(path string, data []byte, oldSize int64) error {
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	defer file.Close()
	size := int64(len(data))
	if _, err := file.WriteAt(data[min(oldSize, size):], oldSize); err != nil {
		return errors.Join(err, file.Truncate(oldSize))
	}
	_, err = file.WriteAt(data, 0)
	return errors.Join(err, file.Truncate(size), file.Sync())
}

func create(path string, data []byte, mode fs.FileMode) error {
	folder, err := prepare(path)
	if err != nil {
		return err
	}
	return write(path, data, mode, folder)
}

// prepare makes the folders above a path that does not exist, and describes the nearest one that did.
func prepare(path string) (fs.FileInfo, error) {
	if target, err := os.Readlink(path); err == nil {
		return nil, fmt.Errorf("%s was left as it is: it is a link to %s, which does not exist", path, target)
	}
	folder := filepath.Dir(path)
	existing, err := os.Stat(folder)
	if !errors.Is(err, fs.ErrNotExist) || folder == path {
		return existing, err
	}
	if existing, err = prepare(folder); err != nil {
		return nil, err
	}
	if err := os.Mkdir(folder, 0o700); err != nil {
		return nil, err
	}
	return existing, handOver(folder, existing)
}
