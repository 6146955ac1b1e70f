// Package atomicfile replaces a file whole or not at all.
//
// Use [Write] in place of os.WriteFile where a crash must not leave half a file.
package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
)

// Write puts data at path, durably. Folders that it has to make are their owner's alone.
func Write(path string, data []byte, mode fs.FileMode) error { return write(path, data, mode, nil) }

// write gives the file the owner of like, unless that is nil.
func write(path string, data []byte, mode fs.FileMode, like fs.FileInfo) error {
	folder := filepath.Dir(path)
	err := os.MkdirAll(folder, 0o700)
	var file *os.File
	if err == nil {
		file, err = os.CreateTemp(folder, ".saving-*")
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	_, err = file.Write(data)
	err = errors.Join(err, file.Sync(), file.Close(), handOver(file.Name(), like), os.Chmod(file.Name(), mode))
	if err == nil {
		err = os.Rename(file.Name(), path)
	}
	if err != nil {
		return errors.Join(fmt.Errorf("cannot write %s: %w", path, err), os.Remove(file.Name()))
	}
	return nil
}

// SyncFolder makes the names in a folder durable.
func SyncFolder(path string) error {
	if runtime.GOOS == "windows" { // which has no such call
		return nil
	}
	folder, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(folder.Sync(), folder.Close())
}
