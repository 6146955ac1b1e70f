//go:build unix

package gates

import (
	"fmt"
	"os"
	"syscall"
)

// become replaces this process, so that stdio, signals and the exit code are the program's own.
func become(program string, argv []string) error {
	return fmt.Errorf("cannot run %s: %w", program, syscall.Exec(program, argv, os.Environ()))
}
