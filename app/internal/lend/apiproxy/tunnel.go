package apiproxy

import (
	"bytes"
	"context"
	"crypto/tls"
	"io"
	"net"
	"net/http"
	"sync"
)

// serveConnect opens a connection to a secret's origin, so that each request in it can be asked for.
// One to any other host or port is tunnelled untouched.
func (p *proxy) serveConnect(w http.ResponseWriter, r *http.Request) error {
	origin := originOf("https", r.Host)
	if config, isLent := p.authority.servers[origin]; isLent {
		client, err := establish(w)
		if err == nil {
			p.opened.add(&openedConn{Conn: tls.Server(client, config), origin: origin})
		}
		return nil
	}
	server, err := p.onward.dial(r.Context(), r.Host)
	if err != nil {
		return refuse(http.StatusBadGateway, "cannot reach %s: %v", r.Host, err)
	}
	client, err := establish(w)
	if err != nil {
		return server.Close() // the client has left
	}
	splice(r.Context(), client, server)
	return nil
}

// establish takes over the connection of a CONNECT request, and tells the client to go on.
func establish(w http.ResponseWriter) (net.Conn, error) {
	client, buffered, err := http.NewResponseController(w).Hijack()
	if err != nil {
		return nil, err
	}
	if _, err := io.WriteString(client, "HTTP/1.1 200 Connection established\r\n\r\n"); err != nil {
		_ = client.Close() // the first error says more
		return nil, err
	}
	early, _ := buffered.Peek(buffered.Reader.Buffered())
	return resume(client, early), nil
}

// splice copies both ways, until both have ended or ctx does, and closes the connections.
func splice(ctx context.Context, client, server net.Conn) {
	closeBoth := func() { _, _ = client.Close(), server.Close() }
	defer closeBoth()
	defer context.AfterFunc(ctx, closeBoth)()
	pour := func(to, from net.Conn) {
		if _, err := io.Copy(to, from); err != nil || closeWrite(to) != nil {
			closeBoth()
		}
	}
	var upward sync.WaitGroup
	upward.Go(func() { pour(server, client) })
	pour(client, server)
	upward.Wait()
}

func closeWrite(connection net.Conn) error {
	if half, canHalfClose := connection.(interface{ CloseWrite() error }); canHalfClose {
		return half.CloseWrite()
	}
	return connection.Close()
}

// resume returns a connection that first gives what has been read from it too early.
func resume(connection net.Conn, early []byte) net.Conn {
	if len(early) == 0 {
		return connection
	}
	return &resumedConn{Conn: connection, reader: io.MultiReader(bytes.NewReader(bytes.Clone(early)), connection)}
}

type resumedConn struct {
	net.Conn
	reader io.Reader
}

func (c *resumedConn) Read(into []byte) (int, error) { return c.reader.Read(into) }

func (c *resumedConn) CloseWrite() error { return closeWrite(c.Conn) }

// openedConn is a client's connection to a secret's origin, with TLS ended here.
type openedConn struct {
	net.Conn
	origin string
}

type originKey struct{}

func noteOrigin(ctx context.Context, connection net.Conn) context.Context {
	if opened, isOpened := connection.(*openedConn); isOpened {
		return context.WithValue(ctx, originKey{}, opened.origin)
	}
	return ctx
}

// openedListener hands such connections to an http.Server.
type openedListener struct {
	address  net.Addr
	arrivals chan net.Conn
	closed   chan struct{}
}

func newOpenedListener(address net.Addr) *openedListener {
	return &openedListener{address: address, arrivals: make(chan net.Conn), closed: make(chan struct{})}
}

func (l *openedListener) add(connection net.Conn) {
	select {
	case l.arrivals <- connection:
	case <-l.closed:
		_ = connection.Close() // the run has ended
	}
}

func (l *openedListener) Accept() (net.Conn, error) {
	select {
	case connection := <-l.arrivals:
		return connection, nil
	case <-l.closed:
		return nil, net.ErrClosed
	}
}

func (l *openedListener) Close() error {
	close(l.closed)
	return nil
}

func (l *openedListener) Addr() net.Addr { return l.address }
