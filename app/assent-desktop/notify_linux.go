package main

import (
	"fmt"

	"github.com/godbus/dbus/v5"
)

// probeNotifications finds out whether a daemon is there to show them, which Wails does not.
func probeNotifications() error {
	bus, err := dbus.ConnectSessionBus()
	if err != nil {
		return err
	}
	defer func() { _ = bus.Close() }() // nothing is pending on it
	const service = "org.freedesktop.Notifications"
	if err := bus.Object(service, "/org/freedesktop/Notifications").Call(service+".GetServerInformation", 0).Err; err != nil {
		return fmt.Errorf("no notification daemon answers: %w", err)
	}
	return nil
}
