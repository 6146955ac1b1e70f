//go:build !windows

package autostart

import (
	"os"

	"github.com/assent/assent/internal/atomicfile"
)

func starts(program string) (bool, error) {
	path, err := entryPath()
	if err != nil {
		return false, err
	}
	content, err := os.ReadFile(path)
	return err == nil && entryStarts(string(content), program), unlessMissing(err)
}

func add(program string) error {
	path, err := entryPath()
	if err != nil {
		return err
	}
	return atomicfile.Write(path, []byte(entry(program)), 0o644)
}

func remove() error {
	path, err := entryPath()
	if err != nil {
		return err
	}
	return unlessMissing(os.Remove(path))
}
