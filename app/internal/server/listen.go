package server

import (
	"errors"
	"fmt"
	"net"
	"os"
)

// listen binds both loopback addresses. With only one, another program could
// take the other and answer for localhost in Assent's place.
func listen(port int) (listeners []net.Listener, bound int, err error) {
	if port < 0 || port > 65535 {
		return nil, 0, fmt.Errorf("the port %d must be from 0 to 65535", port)
	}
	attempts := 1
	if port == 0 {
		attempts = 10 // a port that is free on IPv4 may be taken on IPv6
	}
	for range attempts {
		if listeners, bound, err = listenBoth(port); err == nil {
			return listeners, bound, nil
		}
	}
	if failure, ok := errors.AsType[*os.SyscallError](err); ok {
		err = failure.Err
	}
	return nil, 0, fmt.Errorf("cannot listen on port %d: %w; quit what uses it, or choose another --port", port, err)
}

func listenBoth(port int) ([]net.Listener, int, error) {
	v4, err := net.ListenTCP("tcp4", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: port})
	if err != nil {
		return nil, 0, err
	}
	port = int(v4.Addr().(*net.TCPAddr).AddrPort().Port())
	v6, err := net.ListenTCP("tcp6", &net.TCPAddr{IP: net.IPv6loopback, Port: port})
	switch {
	case err == nil:
		return []net.Listener{v4, v6}, port, nil
	case !hasIPv6Loopback():
		return []net.Listener{v4}, port, nil
	}
	closeAll([]net.Listener{v4})
	return nil, 0, err
}

func hasIPv6Loopback() bool {
	probe, err := net.ListenTCP("tcp6", &net.TCPAddr{IP: net.IPv6loopback})
	if err == nil {
		closeAll([]net.Listener{probe})
	}
	return err == nil
}

func closeAll(listeners []net.Listener) {
	for _, listener := range listeners {
		_ = listener.Close() // nothing was served on it
	}
}
