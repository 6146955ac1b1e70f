package cli_test

import (
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

const (
	claudeSettings   = ".claude/settings.json"
	connectClaude    = "/owner/coding-agents/claude-code/connect"
	disconnectClaude = "/owner/coding-agents/claude-code/disconnect"
)

// account is a home folder with stand-ins for Claude Code and Codex, a real server that runs in it, and its owner.
type account struct {
	*kit.Browser
	home string
}

func newAccount(t *testing.T) account {
	t.Parallel()
	a := account{home: kit.Must(filepath.EvalSymlinks(t.TempDir()))}
	a.write(claudeSettings, "{}\n")
	a.write(".codex/config.toml", "")
	a.write("shop/.git/HEAD", "ref: refs/heads/main\n")
	a.Browser = kit.Spawn(t, a.command("serve", "--json", "--port", "0")).Owner()
	return a
}

func (a account) write(name, content string) {
	kit.Check(os.MkdirAll(filepath.Dir(filepath.Join(a.home, name)), 0o700))
	kit.Check(os.WriteFile(filepath.Join(a.home, name), []byte(content), 0o600))
}

func (a account) read(name string) string {
	return string(kit.Must(os.ReadFile(filepath.Join(a.home, name))))
}

// command runs assent with nothing of the developer's environment.
func (a account) command(args ...string) *exec.Cmd {
	command := exec.Command("assent", args...)
	command.Env = []string{"HOME=" + a.home, "PATH=" + filepath.Dir(command.Path), "ASSENT_KEYRING=off", "GORACE=atexit_sleep_ms=0"}
	if a.Browser != nil {
		command.Env = append(command.Env, "ASSENT_URL="+a.URL)
	}
	return command
}

func (a account) start(command *exec.Cmd) {
	kit.Check(command.Start())
	a.T.Cleanup(func() {
		_ = command.Process.Kill() // it may have ended by itself
		_ = command.Wait()
	})
}

func (a account) hook(line string) *exec.Cmd {
	command := a.command("hook", "claude-code", "--defer")
	command.Stdin = strings.NewReader(kit.JSON(object{
		"hook_event_name": "PreToolUse", "cwd": a.home + "/shop", "tool_name": "Bash", "tool_input": object{"command": line},
	}))
	return command
}

func (a account) agents() object  { return a.Get("/owner/coding-agents").OK() }
func (a account) cards() []object { return a.Get("/owner/inbox").OK().List("cards") }

func (a account) nextCard() object {
	a.T.Helper()
	kit.Eventually(a.T, "a card", func() bool { return len(a.cards()) > 0 })
	return a.cards()[0]
}

func (a account) wantClaude(state string) {
	a.T.Helper()
	a.agents().Has(a.T, object{"agents.0.name": "Claude Code", "agents.0.state": state})
}

func (a account) timesLogged(kind string) int {
	return strings.Count(string(a.Get("/owner/export/jsonl").Want(http.StatusOK).Body), `"`+kind+`"`)
}

func TestConnectInstallsAndPairsOnce(t *testing.T) {
	a := newAccount(t)
	a.wantClaude("not_connected")
	a.Post(connectClaude, nil).Want(http.StatusNoContent)
	a.Post("/owner/coding-agents/codex/connect", nil).Want(http.StatusNoContent)
	a.agents().Has(t, object{"agents.0.state": "restart", "agents.1.name": "Codex CLI", "agents.1.state": "blocked", "agents.2": nil})
	if approvals, connections := a.timesLogged("request.approved"), a.timesLogged("agent.connected"); approvals != 1 || connections != 2 {
		t.Errorf("the log has %d approvals and %d connections", approvals, connections)
	}
	if said := string(kit.Must(a.command("hook", "install", "claude-code").Output())); !strings.Contains(said, "already") {
		t.Errorf("hook install would have installed something else: %s", said)
	}

	kit.Check(a.hook("ls").Run())
	a.agents().Has(t, object{"agents.0.state": "connected", "agents.0.projects.0": a.home + "/shop"})
	a.List("/owner/agents")[0].Has(t, object{"name": "Assent CLI", "hosts.0.coding_agents.0.name": "Claude Code"})
	a.start(a.hook("git push"))
	a.nextCard().Has(t, object{"document.agent.name": "Claude Code"})
}

func TestConnectApprovesNoPairingButItsOwn(t *testing.T) {
	t.Run("a look-alike with keys of its own", func(t *testing.T) {
		a := newAccount(t)
		other := a.command("ask", "Me too?")
		other.Env = append(other.Env, "ASSENT_HOME="+t.TempDir())
		a.start(other)
		id := a.nextCard().Has(t, object{"document.client.name": "Assent CLI"}).Text("document.request_id")
		a.Post(connectClaude, nil).Want(http.StatusNoContent)
		a.Get("/owner/inbox").OK().Has(t, object{"total": 1, "cards.0.document.request_id": id})
	})
	t.Run("a process that began first in the same folder", func(t *testing.T) {
		a := newAccount(t)
		a.start(a.command("ask", "Me first?"))
		id := a.nextCard().Text("document.request_id")
		a.Post(connectClaude, nil).Refused(http.StatusConflict, "not_paired", "another program has begun to pair")
		a.Card(id).Has(t, object{"state": "pending"})
		a.wantClaude("unpaired")
	})
}

func TestConnectLeavesAPairingThatNeedsAPasskeyToItsCard(t *testing.T) {
	a := newAccount(t)
	probe := a.Register(nil).WithKey(kit.NewKey()).Ask(object{"scope": "openid offline_access"})
	capability := a.Card(probe).Text("document.capabilities.0.name")
	a.Post("/owner/requests/"+probe+"/deny", nil).Want(http.StatusNoContent)
	a.Post("/owner/capabilities/"+capability+"/strength", object{"strength": "biometric"}).Want(http.StatusNoContent)

	answered := make(chan kit.Response, 1)
	go func() { answered <- a.Post(connectClaude, nil) }()
	id := a.nextCard().Has(t, object{"needs_passkey": true}).Text("document.request_id")
	a.wantClaude("unpaired")
	a.Confirm(a.Approval(id)).Want(http.StatusNoContent)
	(<-answered).Want(http.StatusNoContent)
	a.wantClaude("restart")
}

func TestConnectPairsAgainAfterARevocation(t *testing.T) {
	for what, idAt := range map[string]string{"clients": "id", "hosts": "hosts.0.id"} {
		t.Run(what, func(t *testing.T) {
			a := newAccount(t)
			a.Post(connectClaude, nil).Want(http.StatusNoContent)
			a.Post("/owner/"+what+"/revoke", object{"id": a.List("/owner/agents")[0].Text(idAt)}).Want(http.StatusNoContent)
			a.wantClaude("unpaired")
			a.Post(connectClaude, nil).Want(http.StatusNoContent)
			a.start(a.hook("git push"))
			a.nextCard().Has(t, object{"document.agent.name": "Claude Code"})
		})
	}
}

func TestConnectTakesAPasskeyToRemoveOrReplaceAHook(t *testing.T) {
	a := newAccount(t)
	a.Post(connectClaude, nil).Want(http.StatusNoContent)
	sound := a.read(claudeSettings)
	for name, change := range map[string][2]string{
		"another server": {regexp.QuoteMeta(a.URL), "http://localhost:1"},
		"other keys":     {`--server-key=\S+`, "--server-key=other"},
		"no program":     {`/assent hook`, "/gone hook"},
		"a missing hook": {`--event PreToolUse`, "--event PermissionRequest"},
	} {
		t.Run(name, func(t *testing.T) {
			owner := *a.Browser
			owner.Server = a.In(t)
			a := account{&owner, a.home}
			a.write(claudeSettings, regexp.MustCompile(change[0]).ReplaceAllString(sound, change[1]))
			a.wantClaude("broken")
			a.Confirm(connectClaude, nil).Want(http.StatusNoContent)
			a.wantClaude("restart")
		})
	}
	a.Post(disconnectClaude, nil).Refused(http.StatusForbidden, "passkey_required", "")
	a.wantClaude("restart")
	a.Confirm(disconnectClaude, nil).Want(http.StatusNoContent)
	a.wantClaude("not_connected")
}

func TestConnectRefuses(t *testing.T) {
	a := newAccount(t)
	a.Stranger().Get("/owner/coding-agents").Refused(http.StatusUnauthorized, "sign_in_required", "")
	a.Stranger().Post(connectClaude, nil).Refused(http.StatusUnauthorized, "sign_in_required", "")
	a.Stranger().Post(disconnectClaude, nil).Refused(http.StatusUnauthorized, "sign_in_required", "")
	for _, absent := range []string{"gemini", "--file=x"} {
		a.Post("/owner/coding-agents/"+absent+"/connect", nil).Refused(http.StatusNotFound, "not_found", "no such coding agent")
	}
	a.PairPhone().Post(connectClaude, nil).Refused(http.StatusConflict, "use_terminal", "not from a phone")
	a.write(claudeSettings, "{ damaged")
	a.wantClaude("unreadable")
	a.Post(connectClaude, nil).Refused(http.StatusConflict, "use_terminal", "settings.json")
	if a.read(claudeSettings) != "{ damaged" || len(a.List("/owner/agents")) > 0 {
		t.Error("a connection that failed has changed the settings, or has paired")
	}
	kit.Real(t).Owner().Post(connectClaude, nil).Refused(http.StatusConflict, "use_terminal", "a server for tests")
}

func TestHookInstallPairsOnlyWhenAttended(t *testing.T) {
	a := newAccount(t)
	kit.Check(a.command("hook", "install").Run())
	if a.timesLogged("request.opened") > 0 {
		t.Fatal("an installation without a terminal has asked to pair")
	}
	for _, step := range []struct{ answer, says, state string }{{"deny", "Not paired", "unpaired"}, {"approve", "Paired with", "connected"}} {
		var said strings.Builder
		install := a.command("hook", "install", "--pair")
		install.Stdout = &said
		a.start(install)
		if id := a.nextCard().Text("document.request_id"); step.answer == "approve" {
			a.Click(id).Want(http.StatusNoContent)
		} else {
			a.Post("/owner/requests/"+id+"/deny", nil).Want(http.StatusNoContent)
		}
		if err := install.Wait(); err != nil || !strings.Contains(said.String(), step.says) {
			t.Errorf("after %s: %v: %s", step.answer, err, &said)
		}
		a.wantClaude(step.state)
	}
}
