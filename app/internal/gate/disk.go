package gate

import (
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/assent/assent/internal/effect"
)

// Disk is this machine's disk, as the effects of one call depend on it. It remembers links, so make one for each call.
type Disk struct{ resolved map[string]string }

// NewDisk returns a disk that has not been looked at.
func NewDisk() *Disk { return &Disk{resolved: map[string]string{}} }

// Places implements [effect.Disk].
func (d *Disk) Places(folder string) (places effect.Places) {
	if home, err := os.UserHomeDir(); err == nil {
		places.Home = d.Real(filepath.ToSlash(home))
	}
	temps := []string{os.TempDir()}
	if !onWindows {
		temps = append(temps, "/tmp", "/var/tmp")
	}
	for _, temp := range temps {
		if temp = d.Real(filepath.ToSlash(temp)); !slices.Contains(places.Temp, temp) {
			places.Temp = append(places.Temp, temp)
		}
	}
	if own, err := filepath.Abs(os.Getenv("ASSENT_HOME")); err == nil && os.Getenv("ASSENT_HOME") != "" {
		places.Own = []string{d.Real(filepath.ToSlash(own))}
	}
	places.Project = folder
	// A repository of dotfiles in the home folder does not make all of it one project.
	if root := d.Root(folder); root != "" && !strings.HasPrefix(places.Home+"/", strings.TrimSuffix(root, "/")+"/") {
		places.Project, places.Worktrees = d.checkoutsOf(root)
	}
	return places
}

// Real implements [effect.Disk].
func (d *Disk) Real(file string) string {
	const mostLinks = 40
	budget := mostLinks
	return d.follow(file, &budget)
}

// follow also follows a link to nothing, as a write would.
func (d *Disk) follow(file string, budget *int) string {
	if known, found := d.resolved[file]; found {
		return known
	}
	if isOffDrive(file) {
		return ""
	}
	folder, name := path.Split(strings.TrimRight(file, "/"))
	if folder == "" { // the top of a disk
		if onWindows {
			name = strings.ToUpper(name)
		}
		return name + "/"
	}
	if folder = d.follow(folder, budget); folder == "" {
		return ""
	}
	volume := filepath.VolumeName(folder) // which ".." does not leave
	resolved := volume + path.Join(folder[len(volume):], name)
	if target, err := os.Readlink(resolved); err == nil {
		*budget--
		if *budget < 0 {
			return ""
		}
		resolved = d.follow(filepath.ToSlash(Within(folder, target)), budget)
	} else if onWindows { // where a file also has a short name, and any letter case
		if long, err := filepath.EvalSymlinks(resolved); err == nil {
			resolved = filepath.ToSlash(long)
		}
	}
	d.resolved[file] = resolved
	return resolved
}

// Type implements [effect.Disk].
func (*Disk) Type(file string) string {
	switch info, err := os.Lstat(file); {
	case err != nil:
		return ""
	case info.IsDir():
		return effect.Folder
	}
	return effect.File
}

const wildcards = "*?["

// Glob implements [effect.Disk]. The start of a pattern may be the call's own folder, whose name only
// looks like one, as app/[id] does. So a folder that exists is also taken as it is written.
func (*Disk) Glob(pattern string) []string {
	pattern = strings.ReplaceAll(pattern, "/**/", "/")
	files := globBelow("", pattern)
	for folder := path.Dir(pattern); strings.ContainsAny(folder, wildcards+`\`); folder = path.Dir(folder) {
		if _, err := os.Stat(folder); err == nil {
			return append(files, globBelow(folder, strings.TrimPrefix(pattern, folder))...)
		}
	}
	return files
}

// globBelow looks no further than a few levels, so that a hook stays quick.
func globBelow(folder, pattern string) (files []string) {
	const mostLevels, mostFiles = 2, 2000
	parts := strings.Split(folder+pattern, "/")
	isFixed := func(part string) bool { return !strings.ContainsAny(part, wildcards) }
	if len(slices.DeleteFunc(strings.Split(pattern, "/"), isFixed)) > mostLevels {
		return nil
	}
	literal := strings.NewReplacer("*", "[*]", "?", "[?]", "[", "[[]", `\`, `\\`).Replace(folder)
	found, _ := filepath.Glob(literal + pattern) // a pattern that is wrong matches nothing
	// A shell's wildcard passes over a name that starts with a dot.
	isShown := func(part, name string) bool { return strings.HasPrefix(part, ".") || !strings.HasPrefix(name, ".") }
	for _, file := range found[:min(len(found), mostFiles)] {
		file = filepath.ToSlash(file)
		if slices.EqualFunc(parts, strings.Split(file, "/"), isShown) {
			files = append(files, file)
		}
	}
	return files
}
