package hook_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/assent/assent/app/internal/gate/hook"
	kit "github.com/assent/assent/app/testkit"
)

var installation = []hook.Installation{{
	Program: "/my apps/it's/assent", Tools: "Bash", OwnerKeys: "/my keys.json",
	Options: hook.Options{URL: "http://localhost:1", ServerKey: "-key", Event: hook.PreToolUse, Timeout: time.Minute, Biometric: true, Defer: true},
}}

// settings returns a link to a file with the given text, and a way to read that file.
func settings(t *testing.T, text string) (link string, read func() string) {
	t.Setenv("ASSENT_HOME", t.TempDir())
	file, link := filepath.Join(t.TempDir(), "file"), filepath.Join(t.TempDir(), "link")
	kit.Check(os.WriteFile(file, []byte(text), 0o600))
	kit.Check(os.Symlink(file, link))
	return link, func() string { return string(kit.Must(os.ReadFile(file))) }
}

func TestInstallThenUninstallLeavesEveryByte(t *testing.T) {
	agent := kit.Must(hook.Find("codex"))
	for _, text := range []string{
		`{"n": 9007199254740993.10, "é": "\u003c"}`,
		"", "{}", `{"hooks": {}}`, `{"hooks": {"PreToolUse": []}}`,
		"\uFEFF{\r\n\t\"a\": 1\r\n}\r\n",
		"{\n  // mine\n  \"a\": 1 // too\n}\n",
		"{\n  \"hooks\": {\n    \"PreToolUse\": [\n      {\"hooks\": [{\"command\": \"assent hook codex\"}]} // my own\n    ]\n  }\n}",
	} {
		path, read := settings(t, text)
		first, again := kit.Must(agent.Install(path, installation)), kit.Must(agent.Install(path, installation))
		if found := kit.Must(agent.Installations(path)); !first || again || !reflect.DeepEqual(found, installation) || read() == text {
			t.Errorf("changed: %v, then %v; found %+v in %s", first, again, found, read())
		}
		kit.Must(agent.Uninstall(path))
		if read() != text {
			t.Errorf("%q became %q", text, read())
		}
	}
}

func TestUninstallAfterEditsByHand(t *testing.T) {
	agent := kit.Must(hook.Find("codex"))
	path, read := settings(t, `{"a": 1}`)
	kit.Must(agent.Install(path, installation))
	installed := read()

	path, read = settings(t, strings.Replace(installed, "1,", "1 ,", 1))
	kit.Must(agent.Uninstall(path))
	if !json.Valid([]byte(read())) {
		t.Errorf("left %q", read())
	}
	path, read = settings(t, strings.Replace(installed, "[", "[\n// why\n", 1))
	kit.Must(agent.Install(path, installation))
	if !strings.Contains(read(), "// why\n") || len(kit.Must(agent.Installations(path))) != 1 {
		t.Errorf("left %q", read())
	}
}

func TestInstallLeavesAloneWhatItCannotRead(t *testing.T) {
	for _, text := range []string{`[]`, `{"a":`, `{"a": 1, "a": 2}`, `{"hooks": []}`, `{"hooks": {"PreToolUse": {}}}`} {
		path, read := settings(t, text)
		if _, err := kit.Must(hook.Find("codex")).Install(path, installation); err == nil || read() != text {
			t.Errorf("%s: %v: %s", text, err, read())
		}
	}
}
