package server

import (
	"net"
	"strconv"
	"strings"
	"testing"
)

func TestNoOtherServerSharesLocalhost(t *testing.T) {
	listeners, port, err := listen(0)
	if err != nil {
		t.Fatal(err)
	}
	want := []string{"127.0.0.1"}
	if hasIPv6Loopback() {
		want = append(want, "::1")
	}
	if len(listeners) != len(want) {
		t.Fatalf("%d listeners, want %v", len(listeners), want)
	}
	for i, listener := range listeners {
		if address := net.JoinHostPort(want[i], strconv.Itoa(port)); listener.Addr().String() != address {
			t.Errorf("listens on %s, want %s", listener.Addr(), address)
		}
		// Each turn leaves one address fewer taken, so the last tries a port that is taken only on IPv6.
		if _, _, err := listen(port); err == nil || !strings.Contains(err.Error(), "choose another --port") {
			t.Errorf("with %s taken: %v", listener.Addr(), err)
		}
		closeAll(listeners[i : i+1])
	}
}
