package seal

import "github.com/godbus/dbus/v5"

// hasSession reports whether a session bus runs. Without one, the keyring
// library would launch a bus that outlives Assent.
func hasSession() bool {
	bus, err := dbus.SessionBusPrivateNoAutoStartup()
	if err == nil {
		_ = bus.Close() // nothing was sent
	}
	return err == nil
}
