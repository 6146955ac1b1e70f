package hook

import "golang.org/x/sys/windows"

// shortName returns a file's 8.3 path, which has no spaces, or the path itself if the disk keeps none.
func shortName(path string) string {
	long, err := windows.UTF16PtrFromString(path)
	if err != nil {
		return path
	}
	short := make([]uint16, windows.MAX_PATH)
	if length, err := windows.GetShortPathName(long, &short[0], uint32(len(short))); err != nil || int(length) > len(short) {
		return path
	}
	return windows.UTF16ToString(short)
}
