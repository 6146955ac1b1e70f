//go:build !windows

package tailnet

import "syscall"

func withoutConsole() *syscall.SysProcAttr { return nil }
