package atomicfile

import "io/fs"

// On Windows a new file takes its access list from its folder.

func canReplace(fs.FileInfo) bool { return true }

func handOver(string, fs.FileInfo) error { return nil }
