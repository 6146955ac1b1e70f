//go:build unix && !linux

package lend

import "golang.org/x/sys/unix"

const getTerminalMode = unix.TIOCGETA
