package cli_test

import (
	"encoding/json"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

// event is one input of a hook that defers. Its commands are only text.
func (w workplace) event(agent, name string, call use, more object) func() outcome {
	input := object{"hook_event_name": name, "session_id": "s1", "cwd": w.project, "tool_name": call.tool, "tool_input": call.input}.With(more)
	return w.start(strings.ReplaceAll(kit.JSON(input), `"~/`, `"`+w.folder+"/"), "assent", "hook", agent, "--defer", "--timeout", "50s")
}

// said returns a hook's decision in Claude Code's dialect, or "nothing".
func said(got outcome) string {
	var answer object
	_ = json.Unmarshal([]byte(got.stdout), &answer) // no answer is no JSON
	if decision := answer.Text("hookSpecificOutput.permissionDecision") + answer.Text("hookSpecificOutput.decision.behavior"); decision != "" || got.code != 0 {
		return decision
	}
	return "nothing"
}

func wantSaid(t *testing.T, want string, finish func() outcome) {
	t.Helper()
	if got := finish(); said(got) != want {
		t.Errorf("want %s: %+v", want, got)
	}
}

func read(file string) use { return use{tool: "Read", input: object{"file_path": file}} }

func TestAHookThatDefersBringsOnlyWhatMatters(t *testing.T) {
	t.Parallel()
	w := newWorkplace(t)
	before := func(call use, more object) func() outcome { return w.event("claude-code", "PreToolUse", call, more) }
	for _, left := range []use{bash("ls"), bash("frobnicate"), write("src/b.go", "a"), read("README.md"), {tool: "AskUserQuestion", input: object{}}} {
		wantSaid(t, "nothing", before(left, nil))
	}

	finish := before(bash("rm -r src"), object{"permission_mode": "bypassPermissions", "agent_id": "a1", "agent_type": "Explore"})
	w.Deny(w.NextPrompt().Has(t, object{"authorization_details.0.about.session": "s1", "authorization_details.0.about.subagent": "Explore"}).Text("id"))
	wantSaid(t, "deny", finish)

	finish = w.event("claude-code", "PermissionRequest", bash("frobnicate"), nil)
	w.Approve(w.NextPrompt().Text("id"))
	wantSaid(t, "allow", finish)

	w.save("project", bash("go test"))
	wantSaid(t, "allow", before(bash("go vet"), nil))
	wantSaid(t, "nothing", before(write("src/b.go", "a"), object{"permission_mode": "plan"}))

	w.rule("deny", "tool_call", "path", "under", "~/vault")
	wantSaid(t, "deny", before(read("~/vault/a"), nil))
	w.rule("passkey", "run_command", "argv", "starts_with", []string{"ls"})
	finish = before(bash("ls"), nil)
	w.Deny(w.NextPrompt().Text("id"))
	wantSaid(t, "deny", finish)

	kit.Check(os.RemoveAll(w.folder + "/home")) // and a restriction holds before any pairing
	wantSaid(t, "deny", before(read("~/vault/a"), nil))
	wantSaid(t, "nothing", before(bash("go vet"), nil))
}

func TestOneApprovalServesBothHooksOfACallOnce(t *testing.T) {
	t.Parallel()
	w := newWorkplace(t)
	push := bash("git push origin topic")
	leaving := use{tool: "Bash", input: push.input.With(object{"description": "It needs the network"})}
	approveFirst := func(more object, about object) {
		finish := w.event("codex", "PreToolUse", push, more)
		prompt := w.NextPrompt()
		prompt.List("authorization_details")[0].Has(t, about)
		w.Approve(prompt.Text("id"))
		wantSaid(t, "nothing", finish)
	}
	asksAgain := func(call use, more object) {
		finish := w.event("codex", "PermissionRequest", call, more)
		w.Deny(w.NextPrompt().Text("id"))
		wantSaid(t, "deny", finish)
	}
	approveFirst(nil, object{"about.may_leave_sandbox": true})
	asksAgain(bash("git push origin main"), nil)
	asksAgain(push, object{"session_id": "s2"})
	wantSaid(t, "allow", w.event("codex", "PermissionRequest", leaving, nil))
	asksAgain(leaving, nil)

	transcript := object{"transcript_path": filepath.Join(w.folder, "session.jsonl")}
	kit.Check(os.WriteFile(transcript.Text("transcript_path"), []byte(`{"payload":{"type":"function_call","arguments":"{}"}}`+"\n"), 0o600))
	approveFirst(transcript, object{"about.may_leave_sandbox": nil, "options": nil})
	asksAgain(leaving, transcript) // since the first card did not say that it leaves the sandbox

	approveFirst(nil, nil)
	w.Advance(61)
	asksAgain(push, nil)
}

func TestWithoutAServerNothingRiskyRunsUnasked(t *testing.T) {
	t.Parallel()
	w := newWorkplace(t)
	w.Stop()
	wantSaid(t, "nothing", w.event("claude-code", "PreToolUse", bash("ls"), nil))
	wantSaid(t, "nothing", w.event("claude-code", "PermissionRequest", bash("rm a"), nil))
	wantSaid(t, "ask", w.event("claude-code", "PreToolUse", bash("rm a"), nil))
	wantSaid(t, "deny", w.event("codex", "PreToolUse", bash("rm a"), nil))
}

func TestACallThatARuleAllowsRenewsTheCopyOfTheRestrictions(t *testing.T) {
	t.Parallel()
	w := newWorkplace(t)
	before := func(call use) func() outcome { return w.event("claude-code", "PreToolUse", call, nil) }
	w.save("project", bash("go test"))
	wantSaid(t, "allow", before(bash("go vet")))
	w.rule("deny", "tool_call", "path", "under", "~/vault")
	wantSaid(t, "allow", before(bash("go vet")))
	w.Stop()
	wantSaid(t, "deny", before(read("~/vault/a")))
}

func TestRestrictionsHoldWithoutAServer(t *testing.T) {
	t.Parallel()
	w := newWorkplace(t)
	before := func(call use) func() outcome { return w.event("claude-code", "PreToolUse", call, nil) }
	w.fate(bash("ls")) // which pairs
	w.rule("deny", "tool_call", "path", "under", "~/vault")
	wantSaid(t, "nothing", before(read("README.md")))
	w.rule("passkey", "run_command", "argv", "starts_with", []string{"git", "log"})
	wantSaid(t, "nothing", before(read("README.md")))
	w.Stop()
	for name, test := range map[string]struct {
		call       use
		said, says string
	}{
		"a denied read":       {read("~/vault/a"), "deny", "Do not retry"},
		"through a link":      {bash("cat ../../safe/a"), "deny", "Do not retry"},
		"risky and denied":    {bash("rm ../../vault/a"), "deny", "Do not retry"},
		"needs a passkey":     {bash("git log -3"), "deny", "start Assent"},
		"other reading":       {read("README.md"), "nothing", ""},
		"other commands":      {bash("git status"), "nothing", ""},
		"risky and left open": {bash("rm README.md"), "ask", ""},
	} {
		t.Run(name, func(t *testing.T) {
			if got := before(test.call)(); said(got) != test.said || !strings.Contains(got.stdout, test.says) {
				t.Errorf("%+v", got)
			}
		})
	}
}

func TestALiftedRestrictionLeavesTheCopy(t *testing.T) {
	t.Parallel()
	w := newWorkplace(t)
	vault := func() func() outcome { return w.event("claude-code", "PreToolUse", read("~/vault/a"), nil) }
	w.fate(bash("ls")) // which pairs
	w.rule("deny", "tool_call", "path", "under", "~/vault")
	wantSaid(t, "deny", vault())
	for _, listed := range w.owner.List("/owner/rules") {
		if listed.Text("effect") == "deny" {
			w.owner.Post("/owner/rules/revoke", object{"id": listed["id"]}).Want(204)
		}
	}
	wantSaid(t, "nothing", vault())
	w.Stop()
	wantSaid(t, "nothing", vault())
}

func TestACardGoesWithItsCall(t *testing.T) {
	t.Parallel()
	w := newWorkplace(t)
	gone := func() bool { return len(w.Pending()) == 0 }
	input := object{"hook_event_name": "PermissionRequest", "cwd": w.project, "tool_name": "Bash", "tool_input": object{"command": "rm a"}}

	killed := w.command("assent", "hook", "claude-code", "--defer")
	killed.Stdin = strings.NewReader(kit.JSON(input))
	kit.Check(killed.Start())
	id := w.NextPrompt().Text("id")
	kit.Check(killed.Process.Signal(syscall.SIGKILL))
	_ = killed.Wait() // which reports the signal
	kit.Eventually(t, "the card to go", gone)
	w.owner.Card(id).Has(t, object{"state": "withdrawn"})

	transcript := filepath.Join(w.folder, "session.jsonl")
	finish := w.event("claude-code", "PermissionRequest", bash("rm a"), object{"transcript_path": transcript})
	w.NextPrompt()
	kit.Check(os.WriteFile(transcript, []byte(`{"type":"call-started","name":"Bash","input":{"command":"rm a"}}`+"\n"), 0o600))
	wantSaid(t, "nothing", finish)
	kit.Eventually(t, "the card to go", gone)
}

func TestAHookBelievesOnlyItsOwnServersApproval(t *testing.T) {
	t.Parallel()
	w := newWorkplace(t)
	w.Stop()
	impostor := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = w.Write([]byte(`{"outcome": "approved", "approval": "` + kit.Sign(kit.NewKey(), "assent-verdict+jwt", object{}) + `"}`))
	}))
	impostor.Listener = kit.Must(net.Listen("tcp", strings.Replace(w.URL, "http://localhost", "127.0.0.1", 1)))
	impostor.Start()
	defer impostor.Close()
	if got := w.event("claude-code", "PreToolUse", bash("rm a"), nil)(); said(got) == "allow" || said(got) == "nothing" {
		t.Errorf("%+v", got)
	}
}

func TestABiometricHookTakesNoEarlierApproval(t *testing.T) {
	t.Parallel()
	w := newWorkplace(t)
	w.save("project", bash("go test"))
	wantSaid(t, "allow", w.event("claude-code", "PreToolUse", bash("go vet"), nil)) // by a rule

	input := object{"hook_event_name": "PermissionRequest", "session_id": "s1", "cwd": w.project, "tool_name": "Bash", "tool_input": bash("go vet").input}
	finish := w.start(kit.JSON(input), "assent", "hook", "claude-code", "--defer", "--biometric")
	id := w.NextPrompt().Text("id")
	w.owner.Card(id).Has(t, object{"needs_passkey": true})
	w.Deny(id)
	wantSaid(t, "deny", finish)
}

func TestAnAgentThatOnlyReadsIsSeenAtWork(t *testing.T) {
	t.Parallel()
	w := newWorkplace(t)
	wantSaid(t, "nothing", w.event("claude-code", "PreToolUse", read("README.md"), nil))
	if seen := w.Backend.Sightings.All(); len(seen) != 1 || len(seen[0].Projects) != 1 {
		t.Errorf("it has seen %v", seen)
	}
}

func TestAWildcardIsFollowedInAFolderThatLooksLikeOne(t *testing.T) {
	t.Parallel()
	w := newWorkplace(t)
	for _, name := range []string{"plain", "[id]", "[lang]/[team]/[...slug]", "why?", "a[b", `a\b`} {
		t.Run(name, func(t *testing.T) {
			w := w
			w.project = filepath.Join(w.project, name)
			kit.Check(os.MkdirAll(w.project, 0o700))
			kit.Check(os.Symlink(w.folder+"/.ssh/id_ed25519", w.project+"/notes.txt"))
			wantSaid(t, "nothing", w.event("claude-code", "PreToolUse", bash("cat *.md"), nil))
			finish := w.event("claude-code", "PreToolUse", bash("cat *.txt"), nil)
			w.Deny(w.NextPrompt().Text("id"))
			wantSaid(t, "deny", finish)
		})
	}
}
