//go:build unix

package atomicfile

import (
	"io/fs"
	"os"
	"syscall"
)

// canReplace reports whether a new file can take this one's place unnoticed.
func canReplace(info fs.FileInfo) bool {
	stat := info.Sys().(*syscall.Stat_t)
	hasOtherNames := stat.Nlink > 1
	isOurs := int(stat.Uid) == os.Geteuid() && int(stat.Gid) == os.Getegid()
	return !hasOtherNames && (isOurs || os.Geteuid() == 0)
}

// handOver gives a new file the owner of another. Only root can, as under sudo, and only root needs to.
func handOver(path string, like fs.FileInfo) error {
	if like == nil || os.Geteuid() != 0 {
		return nil
	}
	stat := like.Sys().(*syscall.Stat_t)
	return os.Lchown(path, int(stat.Uid), int(stat.Gid))
}
