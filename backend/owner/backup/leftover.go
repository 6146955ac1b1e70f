package backup

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/assent/assent/backend/base/store"
)

// Unsealed returns the names of the folders that restores have left in a
// data folder, and whose stores may hold plain text.
func Unsealed(folder string) (names []string) {
	entries, _ := os.ReadDir(folder) // whoever opens the store reports a folder that cannot be read
	for _, entry := range entries {
		if name := entry.Name(); strings.HasPrefix(name, asidePrefix) || strings.HasPrefix(name, stagePrefix) {
			if isSealed, err := store.IsSealed(filepath.Join(folder, name)); !isSealed && !errors.Is(err, fs.ErrNotExist) {
				names = append(names, name)
			}
		}
	}
	return names
}
