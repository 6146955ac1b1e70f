package codingagents

import (
	"os"
	"path/filepath"

	"github.com/pelletier/go-toml/v2"

	"github.com/assent/assent/app/internal/gate/hook"
)

// ObstacleTo returns why an agent would not run the hooks in a settings file, or nil.
func ObstacleTo(dialect hook.Dialect, path string) *hook.Obstacle {
	folder, _ := os.Getwd() // without one, nothing is found in it
	if !filepath.IsAbs(path) {
		path = filepath.Join(folder, path)
	}
	return dialect.Obstacle(hook.Surroundings{Settings: path, Folder: folder, ReadTOML: func(path string, target any) {
		if data, err := os.ReadFile(path); err == nil {
			_ = toml.Unmarshal(data, target) // what cannot be read counts as not set
		}
	}})
}
