//go:build linux || darwin

package brokertest_test

import (
	"net/http"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/secretuse/sshtest"
)

// allowNextTime approves the next card, with the first rule that it offers.
func (m sshMachine) allowNextTime() {
	m.T.Helper()
	owner, id := m.owner(), m.nextSignature(nil)
	path := "/owner/requests/" + id + "/rules"
	owner.Post(path, kit.Object{"digest": owner.Card(id)["digest"], "rules": owner.List(path)[0]["rules"]}).
		Want(http.StatusNoContent)
}

func TestARuleLetsSSHLogInAsOneUserAtOneHost(t *testing.T) {
	m := newSSHMachine(t)
	first := m.with("deploy", logIn)
	m.allowNextTime()
	first.wait().want(0, "inside")
	m.with("deploy", logIn+" && "+logIn).wait().want(0, "inside\ninside")

	asRoot := m.with("deploy", "ssh -F ssh_config root@box true")
	m.Deny(m.nextSignature(kit.Object{"user": "root"}))
	asRoot.wait().want(255)

	m.host = newSSHHost(m.machine, m.public)
	elsewhere := m.with("deploy", logIn)
	m.Deny(m.nextSignature(kit.Object{"host_key": m.host.fingerprint}))
	elsewhere.wait().want(255)
}

func TestARevokedRuleNoLongerSignsOnAConnectionThatIsOpen(t *testing.T) {
	m := newSSHMachine(t)
	client, owner := m.connect(), m.owner()
	commit := func(text string) <-chan error { return signInBackground(client, m.public, sshtest.SSHSIG("git", text)) }
	first := commit("first")
	m.allowNextTime()
	kit.Check(<-first)
	kit.Check(<-commit("second"))

	for _, rule := range owner.List("/owner/rules") {
		if rule.Text("terms.capability") == "secret_ssh_signature" {
			owner.Post("/owner/rules/revoke", kit.Object{"id": rule["id"]}).Want(http.StatusNoContent)
		}
	}
	third := commit("third")
	m.Deny(m.nextSignature(kit.Object{"purpose": "git_commit"}))
	if <-third == nil {
		t.Error("it has signed")
	}
}

func TestTheOwnerCanRequireAPasskeyForEachSignature(t *testing.T) {
	settings := `{"capabilities": [{"name": "secret_ssh_signature", "approval_strength": "biometric"}]}`
	m := withSSHKey(newMachine(t, settings), kit.NewSSHKey())
	p := m.with("deploy", logIn)
	m.Approve(m.NextPrompt().Has(t, kit.Object{"strength": "biometric"}).Text("id"))
	p.wait().want(0, "inside")
}
