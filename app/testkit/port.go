package testkit

import (
	"math/rand/v2"
	"net"
	"strconv"
	"testing"
)

// The ports are below those that systems hand out. frontend/tests/support/port.ts shares them.
const firstPort, portCount = 20000, 12000

// ReservePort returns a loopback port that no other test gets until this one ends, even while nothing listens on it.
// The reservation is a UDP socket of the same number, so it holds between processes.
func ReservePort(t testing.TB) int {
	t.Helper()
	for range 100 {
		port := firstPort + rand.IntN(portCount)
		reservation, err := net.ListenPacket("udp", loopback(port))
		if err != nil {
			continue
		}
		t.Cleanup(func() { Check(reservation.Close()) })
		if probe, err := net.Listen("tcp", loopback(port)); err == nil {
			Check(probe.Close())
			return port
		}
	}
	t.Fatal("no port is free")
	return 0
}

// ReserveAddress is ReservePort as an address to listen on.
func ReserveAddress(t testing.TB) string {
	t.Helper()
	return loopback(ReservePort(t))
}

func loopback(port int) string { return "127.0.0.1:" + strconv.Itoa(port) }
