//go:build !linux

package apiproxy

import "net"

// isOfAnotherUser cannot be told on this system, so the stand-in alone guards the listener.
func isOfAnotherUser(net.Conn) bool { return false }
