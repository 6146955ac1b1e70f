package effect

import (
	"path"
	"slices"
	"strings"
	"unicode/utf8"
)

// zone is the part of the disk that a path lies in.
type zone int

const (
	elsewhere zone = iota
	inProject
	inTemp
)

// place is a path as far as it can be told.
type place struct {
	real    string   // with links followed; for a vague place, the text as written
	names   []string // every name that it has
	vague   bool
	pattern bool
}

// No system opens a longer path, so a longer word is not looked up.
const maxPathBytes = 4096

// locate finds the place that a word names. A deletion or a move acts on a link itself, so it sets keepLink.
func (a *analysis) locate(w word, folder string, keepLink bool) place {
	a.lookups++
	if a.lookups > maxLookups {
		a.exceed("names too many files")
		return place{real: "more files", names: []string{"/"}, vague: true}
	}
	switch {
	case a.isOnWindows():
		return a.locateOnWindows(w, folder, keepLink)
	case w.unknown || folder == "" && !isAbsolute(w.text):
		return untoldPlace(w.text, w.text)
	case isAbsolute(w.text):
		return a.follow(w, w.text, keepLink)
	}
	return a.follow(w, folder+"/"+w.text, keepLink)
}

func untoldPlace(written, name string) place {
	return place{real: written, names: []string{path.Clean("/" + name)}, vague: true}
}

// follow finds the place of a word whose absolute path is known.
func (a *analysis) follow(w word, file string, keepLink bool) place {
	if len(file) > maxPathBytes || !utf8.ValidString(file) {
		return untoldPlace(w.text, a.slashed(w.text))
	}
	fixed, rest := file, ""
	last := path.Base(file)
	if w.pattern {
		fixed, rest = beforeWildcard(file)
	} else if keepLink && last != "." && last != ".." && !strings.HasSuffix(file, "/") {
		fixed, rest = path.Dir(file+"x"), last
		if strings.Contains(file, "..") { // which Dir would take out before links are followed
			fixed = strings.TrimSuffix(file, last)
		}
	}
	resolved := a.real(fixed)
	if !isAbsolute(resolved) {
		return place{real: w.text, names: []string{path.Clean(file)}, vague: true}
	}
	found := place{real: path.Join(resolved, rest), pattern: w.pattern}
	found.names = slices.Compact([]string{found.real, path.Clean(file)})
	return found
}

type link struct{ name, real string }

// aliases returns the names that a path has because a guarded place is a link to it, or to a folder above it.
func (a *analysis) aliases(file string) (names []string) {
	if a.guardedLinks == nil {
		a.guardedLinks = slices.Concat(
			[]link{}, a.linksAmong(a.places.Home, oftenLinkedInHome), a.linksAmong(a.places.Project, oftenLinkedInProject),
		)
	}
	for _, guarded := range a.guardedLinks {
		if within(file, guarded.real) {
			names = append(names, guarded.name+file[len(guarded.real):])
		}
	}
	return names
}

func (a *analysis) linksAmong(folder, names string) (links []link) {
	if folder == "" {
		return nil
	}
	for name := range strings.FieldsSeq(names) {
		name = folder + "/" + name
		if resolved := a.real(name); resolved != name && isPlain(resolved) && !isRoot(resolved) {
			links = append(links, link{name, resolved})
		}
	}
	return links
}

func (a *analysis) zoneOf(file string) zone {
	holdsOwnersFiles := func(temp string) bool { return within(a.places.Home, temp) && within(file, a.places.Home) }
	switch {
	case within(file, a.places.Project) || withinAny(file, a.places.Worktrees):
		return inProject
	case within(a.places.Project, file) || within(a.places.Home, file) && !slices.Contains(a.places.Temp, file):
		return a.zoneAboveProject(file)
	case withinAny(file, a.places.Temp) && !slices.ContainsFunc(a.places.Temp, holdsOwnersFiles):
		return inTemp
	}
	return elsewhere
}

// A temporary folder stays one when a project lies in it. The folders in between do not.
func (a *analysis) zoneAboveProject(folder string) zone {
	if slices.Contains(a.places.Temp, folder) {
		return inTemp
	}
	return elsewhere
}

// areaOf returns the folder that a rule about a path's surroundings should name:
// another project, a program's own folder in the home folder, or the folder that holds it.
func (a *analysis) areaOf(file string, isFolder bool) string {
	area, _ := beforeWildcard(file)
	if !isFolder && area == file {
		area = path.Dir(file)
	}
	home, siblings := a.places.Home, path.Dir(a.places.Project)
	switch root := a.root(area); {
	case root != "" && !within(home, root) && !within(a.places.Project, root):
		area = root
	case within(area, home) && strings.HasPrefix(area[len(home):], "/."):
		area = firstFolders(area, home, 2)
	case a.places.Project != "" && within(area, siblings) && !within(home, siblings):
		area = firstFolders(area, siblings, 1)
	}
	if isRoot(area) || within(home, area) || within(a.places.Project, area) && !slices.Contains(a.places.Temp, area) {
		return ""
	}
	return area
}

// firstFolders cuts a path off some levels below a folder that holds it.
func firstFolders(file, folder string, levels int) string {
	parts := strings.Split(strings.TrimPrefix(file[len(folder):], "/"), "/")
	return path.Join(folder, path.Join(parts[:min(levels, len(parts))]...))
}

// shown is a path as a sentence has it: from the project if it lies there, else from the home folder.
func shown(file, project, home string) string {
	switch {
	case file == project || len(file) == len(project) && within(file, project):
		return "the project"
	case within(file, project):
		return file[len(project)+1:]
	case within(file, home):
		return "~" + file[len(home):]
	}
	return file
}

func (a *analysis) shown(file string) string { return shown(file, a.places.Project, a.places.Home) }
