package tray

import (
	"context"
	"time"

	"fyne.io/systray"
	"github.com/godbus/dbus/v5"

	"github.com/assent/assent/app/internal/notice"
)

// host is the panel, which speaks StatusNotifier on the session bus. One that starts later gets the icon too.
type host struct{ bus *dbus.Conn }

func (h *host) start(build func()) {
	bus, err := notice.SessionBus()
	if err != nil {
		return
	}
	h.bus = bus
	build()
	begin, _ := systray.RunWithExternalLoop(nil, nil)
	begin()
}

// isConnected guards the library, which panics once the bus has gone.
func (h *host) isConnected() bool { return h.bus != nil && h.bus.Connected() }

func (h *host) showsIcons() (registered bool) {
	const watcher = "org.kde.StatusNotifierWatcher"
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	call := h.bus.Object(watcher, "/StatusNotifierWatcher").CallWithContext(ctx,
		"org.freedesktop.DBus.Properties.Get", dbus.FlagNoAutoStart, watcher, "IsStatusNotifierHostRegistered")
	return call.Store(&registered) == nil && registered
}

func iconFile(png []byte) []byte { return png }
