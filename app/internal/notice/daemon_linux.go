package notice

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/godbus/dbus/v5"
)

const service = "org.freedesktop.Notifications"

// OpenAction is the key of a click on the notification itself.
const OpenAction = "default"

// SessionBus connects to the desktop's bus. Unlike the library's default, it never launches one.
func SessionBus() (*dbus.Conn, error) {
	bus, err := dbus.SessionBusPrivateNoAutoStartup()
	if err != nil {
		return nil, err
	}
	if err = bus.Auth(nil); err == nil {
		err = bus.Hello()
	}
	if err != nil {
		return nil, errors.Join(err, bus.Close())
	}
	return bus, nil
}

// Daemon is the desktop's notification daemon. Wails has a client too, but that reports a dismissal as a click.
type Daemon struct {
	bus   *dbus.Conn
	mu    sync.Mutex
	shown map[string]shown // by the caller's id
}

type shown struct {
	number   uint32 // the daemon's id
	onAction func(key string)
}

// Connect returns the daemon, which need not be running yet.
func Connect() (*Daemon, error) {
	bus, err := SessionBus()
	if err != nil {
		return nil, err
	}
	d := &Daemon{bus: bus, shown: map[string]shown{}}
	signals := make(chan *dbus.Signal, 16)
	bus.Signal(signals)
	go func() {
		for signal := range signals {
			d.receive(signal)
		}
	}()
	return d, bus.AddMatchSignal(dbus.WithMatchSender(service), dbus.WithMatchInterface(service))
}

func (d *Daemon) receive(signal *dbus.Signal) {
	var number uint32
	var key string
	if signal.Name != service+".ActionInvoked" || dbus.Store(signal.Body, &number, &key) != nil {
		return
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, each := range d.shown {
		if each.number == number {
			go each.onAction(key)
		}
	}
}

func (d *Daemon) call(method string, arguments ...any) *dbus.Call {
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
	defer cancel()
	return d.bus.Object(service, "/org/freedesktop/Notifications").CallWithContext(ctx, service+"."+method, 0, arguments...)
}

// Probe finds out whether a daemon is there.
func (d *Daemon) Probe() error {
	if err := d.call("GetServerInformation").Err; err != nil {
		return fmt.Errorf("no notification daemon answers: %w", err)
	}
	return nil
}

// Show shows plain text, in place of any notification with the same id. Buttons are pairs of a key and a label.
func (d *Daemon) Show(id, title, body string, buttons []string, onAction func(key string)) error {
	const daemonsTimeout = int32(-1)
	title, body = Escape("linux", title, body)
	actions := append([]string{OpenAction, "Open"}, buttons...)
	hints := map[string]dbus.Variant{"desktop-entry": dbus.MakeVariant("assent-desktop")}
	d.mu.Lock()
	defer d.mu.Unlock()
	var number uint32
	if err := d.call("Notify", "Assent", d.shown[id].number, "assent", title, body, actions, hints, daemonsTimeout).Store(&number); err != nil {
		return fmt.Errorf("no notification daemon answers: %w", err)
	}
	for other, each := range d.shown {
		if each.number == number { // a daemon that has restarted counts from 1 again
			delete(d.shown, other)
		}
	}
	d.shown[id] = shown{number: number, onAction: onAction}
	return nil
}

// Withdraw closes a notification, if it still shows.
func (d *Daemon) Withdraw(id string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if each, found := d.shown[id]; found {
		delete(d.shown, id)
		d.call("CloseNotification", each.number) // which fails if it has closed already
	}
}
