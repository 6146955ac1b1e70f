// Command assent asks the owner for approval, and runs the server without a window.
package main

import (
	"os"

	"github.com/assent/assent/app/internal/cli"
	_ "github.com/assent/assent/app/internal/heap"
)

func main() { os.Exit(cli.Main()) }
