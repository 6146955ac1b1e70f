//go:build linux || darwin

package brokertest_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"

	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/agent"
	"golang.org/x/crypto/ssh/knownhosts"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/secretuse/sshtest"
)

// sshHost is an SSH server on loopback that lets in one key, and runs commands in the machine's home.
// It is not OpenSSH's, whose package would start a service on the machine that runs the tests.
type sshHost struct {
	machine     *machine
	address     string
	fingerprint string
	logins      atomic.Int32
	forwarded   chan agent.ExtendedAgent // the agent of each client that forwards it
}

// newSSHHost also gives the machine the file ssh_config, in which the host is "box", and a known_hosts with its name
// hashed. Every ssh must be given -F ssh_config, which keeps it from the files of the account that runs the tests.
func newSSHHost(m *machine, authorized ssh.PublicKey) *sshHost {
	key, listener := sshtest.NewSigner(), kit.Must(net.Listen("tcp", "127.0.0.1:0"))
	m.T.Cleanup(func() { kit.Check(listener.Close()) })
	h := &sshHost{
		machine: m, address: listener.Addr().String(), fingerprint: ssh.FingerprintSHA256(key.PublicKey()),
		forwarded: make(chan agent.ExtendedAgent, 1),
	}
	config := &ssh.ServerConfig{PublicKeyCallback: func(_ ssh.ConnMetadata, offered ssh.PublicKey) (*ssh.Permissions, error) {
		if !bytes.Equal(offered.Marshal(), authorized.Marshal()) {
			return nil, errors.New("unknown key")
		}
		return nil, nil
	}}
	config.AddHostKey(key)
	go func() {
		for connection, err := listener.Accept(); err == nil; connection, err = listener.Accept() {
			go h.serve(connection, config)
		}
	}()

	knownHosts := filepath.Join(m.home, "known_hosts")
	hashedName := knownhosts.HashHostname(knownhosts.Normalize(h.address))
	kit.Check(os.WriteFile(knownHosts, []byte(hashedName+" "+authorizedKey(key.PublicKey())+"\n"), 0o600))
	kit.Check(os.WriteFile(filepath.Join(m.home, "ssh_config"), fmt.Appendf(nil, `Host box
	HostName 127.0.0.1
	Port %d
Host *
	User git
	BatchMode yes
	IdentityFile none
	StrictHostKeyChecking yes
	GlobalKnownHostsFile none
	UserKnownHostsFile %q
`, listener.Addr().(*net.TCPAddr).Port, knownHosts), 0o600))
	return h
}

func authorizedKey(key ssh.PublicKey) string {
	return strings.TrimSpace(string(ssh.MarshalAuthorizedKey(key)))
}

func (h *sshHost) serve(connection net.Conn, config *ssh.ServerConfig) {
	client, channels, requests, err := ssh.NewServerConn(connection, config)
	if err != nil {
		return
	}
	h.logins.Add(1)
	go ssh.DiscardRequests(requests)
	for offered := range channels {
		if session, requests, err := offered.Accept(); err == nil {
			go h.serveSession(client, session, requests)
		}
	}
}

func (h *sshHost) serveSession(client ssh.Conn, session ssh.Channel, requests <-chan *ssh.Request) {
	for request := range requests {
		_ = request.Reply(true, nil)
		switch request.Type {
		case "auth-agent-req@openssh.com":
			if channel, requests, err := client.OpenChannel("auth-agent@openssh.com", nil); err == nil {
				go ssh.DiscardRequests(requests)
				h.forwarded <- agent.NewClient(channel)
			}
		case "exec":
			var asked struct{ Command string }
			kit.Check(ssh.Unmarshal(request.Payload, &asked))
			go runInSession(h.machine.command("sh", "-c", asked.Command), session)
		}
	}
}

func runInSession(command *exec.Cmd, session ssh.Channel) {
	input := kit.Must(command.StdinPipe())
	go func() {
		_, _ = io.Copy(input, session)
		_ = input.Close()
	}()
	command.Stdout, command.Stderr = session, session.Stderr()
	_ = command.Run() // the exit status tells
	_, _ = session.SendRequest("exit-status", false, ssh.Marshal(struct{ Status uint32 }{uint32(command.ProcessState.ExitCode())}))
	_ = session.Close()
}
