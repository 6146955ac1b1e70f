package cli_test

import (
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/godbus/dbus/v5"

	kit "github.com/assent/assent/app/testkit"
)

// gnomeKeyring is the real daemon, on a bus and in a home of its own.
type gnomeKeyring struct {
	t         *testing.T
	bus, home string
}

// unlock starts the daemon as a login does, with the password, and returns what stops it.
func (g gnomeKeyring) unlock() (stop func()) {
	daemon := exec.CommandContext(g.t.Context(), "gnome-keyring-daemon", "--foreground", "--unlock", "--components=secrets")
	daemon.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + g.home, "XDG_RUNTIME_DIR=" + g.t.TempDir(), "DBUS_SESSION_BUS_ADDRESS=" + g.bus}
	daemon.Stdin = strings.NewReader("a made-up password")
	kit.Check(daemon.Start())
	kit.Eventually(g.t, "an unlocked keyring", func() bool {
		var locked dbus.Variant
		err := g.call(loginKeyring, "org.freedesktop.DBus.Properties.Get", "org.freedesktop.Secret.Collection", "Locked").Store(&locked)
		return err == nil && locked.Value() == false
	})
	return func() {
		kit.Check(daemon.Process.Kill())
		_ = daemon.Wait() // which reports the kill
	}
}

const loginKeyring dbus.ObjectPath = "/org/freedesktop/secrets/collection/login"

func (g gnomeKeyring) call(path dbus.ObjectPath, method string, args ...any) *dbus.Call {
	connection := kit.Must(dbus.Connect(g.bus))
	defer func() { kit.Check(connection.Close()) }()
	return connection.Object("org.freedesktop.secrets", path).Call(method, 0, args...)
}

func TestTheDataKeyLivesInARealGnomeKeyring(t *testing.T) {
	l := login{t, privateBus(t), t.TempDir()}
	keyring := gnomeKeyring{t, l.bus, t.TempDir()}
	stop := keyring.unlock()
	jwks := l.keys(withKeyring...)
	l.wantKeyFiles(0)

	kit.Check(keyring.call("/org/freedesktop/secrets", "org.freedesktop.Secret.Service.Lock", []dbus.ObjectPath{loginKeyring}).Err)
	l.wantRefusal("unlock the keyring", withKeyring...) // since this session has nobody to ask for the password
	l.wantKeyFiles(0)
	fresh := login{t, l.bus, t.TempDir()}
	fresh.keys(withKeyring...)
	fresh.wantKeyFiles(1)

	stop()
	defer keyring.unlock()() // from its file, as after a restart of the computer
	l.keys(withKeyring...).Has(t, jwks)
	l.wantKeyFiles(0)
}
