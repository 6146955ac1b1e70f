//go:build unix

package hook_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/assent/assent/app/internal/gate/hook"
	kit "github.com/assent/assent/app/testkit"
)

func TestInstallEndsLinesAsTheFileDoes(t *testing.T) {
	path, read := settings(t, "{\r\n  \"a\": 1 // mine\r\n}\r\n")
	kit.Must(kit.Must(hook.Find("claude-code")).Install(path, installation))
	if text := read(); !strings.Contains(text, "hooks") || strings.Count(text, "\n") != strings.Count(text, "\r\n") {
		t.Errorf("it is now %q", text)
	}
}

func TestInstallNamesUTF16(t *testing.T) {
	for name, text := range map[string]string{
		"little-endian": "\xff\xfe{\x00}\x00", "big-endian": "\xfe\xff\x00{\x00}", "without a mark": "{\x00}\x00",
	} {
		t.Run(name, func(t *testing.T) {
			path, read := settings(t, text)
			_, err := kit.Must(hook.Find("claude-code")).Install(path, installation)
			if err == nil || !strings.Contains(err.Error(), "UTF-16") || read() != text {
				t.Errorf("%v: %q", err, read())
			}
		})
	}
}

func TestInstallLeavesADanglingLink(t *testing.T) {
	for name, test := range map[string]struct{ agent, link, file string }{
		"to settings": {"claude-code", "settings.json", "settings.json"},
		"to a folder": {"claude-code", "claude", "claude/deeper/settings.json"},
		"to a plugin": {"pi", "assent.ts", "assent.ts"},
	} {
		t.Run(name, func(t *testing.T) {
			settings(t, "") // for its ASSENT_HOME
			folder := t.TempDir()
			kit.Check(os.Symlink("unmounted/target", filepath.Join(folder, test.link)))
			_, err := kit.Must(hook.Find(test.agent)).Install(filepath.Join(folder, test.file), installation)
			if err == nil || !strings.Contains(err.Error(), "a link to unmounted/target, which does not exist") {
				t.Errorf("got %v", err)
			}
			kit.Must(os.Readlink(filepath.Join(folder, test.link)))
		})
	}
}

func TestAReadOnlyFileIsNamedAndLeftAsItIs(t *testing.T) {
	other := slices.Clone(installation)
	other[0].Timeout += time.Minute
	for _, name := range []string{"claude-code", "pi"} { // one has entries in settings, and one a file of its own
		t.Run(name, func(t *testing.T) {
			settings(t, "") // for its ASSENT_HOME
			agent, path := kit.Must(hook.Find(name)), filepath.Join(t.TempDir(), "file")
			kit.Must(agent.Install(path, installation))
			kit.Check(os.Chmod(path, 0o444))
			before := kit.Must(os.ReadFile(path))
			if changed, err := agent.Install(path, installation); changed || err != nil {
				t.Errorf("installing the same gives %v, %v", changed, err)
			}
			changed, installErr := agent.Install(path, other)
			removed, uninstallErr := agent.Uninstall(path)
			for _, err := range []error{installErr, uninstallErr} {
				if err == nil || !strings.Contains(err.Error(), "was left as it is: it is read-only") {
					t.Errorf("got %v", err)
				}
			}
			if changed || removed || !slices.Equal(kit.Must(os.ReadFile(path)), before) {
				t.Error("it was changed")
			}
		})
	}
}

func TestAFirstInstallInAReadOnlyFileWritesNothing(t *testing.T) {
	link, read := settings(t, "")
	kit.Check(os.Chmod(link, 0o444))
	_, err := kit.Must(hook.Find("claude-code")).Install(link, installation)
	notes := kit.Must(os.ReadDir(os.Getenv("ASSENT_HOME")))
	if err == nil || !strings.Contains(err.Error(), "read-only") || read() != "" || len(notes) > 0 {
		t.Errorf("%v: %q, and ASSENT_HOME has %v", err, read(), notes)
	}
}

func TestInstallKeepsAHardLink(t *testing.T) {
	link, _ := settings(t, "{}")
	other := filepath.Join(t.TempDir(), "other.json")
	kit.Check(os.Link(kit.Must(filepath.EvalSymlinks(link)), other))
	kit.Must(kit.Must(hook.Find("claude-code")).Install(link, installation))
	if !strings.Contains(string(kit.Must(os.ReadFile(other))), "hooks") {
		t.Error("the file's other name has the old text")
	}
}

// Only root can give a file away, so for others this checks that the owner stays themselves.
func TestInstallKeepsTheOwner(t *testing.T) {
	settings(t, "") // for its ASSENT_HOME
	user, group := os.Geteuid(), os.Getegid()
	if user == 0 {
		user, group = 1234, 5678
	}
	home := t.TempDir()
	old, added := filepath.Join(home, "settings.json"), filepath.Join(home, "new", "settings.json")
	kit.Check(os.WriteFile(old, []byte("{}"), 0o640))
	kit.Check(os.Chown(home, user, group))
	kit.Check(os.Chown(old, user, group))
	agent := kit.Must(hook.Find("claude-code"))
	kit.Must(agent.Install(old, installation))
	kit.Must(agent.Install(added, installation))
	kit.Must(agent.Uninstall(old))
	for _, path := range []string{old, added, filepath.Dir(added)} {
		if stat := kit.Must(os.Stat(path)).Sys().(*syscall.Stat_t); int(stat.Uid) != user || int(stat.Gid) != group {
			t.Errorf("%s belongs to %d:%d", path, stat.Uid, stat.Gid)
		}
	}
}

func TestAnAgentIsFoundByItsFolder(t *testing.T) {
	home := filepath.Join(t.TempDir(), "sam [work]")
	t.Setenv("HOME", home)
	t.Setenv("PATH", "")
	t.Setenv("CLAUDE_CONFIG_DIR", "")
	agent := kit.Must(hook.Find("claude-code"))
	if agent.IsPresent() {
		t.Error("it is found with no folder")
	}
	kit.Check(os.MkdirAll(filepath.Join(home, ".claude"), 0o700))
	if !agent.IsPresent() {
		t.Error("it is not found with an empty folder")
	}
}
