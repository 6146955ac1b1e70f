package effect

import (
	"path"
	"slices"
	"strings"
)

// WindowsPath is what a path means on Windows, where one file has many spellings.
type WindowsPath struct {
	// Path has forward slashes, and is without streams and the dots and spaces that Windows drops.
	Path string
	// IsKnown is false if Path is only a guess, as for a file on another machine. No disk is asked about that.
	IsKnown bool
	// isOdd is set if programs differ in how they read the spelling.
	isOdd bool
}

const (
	windowsDevices = `con prn aux nul com[0-9] lpt[0-9] conin$ conout$`
	// Git Bash has these folders of its own, which lie on no drive.
	gitBashFolders = `/bin /dev /etc /mingw64 /opt /proc /tmp /usr`
)

// ReadWindowsPath reads a path as a program in a folder would. The folder may be "".
func ReadWindowsPath(written, folder string) WindowsPath {
	read := anchorWindowsPath(written, folder)
	parts := strings.Split(read.Path, "/")
	for i, part := range parts {
		isPackagePattern := part == "..." && i == len(parts)-1 // as in go test ./...
		isDrive := i == 0 && hasDrive(part+"/")
		if part == "." || part == ".." || isPackagePattern || isDrive {
			continue
		}
		name, _, _ := strings.Cut(part, ":")
		parts[i] = strings.TrimRight(name, ". ")
		stem, _, _ := strings.Cut(strings.ToLower(parts[i]), ".")
		read.isOdd = read.isOdd || parts[i] != part || matchesAny(windowsDevices, stem)
		read.IsKnown = read.IsKnown && (parts[i] != "" || part == "")
	}
	read.Path = strings.Join(parts, "/")
	return read
}

// anchorWindowsPath puts a path on its drive.
func anchorWindowsPath(written, folder string) WindowsPath {
	file, drive := strings.ReplaceAll(written, `\`, "/"), ""
	if hasDrive(folder + "/") {
		drive = folder[:2]
	}
	switch {
	case hasDrive(file):
		return WindowsPath{Path: onDrive(file[:1], file[3:]), IsKnown: true}
	case len(file) >= 2 && hasDrive(file[:2]+"/"): // C:x starts in the working folder, of which each drive has one
		if strings.EqualFold(file[:2], drive) {
			return WindowsPath{Path: folder + "/" + file[2:], IsKnown: true, isOdd: true}
		}
		return WindowsPath{Path: onDrive(file[:1], file[2:])}
	case strings.HasPrefix(file, "//") || strings.HasPrefix(file, "/??/"):
		return anchorDeviceOrShare(file)
	case strings.HasPrefix(file, "/"):
		return anchorRooted(file, drive, written[0] == '/')
	case folder == "":
		return WindowsPath{Path: file}
	}
	return WindowsPath{Path: folder + "/" + file, IsKnown: true}
}

func onDrive(letter, rest string) string { return strings.ToUpper(letter) + ":/" + rest }

func anchorDeviceOrShare(file string) WindowsPath {
	if len(file) > 4 && slices.Contains([]string{"//?/", "//./", "/??/"}, file[:4]) && hasDrive(file[4:]) {
		return WindowsPath{Path: onDrive(file[4:5], file[7:]), IsKnown: true, isOdd: true}
	}
	if share, rest, found := strings.Cut(file, "$/"); found && len(path.Base(share)) == 1 { // //localhost/C$ is a whole drive
		return WindowsPath{Path: onDrive(path.Base(share), rest)}
	}
	return WindowsPath{Path: file}
}

func anchorRooted(file, drive string, mayBePOSIX bool) WindowsPath {
	if mayBePOSIX {
		if withinAny(path.Clean(file), strings.Fields(gitBashFolders)) {
			return WindowsPath{Path: file, IsKnown: true}
		}
		for _, mounts := range []string{"/", "/cygdrive/", "/mnt/"} {
			below, found := strings.CutPrefix(file, mounts)
			first, rest, _ := strings.Cut(below, "/")
			if letter := strings.TrimSuffix(first, ":"); found && len(letter) == 1 && isLetter(letter[0]) {
				return WindowsPath{Path: onDrive(letter, rest), IsKnown: true, isOdd: mounts != "/" || letter != first}
			}
		}
	}
	return WindowsPath{Path: drive + file, IsKnown: drive != "", isOdd: true}
}

// Cleaned takes out each "..", as Windows does before it follows any link. None leads above the drive.
func (w WindowsPath) Cleaned() string {
	if hasDrive(w.Path) {
		return w.Path[:2] + path.Clean(w.Path[2:])
	}
	return path.Clean(w.Path)
}

// The home folder tells where the working folder does not, as when that is on a share.
func (a *analysis) isOnWindows() bool { return hasDrive(a.cwd+"/") || hasDrive(a.places.Home) }

func (a *analysis) locateOnWindows(w word, folder string, keepLink bool) place {
	read := ReadWindowsPath(w.text, folder)
	switch {
	case w.unknown:
		return untoldPlace(w.text, ReadWindowsPath("./"+w.text, "").Path)
	case !read.IsKnown && hasDrive(read.Path):
		return place{real: w.text, names: []string{read.Cleaned()}, vague: true}
	case !read.IsKnown:
		return untoldPlace(w.text, read.Path)
	}
	found := a.follow(w, read.Cleaned(), keepLink && !strings.HasSuffix(read.Path, "/") && path.Base(read.Path) != ".")
	if slices.Contains(strings.Split(read.Path, "/"), "..") { // Git Bash follows a link before it goes up
		if other := a.follow(w, read.Path, keepLink); other.real != found.real {
			return place{real: w.text, names: slices.Concat(found.names, other.names), vague: true}
		}
	}
	if read.isOdd {
		return a.neverRoutine(found, w)
	}
	return found
}

// neverRoutine keeps a place's names, and doubts that it lies where work is routine.
func (a *analysis) neverRoutine(found place, w word) place {
	if a.zoneOf(found.real) != elsewhere {
		found.real, found.vague = w.text, true
	}
	return found
}

// slashed turns a Windows path, or Git Bash's form of one, into this package's form.
func (a *analysis) slashed(file string) string {
	if !a.isOnWindows() {
		return file
	}
	file = strings.ReplaceAll(file, `\`, "/")
	if len(file) >= 3 && file[0] == '/' && isLetter(file[1]) && file[2] == '/' {
		return onDrive(file[1:2], file[3:])
	}
	return file
}
