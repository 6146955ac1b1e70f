//go:build !linux

package main

// probeNotifications has nothing to find out: these systems always have a notification service.
func probeNotifications() error { return nil }
