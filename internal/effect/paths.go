package effect

import (
	"path"
	"slices"
	"strings"
)

// Paths have forward slashes on every system. On Windows they start with a drive, as in C:/src.

func hasDrive(file string) bool {
	return len(file) >= 3 && file[1] == ':' && file[2] == '/' && isLetter(file[0])
}

func isLetter(c byte) bool { return 'a' <= c|0x20 && c|0x20 <= 'z' }

func isAbsolute(file string) bool { return strings.HasPrefix(file, "/") || hasDrive(file) }

func isRoot(file string) bool { return file == "/" || len(file) <= 3 && hasDrive(file+"/") }

// isPlain reports whether a path is absolute and has no needless or upward step.
func isPlain(file string) bool { return isAbsolute(file) && (path.Clean(file) == file || isRoot(file)) }

// within reports whether a path is a folder or lies below it.
func within(file, folder string) bool {
	// Only a spelling of the same length counts: to Windows, the Kelvin sign is no K.
	if hasDrive(folder) && len(file) >= len(folder) && strings.EqualFold(file[:len(folder)], folder) {
		folder = file[:len(folder)]
	}
	return folder != "" && (file == folder || strings.HasPrefix(file, strings.TrimSuffix(folder, "/")+"/"))
}

func withinAny(file string, folders []string) bool {
	return slices.ContainsFunc(folders, func(folder string) bool { return within(file, folder) })
}

const wildcards = "*?["

// beforeWildcard splits a pattern at the last folder that has no wildcard in or above it.
func beforeWildcard(pattern string) (folder, rest string) {
	first := strings.IndexAny(pattern, wildcards)
	if first < 0 {
		return pattern, ""
	}
	cut := strings.LastIndex(pattern[:first], "/")
	if cut < 0 {
		return ".", pattern
	}
	return pattern[:max(cut, 1)], pattern[cut+1:]
}

// fixedPart returns some text that all matches of a pattern have in them.
func fixedPart(pattern string) string {
	pattern = strings.TrimLeft(pattern, "*?")
	for i := range len(pattern) {
		if c := pattern[i]; c == '*' || c == '?' || c == '[' || c == '\\' {
			return pattern[:i]
		}
	}
	return pattern
}

// matches reports whether a name fits a pattern with wildcards. Unlike in a path, * also stands for slashes.
func matches(pattern, name string) bool {
	if !strings.Contains(name, fixedPart(pattern)) { // which settles most tests quickly
		return false
	}
	const standIn = "\x00"
	fits, _ := path.Match(strings.ReplaceAll(pattern, "/", standIn), strings.ReplaceAll(name, "/", standIn))
	return fits
}

// matchesAny tests a name against a list of patterns that are separated by white space.
func matchesAny(patterns, name string) bool {
	for pattern := range strings.FieldsSeq(patterns) {
		if pattern == name || strings.ContainsAny(pattern, wildcards) && matches(pattern, name) {
			return true
		}
	}
	return false
}

// commonFolder returns the deepest folder that holds both paths.
func commonFolder(folder, file string) string {
	for !within(file, folder) && path.Dir(folder) != folder {
		folder = path.Dir(folder)
	}
	return folder
}
