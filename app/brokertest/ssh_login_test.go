//go:build linux || darwin

package brokertest_test

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/crypto/ssh"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/secretuse/sshtest"
)

const logIn = "ssh -F ssh_config box echo inside"

// sshMachine is a machine whose secret "deploy" logs in to a host.
type sshMachine struct {
	*machine
	host    *sshHost
	private string
	public  ssh.PublicKey
}

func newSSHMachine(t *testing.T) sshMachine { return withSSHKey(newMachine(t, ""), kit.NewSSHKey()) }

func withSSHKey(m *machine, private string) sshMachine {
	m.AddSSHSecret("deploy", private)
	public := kit.Must(ssh.ParsePrivateKey([]byte(private))).PublicKey()
	m.env = append(m.env, "GIT_SSH_COMMAND=ssh -F '"+filepath.Join(m.home, "ssh_config")+"'")
	return sshMachine{m, newSSHHost(m, public), private, public}
}

// nextSignature waits for a card, checks its detail, and returns its id.
func (m sshMachine) nextSignature(want kit.Object) string {
	m.T.Helper()
	prompt := m.NextPrompt()
	prompt.List("authorization_details")[0].Has(m.T, want.With(kit.Object{
		"type": "secret_ssh_signature", "secret": "deploy", "fingerprint": ssh.FingerprintSHA256(m.public),
	}))
	return prompt.Text("id")
}

func (m sshMachine) wantLogins(want int32) {
	m.T.Helper()
	if got := m.host.logins.Load(); got != want {
		m.T.Fatalf("the host has seen %d logins, want %d", got, want)
	}
}

func (m sshMachine) awaitCards(count int) {
	m.T.Helper()
	kit.Eventually(m.T, "the cards to come or go", func() bool { return len(m.Pending()) == count })
}

func TestSSHLogsInOnceTheOwnerApproves(t *testing.T) {
	for _, keyType := range []string{"ed25519", "ecdsa", "rsa"} {
		t.Run(keyType, func(t *testing.T) {
			plain := newMachine(t, "")
			plain.run("ssh-keygen", "-q", "-t", keyType, "-N", "", "-f", "key").want(0)
			m := withSSHKey(plain, plain.run("sh", "-c", "cat key && rm key key.pub").want(0).stdout)

			m.with("deploy", "ssh-add -l; ssh-add -L").wait().
				want(0, ssh.FingerprintSHA256(m.public)+" deploy (Assent)", authorizedKey(m.public))
			p := m.with("deploy", logIn)
			card := m.nextSignature(kit.Object{
				"purpose": "login", "user": "git", "host": m.host.address, "host_key": m.host.fingerprint, "forwarded": nil,
				"program.argv": strings.Fields(logIn),
			})
			m.NextPrompt().Has(t, kit.Object{"binding_message": "Log in as git at " + m.host.address + " with the key deploy"})
			m.wantLogins(0)
			m.Approve(card)
			p.wait().want(0, "inside")
		})
	}
}

func TestSSHDoesNotLogInUnapproved(t *testing.T) {
	for name, test := range map[string]struct {
		timeout string
		answer  func(m sshMachine)
		says    string
	}{
		"denied":             {"1m", func(m sshMachine) { m.Deny(m.nextSignature(nil)) }, "denied"},
		"denied with a note": {"1m", func(m sshMachine) { m.DenyWithNote(m.nextSignature(nil), "use staging") }, "use staging"},
		"unanswered":         {"3s", func(sshMachine) {}, "in time"},
		"expired":            {"1m", func(m sshMachine) { m.nextSignature(nil); m.Advance(3600) }, "in time"},
	} {
		t.Run(name, func(t *testing.T) {
			m := newSSHMachine(t)
			p := m.start(assent, "with", "--timeout", test.timeout, "deploy", "--", "sh", "-c", logIn)
			test.answer(m)
			got := p.wait().want(255, "agent refused operation", "assent: no signature with deploy: ", test.says)
			if strings.Contains(got.stderr, "agent 13") {
				t.Errorf("the library has logged:\n%s", got.stderr)
			}
			m.wantLogins(0)
			m.awaitCards(0)
		})
	}
}

func TestSSHDoesNotLogInOnceTheServerHasStopped(t *testing.T) {
	m := newSSHMachine(t)
	p := m.with("deploy", "echo ready; until [ -e go ]; do sleep 0.05; done; "+logIn)
	kit.Eventually(t, "the command", func() bool { return p.stdout.String() == "ready\n" })
	m.Stop()
	kit.Check(os.WriteFile(filepath.Join(m.home, "go"), nil, 0o600))
	p.wait().want(255, "no Assent server answers")
	m.wantLogins(0)
}

func TestEachOfSeveralLoginsAtOnceHasItsOwnCard(t *testing.T) {
	m := newSSHMachine(t)
	p := m.with("deploy", `for user in ann bob cy; do ssh -F ssh_config $user@box echo $user is in & done; wait`)
	m.awaitCards(3)
	for _, prompt := range m.Pending() {
		if prompt.Text("authorization_details.0.user") == "bob" {
			m.Deny(prompt.Text("id"))
		} else {
			m.Approve(prompt.Text("id"))
		}
	}
	p.wait().want(0, "ann is in", "cy is in", "bob@127.0.0.1: Permission denied")
	m.wantLogins(2)
}

func TestAnSSHClientThatLeavesWithdrawsItsCard(t *testing.T) {
	for name, script := range map[string]string{
		"it is killed": logIn + " & until [ -e go ]; do sleep 0.05; done; kill $!; sleep 600",
		"the run ends": logIn + " & until [ -e go ]; do sleep 0.05; done",
	} {
		t.Run(name, func(t *testing.T) {
			m := newSSHMachine(t)
			m.with("deploy", script)
			card := m.nextSignature(nil)
			kit.Check(os.WriteFile(filepath.Join(m.home, "go"), nil, 0o600))
			m.awaitCards(0)
			m.Control(http.MethodPost, "/dev/requests/"+card+"/approve", "").Want(http.StatusConflict)
			m.wantLogins(0)
		})
	}
}

func TestACardSaysThatTheAgentIsForwarded(t *testing.T) {
	m := newSSHMachine(t)
	m.with("deploy", "sleep 600 | ssh -F ssh_config -A box cat")
	m.Approve(m.nextSignature(kit.Object{"forwarded": nil}))
	remote, nextHost := <-m.host.forwarded, sshtest.NewSigner()

	kit.Must(remote.Extension("session-bind@openssh.com", sshtest.Binding(nextHost, "next session", false)))
	signed := signInBackground(remote, m.public, sshtest.Login("next session", "root", m.public))
	m.Approve(m.nextSignature(kit.Object{
		"forwarded": true, "user": "root", "host_key": ssh.FingerprintSHA256(nextHost.PublicKey()), "host": nil,
	}))
	kit.Check(<-signed)
}

func TestGitClonesAndPushesOverSSH(t *testing.T) {
	m := newSSHMachine(t)
	m.run("git", "init", "--bare", "-b", "main", "origin.git").want(0)
	login := kit.Object{"purpose": "login", "host": m.host.address, "program.argv.0": "ssh"}
	wantAskedBy := func(parent string) string {
		t.Helper()
		if parents := kit.JSON(m.NextPrompt().At("authorization_details.0.program.parents")); !strings.Contains(parents, parent) {
			t.Errorf("the parents are %s", parents)
		}
		return m.nextSignature(login)
	}

	cloning := m.with("deploy", "git clone box:origin.git work && git -C work commit --allow-empty -m First")
	m.Approve(wantAskedBy(`"git clone"`))
	cloning.wait().want(0)

	refused := m.with("deploy", "cd work && git push origin HEAD:main")
	m.Deny(wantAskedBy(`"git push"`))
	refused.wait().want(128, "Permission denied")
	m.run("git", "-C", "origin.git", "log", "main").want(128)

	pushing := m.with("deploy", "cd work && git push origin HEAD:main")
	m.Approve(wantAskedBy(`"git push"`))
	pushing.wait().want(0)
	m.run("git", "-C", "origin.git", "log", "main").want(0, "First")
}
