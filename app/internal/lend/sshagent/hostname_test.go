//go:build linux || darwin

package sshagent

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/knownhosts"

	"github.com/assent/assent/internal/secretuse/sshtest"
)

func TestAHostIsNamedOnlyAsKnownHostsListsItsKey(t *testing.T) {
	key := sshtest.NewSigner().PublicKey()
	withKey := " " + string(ssh.MarshalAuthorizedKey(key))
	withOtherKey := " " + string(ssh.MarshalAuthorizedKey(sshtest.NewSigner().PublicKey()))
	hashed := func(name string) string { return knownhosts.HashHostname(name) + withKey }
	for name, test := range map[string]struct{ knownHosts, config, arguments, want string }{
		"a plain name":                  {"box.test,10.0.0.1" + withKey, "", "alias", "box.test"},
		"of several, the one asked for": {"box.test,twin.test" + withKey, "", "git@twin.test", "twin.test"},
		"a hashed name":                 {hashed("box.test"), "", "-v git@Box.test ls", "box.test"},
		"a port":                        {hashed("[box.test]:2222"), "", "-p 2222 box.test", "box.test:2222"},
		"a port joined to its flag":     {hashed("[box.test]:2222"), "", "-p2222 box.test", "box.test:2222"},
		"a port as an option":           {hashed("[::1]:2222"), "", "-o Port=2222 ::1", "[::1]:2222"},
		"a URL":                         {hashed("[box.test]:2222"), "", "ssh://git@box.test:2222", "box.test:2222"},
		"an alias": {
			hashed("[box.test]:7"), "Host b\n  HostName box.test\n  Port = 7\n", "b", "box.test:7",
		},
		"after a damaged line":           {"what is this\n" + hashed("box.test"), "", "box.test", "box.test"},
		"a name that has another key":    {"box.test" + withOtherKey + hashed("real.test"), "", "box.test", ""},
		"a revoked key":                  {"@revoked box.test" + withKey, "", "box.test", ""},
		"a pattern":                      {"*.test" + withKey, "", "box.test", ""},
		"a file that would block a read": {"", "", "-o UserKnownHostsFile=~/pipe box.test", ""},
	} {
		t.Run(name, func(t *testing.T) {
			home := t.TempDir()
			t.Setenv("HOME", home)
			for _, err := range []error{
				os.Mkdir(filepath.Join(home, ".ssh"), 0o700),
				os.WriteFile(filepath.Join(home, ".ssh/known_hosts"), []byte(test.knownHosts), 0o600),
				os.WriteFile(filepath.Join(home, ".ssh/config"), []byte(test.config), 0o600),
				syscall.Mkfifo(filepath.Join(home, "pipe"), 0o600),
			} {
				if err != nil {
					t.Fatal(err)
				}
			}
			client := peer{pid: os.Getpid(), argv: strings.Fields("ssh " + test.arguments)}
			if got := client.hostName(ssh.FingerprintSHA256(key)); got != test.want {
				t.Errorf("got %q, want %q", got, test.want)
			}
		})
	}
}
