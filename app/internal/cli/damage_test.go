package cli_test

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/store"
)

func TestDamageIsNamedByDoctorAndRepaired(t *testing.T) {
	m := newMachine(t, "")
	want := func(code int, text string, args ...string) {
		t.Helper()
		got := m.start("", append([]string{"assent"}, append(args, "--data", m.Folder())...)...)()
		if got.code != code || !strings.Contains(got.stdout+got.stderr, text) || strings.Contains(got.stdout, "unpair") {
			t.Errorf("%v gives %+v; want %d and %q", args, got, code, text)
		}
	}
	want(0, "store: every record is as it was written", "doctor")
	want(1, "a server is running", "repair")
	m.Stop()
	want(0, "is not damaged", "repair")
	m.Resume()
	m.Get(kit.JWKSPath).OK()

	m.DamageBucket("access_tokens")
	want(1, "the store is damaged, in tokens\n         Quit Assent, and run assent repair", "doctor")
	m.Stop()
	want(1, "the store is damaged, in tokens", "doctor")
	want(0, "Some records were lost, or may have been, in tokens.", "repair")
	want(1, "store: every record is as it was written", "doctor") // and no server answers
	m.Resume()
	m.Get("/owner/status").OK().Has(t, kit.Object{"paused": true})
}

func TestDoctorNamesTheWayBackForADeletedStore(t *testing.T) {
	m := newMachine(t, "")
	kit.Check(os.Remove(filepath.Join(m.Folder(), store.FileName)))
	m.Stop()
	for _, command := range []string{"doctor", "repair"} {
		got := m.start("", "assent", command, "--data", m.Folder())()
		if !strings.Contains(got.stdout+got.stderr, store.RescuedName+" to "+store.FileName) {
			t.Errorf("%s gives %+v", command, got)
		}
	}
}

func TestAHookTakesAQuarantinedServerForAStoppedOne(t *testing.T) {
	t.Parallel()
	w := newWorkplace(t)
	w.fate(bash("ls")) // which pairs
	w.rule("deny", "tool_call", "path", "under", "~/vault")
	wantSaid(t, "nothing", w.event("claude-code", "PreToolUse", read("README.md"), nil))
	w.DamageBucket("audit")
	w.Get("/owner/store/check").Want(503)
	for name, test := range map[string]struct {
		agent      string
		call       use
		said, says string
	}{
		"reading":           {"claude-code", read("README.md"), "nothing", ""},
		"a routine command": {"claude-code", bash("git status"), "nothing", ""},
		"a denied read":     {"claude-code", read("~/vault/a"), "deny", "Do not retry"},
		"a risky command":   {"claude-code", bash("rm README.md"), "ask", "the store is damaged"},
		"with no prompt":    {"codex", bash("rm README.md"), "deny", "the store is damaged"},
	} {
		t.Run(name, func(t *testing.T) {
			if got := w.event(test.agent, "PreToolUse", test.call, nil)(); said(got) != test.said || !strings.Contains(got.stdout, test.says) {
				t.Errorf("%+v", got)
			}
		})
	}
}

// setClockBack makes an outage in which the store can be read, as it can with a full disk.
func (w workplace) setClockBack() { w.Backend.Clock.Witness(time.Now().Add(time.Hour)) }

func TestAPauseHoldsThroughAnOutage(t *testing.T) {
	t.Parallel()
	quarantine := func(w workplace) {
		w.DamageBucket("audit")
		w.Get("/owner/store/check").Want(503)
	}
	for name, outage := range map[string]func(workplace){
		"none":          func(workplace) {},
		"a wrong clock": workplace.setClockBack,
		"a quarantine":  quarantine,
		"a quarantine after a restart": func(w workplace) {
			w.Restart()
			quarantine(w)
		},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorkplace(t)
			w.fate(bash("ls")) // which pairs
			w.owner.Post("/owner/pause", nil).Want(204)
			outage(w)
			for _, call := range []use{read("README.md"), bash("git status"), bash("rm README.md")} {
				if got := w.event("claude-code", "PreToolUse", call, nil)(); said(got) != "deny" || !strings.Contains(got.stdout, "paused") {
					t.Errorf("%v: %+v", call, got)
				}
			}
		})
	}
	t.Run("unless it had ended", func(t *testing.T) {
		w := newWorkplace(t)
		w.owner.Post("/owner/pause", nil).Want(204)
		w.owner.Post("/owner/resume", nil).Want(204)
		quarantine(w)
		wantSaid(t, "nothing", w.event("claude-code", "PreToolUse", read("README.md"), nil))
	})
}

func TestARestrictionThatNoHookHasCopiedHoldsThroughAnOutage(t *testing.T) {
	t.Parallel()
	w := newWorkplace(t)
	w.fate(bash("ls")) // which pairs
	// A file in its folder's place keeps the hook from saving a copy, as a full disk does.
	copies := filepath.Join(w.folder, "home", "restrictions")
	kit.Check(errors.Join(os.RemoveAll(copies), os.WriteFile(copies, nil, 0o600)))
	w.rule("deny", "tool_call", "path", "under", "~/vault")
	w.rule("deny", "run_command", "argv", "starts_with", []string{"git", "log"})
	w.rule("deny", "run_command", "argv", "starts_with", []string{"git", "push"})
	w.setClockBack()
	for name, test := range map[string]struct {
		call use
		said string
	}{
		"a read":            {read("~/vault/a"), "deny"},
		"a routine command": {bash("git log"), "deny"},
		"a risky command":   {bash("git push --force"), "deny"},
		"another read":      {read("README.md"), "nothing"},
		"another command":   {bash("git status"), "nothing"},
	} {
		t.Run(name, func(t *testing.T) { wantSaid(t, test.said, w.event("claude-code", "PreToolUse", test.call, nil)) })
	}
}

// A --biometric hook makes no quick check for a risky call, so it meets the outage later, as any hook meets a full disk.
func TestAnOutageOnTheWayToACardLeavesTheCallToTheAgentsPrompt(t *testing.T) {
	t.Parallel()
	w := newWorkplace(t)
	w.setClockBack()
	input := object{"hook_event_name": "PreToolUse", "cwd": w.project, "tool_name": "Bash", "tool_input": bash("rm README.md").input}
	got := w.start(kit.JSON(input), "assent", "hook", "claude-code", "--defer", "--biometric")()
	if said(got) != "ask" || !strings.Contains(got.stdout, "clock has gone back") {
		t.Errorf("%+v", got)
	}
}

func TestDoctorNamesAnOldStoreWithPlainText(t *testing.T) {
	m := newMachine(t, "")
	var early struct{ Store []byte }
	fixture := kit.Must(os.ReadFile("../../../approver/testdata/format-2.json.gz"))
	kit.Check(json.NewDecoder(kit.Must(gzip.NewReader(bytes.NewReader(fixture)))).Decode(&early))
	for name, content := range map[string][]byte{"replaced-early": early.Store, ".restoring-early": early.Store, "replaced-sealed": m.StoreBytes()} {
		kit.Check(os.Mkdir(filepath.Join(m.Folder(), name), 0o700))
		kit.Check(os.WriteFile(filepath.Join(m.Folder(), name, store.FileName), content, 0o600))
	}
	wantWarnings := func() {
		t.Helper()
		got := m.start("", "assent", "doctor", "--data", m.Folder())().stdout
		if !strings.Contains(got, "old store: replaced-early") || !strings.Contains(got, "old store: .restoring-early") || strings.Contains(got, "replaced-sealed") {
			t.Error(got)
		}
	}
	wantWarnings()
	m.Stop()
	wantWarnings()
}
