//go:build unix

package hook

import (
	"errors"
	"io"
	"os"
	"syscall"
)

// socket is a connection that blocks. The package net would first have to set up its poller, and link its resolver.
type socket struct {
	*os.File
	descriptor int
}

func dialLoopback(port int) (io.ReadWriteCloser, error) {
	descriptor, err := syscall.Socket(syscall.AF_INET, syscall.SOCK_STREAM, 0)
	if err != nil {
		return nil, err
	}
	syscall.CloseOnExec(descriptor)
	address := &syscall.SockaddrInet4{Port: port, Addr: [4]byte{127, 0, 0, 1}}
	err = syscall.Connect(descriptor, address)
	for errors.Is(err, syscall.EINTR) || errors.Is(err, syscall.EALREADY) { // a signal has cut in, and the attempt goes on
		err = syscall.Connect(descriptor, address)
	}
	connection := socket{os.NewFile(uintptr(descriptor), "the server"), descriptor}
	if err != nil && !errors.Is(err, syscall.EISCONN) {
		return nil, errors.Join(err, connection.File.Close())
	}
	return connection, nil
}

// Close also ends a read that is waiting.
func (s socket) Close() error {
	_ = syscall.Shutdown(s.descriptor, syscall.SHUT_RDWR) // which fails if the server has hung up first
	return s.File.Close()
}

func isRefused(err error) bool { return errors.Is(err, syscall.ECONNREFUSED) }
