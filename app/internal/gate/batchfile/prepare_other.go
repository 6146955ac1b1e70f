//go:build !windows

package batchfile

import "os/exec"

// Prepare has nothing to do: only Windows has batch files.
func Prepare(*exec.Cmd) error { return nil }
