// Command assent asks the owner for approval, and runs the server without a window.
package main

import (
	"os"
	"runtime/debug"

	"github.com/assent/assent/app/internal/cli"
)

func main() {
	// The live heap is a few megabytes, so Go's default would collect it a hundred times a second under load.
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(300)
	}
	os.Exit(cli.Main())
}
