package effect

import (
	"maps"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/assent/assent/internal/strictjson"
)

const (
	home    = "/home/owner"
	project = home + "/src/app"
)

// paperDisk is a disk written down, since this package touches none. The gate's tests use a real one.
type paperDisk struct {
	files []string
	links map[string]string
}

func usualDisk() paperDisk {
	return paperDisk{files: []string{
		project + "/.git/HEAD", project + "/README.md", project + "/src/a.go", project + "/src/b.go", project + "/scripts/a.sh", project + "/.env",
		home + "/src/other/.git/HEAD", home + "/src/other/main.go", home + "/Documents/notes.txt", home + "/.ssh/id_ed25519", home + "/.zshrc",
		"/etc/hosts", "/tmp/log.txt",
	}}
}

func (d paperDisk) Places(string) Places {
	return Places{Project: project, Worktrees: []string{home + "/src/app-topic"}, Home: home, Temp: []string{"/tmp"}, Own: []string{home + "/.config/Assent"}}
}

func (d paperDisk) Real(file string) string {
	at := "/"
	for part := range strings.SplitSeq(file, "/") {
		if at = path.Join(at, part); d.links[at] != "" {
			at = d.links[at]
		}
	}
	return at
}

func (d paperDisk) Type(file string) string {
	switch {
	case slices.Contains(d.files, file):
		return File
	case slices.ContainsFunc(d.files, func(other string) bool { return within(other, file) }):
		return Folder
	}
	return ""
}

func (d paperDisk) Glob(pattern string) []string {
	return slices.DeleteFunc(slices.Concat(d.files, slices.Sorted(maps.Keys(d.links))), func(file string) bool {
		fits, _ := path.Match(strings.ReplaceAll(pattern, "/**/", "/"), file)
		return !fits || strings.HasPrefix(path.Base(file), ".") && !strings.HasPrefix(path.Base(pattern), ".")
	})
}

func (d paperDisk) Root(folder string) string {
	for ; folder != "/" && folder != "."; folder = path.Dir(folder) {
		if d.Type(folder+"/.git") != "" {
			return folder
		}
	}
	return ""
}

func (d paperDisk) HasBranch(_, name string) bool {
	return slices.Contains([]string{"main", "topic", "fix/login", "origin/main", "origin/topic"}, name)
}

func (d paperDisk) Head(string) string { return "topic" }

func lineDetail(line string) strictjson.Node {
	return strictjson.Node{Kind: strictjson.Object}.
		With("type", strictjson.Text("run_command")).With("command", strictjson.Text(line)).With("cwd", strictjson.Text(project))
}

// judgeOn surveys a disk as a gate does, and judges from the notes as the server does.
func judgeOn(t testing.TB, disk Disk, detail strictjson.Node) Report {
	t.Helper()
	facts, foreseen := Survey(detail, disk)
	report := Judge(detail.With(FactsMember, facts))
	if !slices.Equal(report.Effects(), foreseen.Effects()) {
		t.Errorf("the gate finds %v, and the server %v", foreseen.Effects(), report.Effects())
	}
	return report
}

func judgeLine(t testing.TB, line string) Report {
	t.Helper()
	return judgeOn(t, usualDisk(), lineDetail(line))
}

// kindsOf lists a report's kinds as an example does.
func kindsOf(report Report) string {
	var kinds []string
	for _, effect := range report.Effects() {
		if effect.Class() > Routine {
			kinds = append(kinds, string(effect.Kind))
		}
	}
	if len(kinds) == 0 {
		return "routine"
	}
	return sortedWords(strings.Join(kinds, " "))
}

func sortedWords(text string) string {
	return strings.Join(slices.Compact(slices.Sorted(strings.FieldsSeq(text))), " ")
}

func checkKinds(t *testing.T, report Report, call, kinds string) {
	t.Helper()
	if got := kindsOf(report); got != sortedWords(kinds) {
		t.Errorf("%s\n\tgives %q, want %q\n\t%v", call, got, kinds, report.Sentences())
	}
}
