package autostart

import (
	"os"
	"path/filepath"
	"testing"
)

// newHome returns where the entry belongs in a new home folder.
func newHome(t *testing.T) string {
	home := t.TempDir()
	t.Setenv("HOME", home)
	t.Setenv("XDG_CONFIG_HOME", "")
	return filepath.Join(home, ".config", "autostart", "assent-desktop.desktop")
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func expectEnabled(t *testing.T, want bool) {
	t.Helper()
	if got, err := Enabled(); got != want || err != nil {
		t.Fatalf("Enabled() = %v, %v; want %v", got, err, want)
	}
}

func TestStartAtLoginTurnsOnAndOff(t *testing.T) {
	path := newHome(t)
	expectEnabled(t, false)
	for _, on := range []bool{false, true, true, false} {
		check(t, Set(on))
		expectEnabled(t, on)
		if _, err := os.Stat(path); (err == nil) != on {
			t.Fatalf("after Set(%v): %v", on, err)
		}
	}
}

func TestAnEntryThatWouldNotStartThisProgramIsOff(t *testing.T) {
	own, err := os.Executable()
	check(t, err)
	for name, content := range map[string]string{
		"another copy":  entry("/opt/assent-desktop"),
		"hidden":        entry(own) + "Hidden=true\n",
		"off for GNOME": entry(own) + "X-GNOME-Autostart-enabled=false\n",
	} {
		t.Run(name, func(t *testing.T) {
			path := newHome(t)
			check(t, Set(true))
			check(t, os.WriteFile(path, []byte(content), 0o644))
			expectEnabled(t, false)
			check(t, Set(true))
			expectEnabled(t, true)
		})
	}
}

func TestAFolderThatCannotHoldTheEntryIsAnError(t *testing.T) {
	newHome(t)
	t.Setenv("XDG_CONFIG_HOME", os.DevNull)
	if _, err := Enabled(); err == nil || Set(true) == nil {
		t.Error("the failure went unreported")
	}
}

func TestExecIsQuoted(t *testing.T) {
	for program, want := range map[string]string{
		"/my apps/it's":  `Exec="/my apps/it's" --hidden`,
		`/a"b/$c/d\e`:    `Exec="/a\\"b/\\$c/d\\\\e" --hidden`,
		"/`a`":           "Exec=\"/\\\\`a\\\\`\" --hidden",
		"/100%u":         `Exec=env "/100%%u" --hidden`,
		"/a\nHidden/app": `Exec="/a\nHidden/app" --hidden`,
	} {
		t.Run(program, func(t *testing.T) {
			if got := execLine(program); got != want {
				t.Errorf("%q gives %s, want %s", program, got, want)
			}
		})
	}
}
