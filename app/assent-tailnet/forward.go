package main

import (
	"io"
	"net"

	"golang.org/x/net/netutil"
)

// maxConnections keeps strangers who come through Funnel from using up the connections that agents need.
const maxConnections = 256

// forward joins each connection to one of its own with address, until the listener is closed.
// The server's time limits cover the TLS handshake too, since it hears nothing until that is over.
func forward(listener net.Listener, address string) {
	listener = netutil.LimitListener(listener, maxConnections)
	for {
		phone, err := listener.Accept()
		if err != nil {
			return
		}
		go join(phone, address)
	}
}

// join copies both ways until either side ends. Errors only say which side did.
func join(phone net.Conn, address string) {
	defer func() { _ = phone.Close() }()
	server, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	go func() {
		_, _ = io.Copy(server, phone)
		_ = server.Close()
	}()
	_, _ = io.Copy(phone, server)
}
