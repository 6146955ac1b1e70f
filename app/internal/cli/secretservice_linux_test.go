package cli_test

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/godbus/dbus/v5"

	kit "github.com/assent/assent/app/testkit"
)

// privateBus starts a bus that starts no services, and returns its address.
func privateBus(t *testing.T) string {
	folder := kit.Must(os.MkdirTemp("", "bus")) // a socket's path has to be short
	config := filepath.Join(folder, "bus.conf")
	kit.Check(os.WriteFile(config, []byte(`<busconfig><type>session</type><listen>unix:dir=`+folder+`</listen><policy context="default">
		<allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/></policy></busconfig>`), 0o600))
	daemon := exec.CommandContext(t.Context(), "dbus-daemon", "--config-file="+config, "--nofork", "--print-address")
	output := kit.Must(daemon.StdoutPipe())
	kit.Check(daemon.Start())
	t.Cleanup(func() {
		_ = daemon.Wait() // it was killed
		kit.Check(os.RemoveAll(folder))
	})
	return strings.TrimSpace(kit.Must(bufio.NewReader(output).ReadString('\n')))
}

// secretService is as much of the Secret Service API as the keyring library calls, with room for one item.
type secretService struct {
	mu      sync.Mutex
	locked  bool
	account string
	value   []byte
}

type wireSecret struct {
	Session           dbus.ObjectPath
	Parameters, Value []byte
	ContentType       string
}

const servicePath, collectionPath, itemPath = "/org/freedesktop/secrets", servicePath + "/aliases/default", servicePath + "/item"

func serveSecrets(t *testing.T, address string) *secretService {
	s, bus := &secretService{}, kit.Must(dbus.Connect(address))
	t.Cleanup(func() { kit.Check(bus.Close()) })
	for name, path := range map[string]dbus.ObjectPath{"Service": servicePath, "Collection": collectionPath, "Item": itemPath} {
		kit.Check(bus.Export(s, path, "org.freedesktop.Secret."+name))
	}
	kit.Must(bus.RequestName("org.freedesktop.secrets", dbus.NameFlagDoNotQueue))
	return s
}

func (s *secretService) with(use func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	use()
}

func (s *secretService) OpenSession(string, dbus.Variant) (dbus.Variant, dbus.ObjectPath, *dbus.Error) {
	return dbus.MakeVariant(""), servicePath + "/session", nil
}

// Unlock unlocks nothing while the keyring is locked, as when the owner dismisses its prompt.
func (s *secretService) Unlock(wanted []dbus.ObjectPath) (unlocked []dbus.ObjectPath, _ dbus.ObjectPath, _ *dbus.Error) {
	s.with(func() {
		if !s.locked {
			unlocked = wanted
		}
	})
	return unlocked, "/", nil
}

func (s *secretService) CreateItem(properties map[string]dbus.Variant, secret wireSecret, _ bool) (_, _ dbus.ObjectPath, _ *dbus.Error) {
	attributes := properties["org.freedesktop.Secret.Item.Attributes"].Value().(map[string]string)
	s.with(func() { s.account, s.value = attributes["username"], secret.Value })
	return itemPath, "/", nil
}

func (s *secretService) SearchItems(attributes map[string]string) (found []dbus.ObjectPath, _ *dbus.Error) {
	s.with(func() {
		if s.value != nil && s.account == attributes["username"] {
			found = append(found, itemPath)
		}
	})
	return found, nil
}

func (s *secretService) GetSecret(session dbus.ObjectPath) (secret wireSecret, _ *dbus.Error) {
	s.with(func() { secret = wireSecret{Session: session, Value: s.value} })
	return secret, nil
}
