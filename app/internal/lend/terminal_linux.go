package lend

import "golang.org/x/sys/unix"

const getTerminalMode = unix.TCGETS
