package sshagent

import (
	"encoding/binary"
	"strings"

	"golang.org/x/sys/unix"
)

// watchDescent has nothing to do. On macOS an orphan goes to launchd, and is then no part of the run.
func watchDescent() error { return nil }

func credentialsOf(socket int) (pid, uid int, err error) {
	credentials, err := unix.GetsockoptXucred(socket, unix.SOL_LOCAL, unix.LOCAL_PEERCRED)
	if err != nil {
		return 0, 0, err
	}
	pid, err = unix.GetsockoptInt(socket, unix.SOL_LOCAL, unix.LOCAL_PEERPID)
	return pid, int(credentials.Uid), err
}

// parentOf returns 0 if there is none, or it cannot be told.
func parentOf(pid int) int {
	process, err := unix.SysctlKinfoProc("kern.proc.pid", pid)
	if err != nil {
		return 0
	}
	return int(process.Eproc.Ppid)
}

// argumentsOf reads their number, the program's path, padding, and then the arguments. The environment follows them.
func argumentsOf(pid int) []string {
	raw, err := unix.SysctlRaw("kern.procargs2", pid)
	if err != nil || len(raw) < 4 {
		return nil
	}
	count := int(binary.NativeEndian.Uint32(raw))
	_, rest, _ := strings.Cut(string(raw[4:]), "\x00")
	words := strings.Split(strings.TrimLeft(rest, "\x00"), "\x00")
	return words[:min(count, len(words))]
}

// folderOf takes the run's working folder for the process's, which macOS tells only through its C library.
func folderOf(int) string { return "." }
