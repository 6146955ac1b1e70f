// Package frontend embeds the built UI.
package frontend

import (
	"embed"
	"io/fs"
)

//go:embed all:dist
var embedded embed.FS

// Files returns the UI, with index.html at its root once make has built it.
func Files() fs.FS {
	files, _ := fs.Sub(embedded, "dist") // fails only for an invalid name
	return files
}
