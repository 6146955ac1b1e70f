//go:build linux || darwin

package brokertest_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

func (m sshMachine) writePublicFiles() {
	key := authorizedKey(m.public) + "\n"
	kit.Check(os.WriteFile(filepath.Join(m.home, "key.pub"), []byte(key), 0o600))
	kit.Check(os.WriteFile(filepath.Join(m.home, "signers"), []byte("test@example.com "+key), 0o600))
}

func TestTheCardOfASignedCommitHasTheCommit(t *testing.T) {
	m := newSSHMachine(t)
	m.writePublicFiles()
	m.run("sh", "-ec", `git init -q work; cd work; git config gpg.format ssh
		git config user.signingKey "key::$(cat ../key.pub)"; git config gpg.ssh.allowedSignersFile "$HOME/signers"`).want(0)
	wantCardWith := func(text string) string {
		t.Helper()
		if message := m.NextPrompt().Text("authorization_details.0.message"); !strings.Contains(message, text) {
			t.Errorf("the card has %q", message)
		}
		return m.nextSignature(kit.Object{"purpose": "git_commit", "namespace": "git", "program.argv.2": "sign"})
	}

	refused := m.with("deploy", "cd work && git commit -S --allow-empty -m 'Not this one'")
	m.Deny(wantCardWith("\n\nNot this one\n"))
	refused.wait().want(128, "failed to write commit object")

	signing := m.with("deploy", "cd work && git commit -S --allow-empty -m 'Mend the build' && git tag -s -m Release v1")
	m.Approve(wantCardWith("\n\nMend the build\n"))
	m.Approve(wantCardWith("\ntag v1\n"))
	signing.wait().want(0)
	m.run("sh", "-c", "cd work && git verify-commit HEAD && git verify-tag v1").want(0, `Good "git" signature for test@example.com`)
}

func TestSSHKeygenSignsWithoutTheTextReachingAssent(t *testing.T) {
	for name, test := range map[string]struct{ namespace, input, purpose string }{
		"a file":                     {"file", "text", "other"},
		"git's, from standard input": {"git", "< text > text.sig", "git_commit"},
	} {
		t.Run(name, func(t *testing.T) {
			m := newSSHMachine(t)
			m.writePublicFiles()
			p := m.with("deploy", "echo private > text; ssh-keygen -Y sign -f key.pub -n "+test.namespace+" "+test.input)
			m.Approve(m.nextSignature(kit.Object{"purpose": test.purpose, "namespace": test.namespace, "message": nil}))
			p.wait().want(0)
			m.run("sh", "-c", "ssh-keygen -Y verify -f signers -I test@example.com -s text.sig < text -n "+test.namespace).
				want(0, "Good")
		})
	}
}
