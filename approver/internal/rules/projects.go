package rules

import (
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/assent/assent/backend/decision/routing"
)

// projects finds the project of each folder that a rule names. That only sorts a page, and grants nothing.
type projects struct {
	named []string // by rules, as projects
	found map[string]string
}

func projectsOf(all []routing.Rule) *projects {
	known := &projects{found: map[string]string{}}
	for _, each := range all {
		if each.Terms.IsForRoutine() {
			known.named = append(known.named, each.Terms.Place())
		}
	}
	return known
}

// of returns the project that holds a folder or, outside any, the folder itself.
func (p *projects) of(folder string) string {
	project, isKnown := p.found[folder]
	if !isKnown {
		project = p.find(folder)
		p.found[folder] = project
	}
	return project
}

func (p *projects) find(folder string) string {
	home, _ := os.UserHomeDir() // which may be a repository of settings, and is no project
	home = filepath.ToSlash(home)
	for above := folder; strings.Contains(above, "/") && above != "/" && above != home; above = path.Dir(above) {
		if slices.Contains(p.named, above) || isRepository(above) {
			return above
		}
	}
	return folder
}

func isRepository(folder string) bool {
	if strings.HasPrefix(filepath.ToSlash(folder), "//") { // to look at a share, Windows would sign in to its server
		return false
	}
	_, err := os.Lstat(folder + "/.git")
	return err == nil
}
