package docs_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

func pages() []string { return append(kit.Must(filepath.Glob("*.md")), "../README.md") }

func read(path string) string { return string(kit.Must(os.ReadFile(path))) }

func TestNamedTestsExist(t *testing.T) {
	var sources strings.Builder
	kit.Check(filepath.WalkDir("..", func(path string, entry fs.DirEntry, err error) error {
		if entry.Name() == "node_modules" {
			return fs.SkipDir
		}
		if strings.HasSuffix(path, "_test.go") {
			sources.WriteString(read(path))
		}
		return err
	}))
	for _, page := range pages() {
		for _, named := range regexp.MustCompile("`(Test[A-Z]\\w+)`").FindAllStringSubmatch(read(page), -1) {
			if !strings.Contains(sources.String(), "func "+named[1]+"(") {
				t.Errorf("%s names %s, which does not exist", page, named[1])
			}
		}
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	for _, page := range pages() {
		for _, link := range regexp.MustCompile(`(?:\]\(|src=")([\w./-]*)(?:#([\w-]+))?[)"]`).FindAllStringSubmatch(read(page), -1) {
			target := page
			if link[1] != "" {
				target = filepath.Join(filepath.Dir(page), link[1])
			}
			content, err := os.ReadFile(target)
			anchors := strings.NewReplacer(" ", "-", "`", "").Replace(strings.ToLower(string(content)))
			if err != nil || link[2] != "" && !strings.Contains(anchors, "#-"+link[2]+"\n") {
				t.Errorf("%s links to %s#%s: %v", page, link[1], link[2], err)
			}
		}
	}
}
