package hook

import (
	"errors"
	"io"
	"net"

	"golang.org/x/sys/windows"
)

func dialLoopback(port int) (io.ReadWriteCloser, error) {
	return net.DialTCP("tcp4", nil, &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: port})
}

func isRefused(err error) bool { return errors.Is(err, windows.WSAECONNREFUSED) }
