// Package build holds what the binaries embed from the packaging folder.
package build

import _ "embed"

// Icon is the app's icon as a PNG. It is rendered from icon.svg:
//
//	rsvg-convert -w 512 -h 512 icon.svg -o appicon.png
//
//go:embed appicon.png
var Icon []byte
