//go:build linux || darwin

package brokertest_test

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/agent"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/secretuse/sshtest"
)

// relay joins its standard input and output to the agent's socket.
const relay = `
import os, select, socket
agent = socket.socket(socket.AF_UNIX)
agent.connect(os.environ["SSH_AUTH_SOCK"])
while True:
    source = select.select([0, agent.fileno()], [], [])[0][0]
    data = os.read(source, 65536)
    if not data:
        break
    os.write(1 if source else agent.fileno(), data)
`

// connect returns one connection to the agent, from inside a run.
func (m sshMachine) connect() agent.ExtendedAgent {
	command := m.command(assent, "with", "deploy", "--", "python3", "-c", relay)
	command.Stderr = m.T.Output()
	input, output := kit.Must(command.StdinPipe()), kit.Must(command.StdoutPipe())
	kit.Check(command.Start())
	m.T.Cleanup(func() { kit.Check(errors.Join(input.Close(), command.Wait())) })
	return agent.NewClient(struct {
		io.Reader
		io.Writer
	}{output, input})
}

// signInBackground yields nil for a signature that is valid.
func signInBackground(client agent.Agent, key ssh.PublicKey, data []byte) <-chan error {
	result := make(chan error, 1)
	go func() {
		signature, err := client.Sign(key, data)
		if err == nil {
			err = key.Verify(data, signature)
		}
		result <- err
	}()
	return result
}

func TestEachSignatureOnOneConnectionIsAskedFor(t *testing.T) {
	m := newSSHMachine(t)
	client, unknown := m.connect(), kit.Object{"purpose": "unknown", "program.argv.1": "-c"}
	first := signInBackground(client, m.public, []byte("anything"))
	m.Approve(m.nextSignature(unknown))
	kit.Check(<-first)

	again := signInBackground(client, m.public, []byte("anything"))
	m.Deny(m.nextSignature(unknown))
	if <-again == nil {
		t.Error("a denied signature was made")
	}
}

func TestTheAgentRefusesWhatItCannotDescribe(t *testing.T) {
	m := withSSHKey(newApprovingMachine(t), kit.NewSSHKey())
	host, login := sshtest.NewSigner(), sshtest.Login("session", "git", m.public)
	bound := sshtest.Binding(host, "session", false)
	for name, test := range map[string]struct {
		key      ssh.PublicKey
		bindings [][]byte
		isSigned bool
	}{
		"(a sound request)":                 {m.public, [][]byte{bound}, true},
		"a key that it does not have":       {host.PublicKey(), nil, false},
		"another session than is bound":     {m.public, [][]byte{sshtest.Binding(host, "other", false)}, false},
		"anything after a damaged binding":  {m.public, [][]byte{bound[:30], bound}, false},
		"anything after a binding too many": {m.public, [][]byte{bound, bound}, false},
	} {
		t.Run(name, func(t *testing.T) {
			client := sshMachine{machine: m.in(t)}.connect()
			for _, binding := range test.bindings {
				_, _ = client.Extension("session-bind@openssh.com", binding) // a client may ignore a refusal
			}
			if err := <-signInBackground(client, test.key, login); (err == nil) != test.isSigned {
				t.Errorf("got %v", err)
			}
		})
	}
}

func TestTheAgentsKeysCannotBeChanged(t *testing.T) {
	m := newSSHMachine(t)
	m.writePublicFiles()
	m.run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", "another").want(0)
	got := m.with("deploy", "! ssh-add another && ! ssh-add -d key.pub && ! ssh-add -D && ssh-add -L").wait().
		want(0, "cannot be added, removed or locked")
	if got.stdout != authorizedKey(m.public)+" deploy (Assent)\n" {
		t.Errorf("it lists %q", got.stdout)
	}
	client := m.connect()
	if client.Lock([]byte("word")) == nil || client.Unlock([]byte("word")) == nil {
		t.Error("it was locked or unlocked")
	}
}

func TestAProgramOutsideTheRunCannotUseItsAgent(t *testing.T) {
	m := withSSHKey(newApprovingMachine(t), kit.NewSSHKey())
	p := m.with("deploy", `echo "$SSH_AUTH_SOCK"; until [ -e go ]; do sleep 0.05; done; `+logIn)
	kit.Eventually(t, "the command", func() bool { return strings.HasSuffix(p.stdout.String(), "\n") })
	socket := strings.TrimSpace(p.stdout.String())
	if mode := kit.Must(os.Stat(filepath.Dir(socket))).Mode().Perm(); mode != 0o700 {
		t.Errorf("its folder has the mode %o", mode)
	}

	m.in(t, "SSH_AUTH_SOCK="+socket).run("sh", "-c", "trap '' PIPE; "+logIn).want(255, "Permission denied")
	m.wantLogins(0)

	kit.Check(os.WriteFile(filepath.Join(m.home, "go"), nil, 0o600))
	p.wait().want(0, "inside", "was not started by this run")
	if _, err := os.Stat(filepath.Dir(socket)); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("the socket's folder outlasts the run: %v", err)
	}
}

func TestTheAgentStartsWhereTheTemporaryFolderIsTooLongForASocket(t *testing.T) {
	m := newSSHMachine(t)
	long := filepath.Join(m.home, strings.Repeat("long", 30))
	kit.Check(os.Mkdir(long, 0o700))
	m.in(t, "TMPDIR="+long).with("deploy", "ssh-add -l").wait().want(0, "deploy (Assent)")
}

func TestARunIsGivenNeitherTheSSHKeyNorAnEarlierAgent(t *testing.T) {
	m := withSSHKey(newApprovingMachine(t), kit.NewSSHKey())
	earlier := filepath.Join(m.temp, "earlier-agent")
	got := m.in(t, "SSH_AUTH_SOCK="+earlier, "SSH_AGENT_PID=0").
		with("deploy", logIn+`; env; ssh-add -L; assent secret list; find "$HOME" "$TMPDIR" -type f -exec cat {} +`).wait().
		want(0, "inside")
	lines := strings.Split(m.private, "\n")
	for _, forbidden := range []string{earlier, "SSH_AGENT_PID", "OPENSSH PRIVATE KEY", lines[len(lines)-4]} {
		if strings.Contains(got.stdout+got.stderr+m.Logged(), forbidden) {
			t.Errorf("the run has seen %q", forbidden)
		}
	}
}
