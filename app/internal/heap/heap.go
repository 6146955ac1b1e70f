// Package heap has the process collect garbage less often. Import it from main.
//
// The live heap is a few megabytes. By Go's default a loaded server would collect it a hundred
// times a second, and each hook once while it starts. That is before main, so this is an init.
package heap

import (
	"os"
	"runtime/debug"
)

// ballast makes a small heap count as a larger one, and a large one hardly so. It is never touched, and takes no memory.
var ballast []byte //nolint:unused // it only has to stay reachable

func init() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(300)
		ballast = make([]byte, 8<<20)
	}
}
