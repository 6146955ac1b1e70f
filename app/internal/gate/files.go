package gate

import (
	"cmp"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/assent/assent/internal/effect"
	"github.com/assent/assent/internal/strictjson"
)

const onWindows = runtime.GOOS == "windows"

func place(path string) strictjson.Node { return strictjson.Text(filepath.ToSlash(Resolve(path))) }

// Within joins without cleaning, since ".." after a link is not the folder above it.
// A path from a home folder stays as it is, and so is under no folder that a rule names.
func Within(folder, path string) string {
	if filepath.IsAbs(path) || folder == "" || strings.HasPrefix(path, "~") {
		return path
	}
	if onWindows && path != "" && (os.IsPathSeparator(path[0]) || filepath.VolumeName(path) != "") { // \x and C:x are not below the folder
		if read := effect.ReadWindowsPath(path, filepath.ToSlash(folder)); read.IsKnown {
			return filepath.FromSlash(read.Path)
		}
		return path
	}
	return folder + string(filepath.Separator) + path
}

// isOffDrive reports whether a path is a Windows share or device. To look at a
// share would sign the owner in to whichever host it names.
func isOffDrive(path string) bool { return len(filepath.VolumeName(path)) > len("C:") }

// Resolve is [Disk.Real] for a path as this system writes it. A path that is
// not absolute, or cannot be followed, stays as it is.
func Resolve(path string) string {
	plain := path
	if onWindows {
		read := effect.ReadWindowsPath(path, "")
		if !read.IsKnown {
			return path
		}
		plain = read.Cleaned()
	}
	if !filepath.IsAbs(plain) {
		return path
	}
	return filepath.FromSlash(cmp.Or(NewDisk().Real(plain), plain))
}

func readText(path string) (string, bool) {
	if isOffDrive(path) {
		return "", false
	}
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() { // opening a pipe would block
		return "", false
	}
	file, err := os.Open(path)
	if err != nil {
		return "", false
	}
	defer file.Close()
	content, err := io.ReadAll(io.LimitReader(file, MaxInputBytes/2+1))
	isText := utf8.Valid(content) &&
		!strings.ContainsFunc(string(content), func(r rune) bool { return unicode.IsControl(r) && !unicode.IsSpace(r) })
	return string(content), err == nil && len(content) <= MaxInputBytes/2 && isText
}
