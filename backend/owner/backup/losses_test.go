package backup

import (
	"maps"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/assent/assent/backend/base/store"
)

const module = "github.com/assent/assent"

var declaration = regexp.MustCompile(`store\.New(?:Bucket|Ordered|Queue|Set)(?:\[.*\])?\("(\w+)"\)`)

// bucketsOf returns the names of the buckets that some packages, and all that they import, declare.
func bucketsOf(t *testing.T, packages string) []string {
	t.Helper()
	const ownFiles = `{{if and .Module .Module.Main}}{{range .GoFiles}}{{$.Dir}}/{{.}}{{"\n"}}{{end}}{{end}}`
	files, err := exec.Command("go", "list", "-e", "-deps", "-f", ownFiles, module+packages).Output()
	if err != nil {
		t.Fatal(err)
	}
	names := map[string]bool{"singles": true}
	for file := range strings.FieldsFuncSeq(string(files), func(r rune) bool { return r == '\n' }) {
		source, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range declaration.FindAllSubmatch(source, -1) {
			names[string(match[1])] = true
		}
	}
	return slices.Sorted(maps.Keys(names))
}

func TestEveryBucketIsKnown(t *testing.T) {
	all := bucketsOf(t, "/...")
	for _, bucket := range all {
		if _, isKnown := costOfLosing[bucket]; !isKnown {
			t.Errorf("add %s to costOfLosing", bucket)
		}
		if store.InWords([]string{bucket}) == store.InWords([]string{"unheard_of"}) {
			t.Errorf("add %s to the store's subjects", bucket)
		}
	}
	for bucket := range costOfLosing {
		if !slices.Contains(all, bucket) {
			t.Errorf("costOfLosing has %s, which nothing declares", bucket)
		}
	}
	// A migration, a restore and a repair lay out each bucket as the running program has declared it.
	for _, opener := range []string{"/app/internal/server", "/app/internal/cli/backups", "/app/internal/doctor"} {
		if linked := bucketsOf(t, opener); !slices.Equal(linked, all) {
			t.Errorf("%s declares only %v of %v", opener, linked, all)
		}
	}
}
