package cli_test

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"filippo.io/age"

	kit "github.com/assent/assent/app/testkit"
)

// login is a desktop session with a bus of its own, and a data folder.
type login struct {
	*testing.T
	bus, folder string
}

func (l login) assent(args ...string) *exec.Cmd {
	command := exec.CommandContext(l.Context(), "assent", append(args, "--data", l.folder)...)
	command.Env = append(os.Environ(), "DBUS_SESSION_BUS_ADDRESS="+l.bus, "GORACE=atexit_sleep_ms=0")
	return command
}

var withKeyring = []string{"serve", "--port", "0", "--json", "--keyring", "auto"}

// keys starts a server, and returns its JWKS.
func (l login) keys(args ...string) kit.Object {
	l.Helper()
	running := kit.Spawn(l, l.assent(args...))
	defer running.Kill()
	return running.Get(kit.JWKSPath).OK()
}

func (l login) wantKeyFiles(count int) {
	l.Helper()
	if found := kit.Must(filepath.Glob(filepath.Join(l.folder, "*.key"))); len(found) != count {
		l.Errorf("key files: %v, want %d", found, count)
	}
}

func (l login) wantRefusal(cause string, args ...string) {
	l.Helper()
	if output, err := l.assent(args...).CombinedOutput(); err == nil || !strings.Contains(string(output), cause) {
		l.Errorf("got %v: %s; want %q", err, output, cause)
	}
}

func TestTheDataKeyLivesInTheKeyring(t *testing.T) {
	l := login{t, privateBus(t), t.TempDir()}
	keyring := serveSecrets(t, l.bus)
	jwks := l.keys(withKeyring...)
	var good []byte
	keyring.with(func() { good = keyring.value })

	l.wantRefusal("keyring is turned off", "serve", "--port", "0") // by the environment of every test
	l.wantRefusal("take auto or off", "serve", "--port", "0", "--keyring", "of")
	login{t, "unix:path=" + filepath.Join(t.TempDir(), "none"), l.folder}.wantRefusal("no D-Bus session", withKeyring...)
	for cause, spoil := range map[string]func(){
		"unlock the keyring":            func() { keyring.locked = true },
		"is missing":                    func() { keyring.value = nil },
		"is damaged":                    func() { keyring.value = good[:9] },
		"is not the one that sealed it": func() { keyring.value = bytes.Repeat([]byte("ab"), 32) },
	} {
		keyring.with(spoil)
		l.wantRefusal(cause, withKeyring...)
		keyring.with(func() { keyring.locked, keyring.value = false, good })
	}
	l.keys(withKeyring...).Has(t, jwks)
	l.wantKeyFiles(0)
}

func TestTheDataKeyIsAFileWhereNoKeyringTakesIt(t *testing.T) {
	l := login{t, privateBus(t), t.TempDir()}
	jwks := l.keys(withKeyring...)
	keyring := serveSecrets(t, l.bus)
	l.keys(withKeyring...).Has(t, jwks) // and it stays there
	l.wantKeyFiles(1)

	l.folder = t.TempDir()
	l.keys("dev", "--port", "0", "--json")
	l.wantKeyFiles(1)

	l.folder = t.TempDir()
	keyring.with(func() { keyring.locked = true })
	l.keys(withKeyring...)
	l.wantKeyFiles(1)
}

func TestABackupMovesBetweenKeyrings(t *testing.T) {
	here, there := login{t, privateBus(t), t.TempDir()}, login{t, privateBus(t), t.TempDir()}
	serveSecrets(t, here.bus)
	serveSecrets(t, there.bus)
	jwks, identity := here.keys(withKeyring...), kit.Must(age.GenerateX25519Identity())
	file, identityFile := filepath.Join(t.TempDir(), "backup.age"), filepath.Join(t.TempDir(), "identity")
	kit.Check(os.WriteFile(identityFile, []byte(identity.String()), 0o600))

	here.wantRefusal("keyring is turned off", "backup", file, "--recipient", identity.Recipient().String())
	kit.Check(here.assent("backup", file, "--recipient", identity.Recipient().String(), "--keyring", "auto").Run())
	kit.Check(there.assent("restore", file, "--identity", identityFile).Run())
	for range 2 {
		there.keys(withKeyring...).Has(t, jwks)
		there.wantKeyFiles(0)
	}
}
