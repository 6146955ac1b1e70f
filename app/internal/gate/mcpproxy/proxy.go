// Package mcpproxy stands between an MCP client and a stdio server, and holds
// each tools/call until the owner has approved it.
//
// It knows no protocol revision: every other message that it can read passes,
// so clients that begin with initialize and those that do not work alike.
package mcpproxy

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"sync"
	"time"

	"github.com/assent/assent/app/internal/gate"
)

// When the client closes its side, a call that needs no person can still get through in this time.
const closingGrace = 2 * time.Second

// Proxy gates one server for one client.
type Proxy struct {
	// Approve returns nil once the call may go ahead.
	Approve       func(context.Context, Client, gate.Call) error
	ProgressEvery time.Duration
	ToClient      io.Writer
	ToServer      io.Writer

	clientWrites, serverWrites sync.Mutex
	calls                      sync.WaitGroup
	introduced                 Client // by initialize; only the reader of the client's messages uses it

	mu       sync.Mutex
	waiting  map[string]context.CancelFunc // by request id
	listings sync.Map                      // the ids of tools/list requests that have no answer yet
	claims   sync.Map                      // each tool's annotations
}

// FromClient relays the client's messages until they end, or ctx does. When it returns, no call is waiting.
func (p *Proxy) FromClient(ctx context.Context, client io.Reader) (err error) {
	ctx, withdrawAll := context.WithCancel(ctx)
	defer withdrawAll()
	lines, failure := make(chan line), make(chan error, 1)
	go func() {
		failure <- eachLine(client, func(next line) {
			select {
			case lines <- next:
			case <-ctx.Done():
			}
		})
	}()
	for open := true; open; {
		select {
		case next := <-lines:
			if next.isTooLarge {
				refuseTooLarge(next.text, p.toClient, p.toServer)
			} else {
				p.fromClient(ctx, next.text)
			}
		case err = <-failure:
			open = false
		case <-ctx.Done():
			open = false
		}
	}
	defer time.AfterFunc(closingGrace, withdrawAll).Stop()
	p.calls.Wait()
	return err
}

// FromServer relays the server's messages until they end.
func (p *Proxy) FromServer(server io.Reader) error {
	return eachLine(server, func(next line) {
		if next.isTooLarge {
			// The server may read nothing until its own writing is done, so an answer to it must not hold up this reader.
			refuseTooLarge(next.text, func(answer []byte) { go p.toServer(answer) }, p.toClient)
			return
		}
		p.noteClaims(next.text)
		p.toClient(next.text)
	})
}

// A failed write means that the peer has gone, which its reader notices.

func (p *Proxy) toClient(line []byte) {
	p.clientWrites.Lock()
	defer p.clientWrites.Unlock()
	_, _ = p.ToClient.Write(append(line, '\n'))
}

func (p *Proxy) toServer(line []byte) {
	p.serverWrites.Lock()
	defer p.serverWrites.Unlock()
	p.writeToServer(line)
}

// writeToServer drops carriage returns, which valid JSON has only between
// tokens. A server that ends lines at one would see a message within the message.
func (p *Proxy) writeToServer(line []byte) {
	_, _ = p.ToServer.Write(append(bytes.ReplaceAll(line, []byte("\r"), nil), '\n'))
}

type object = map[string]any

func (p *Proxy) tell(message object) { send(p.toClient, message) }

func send(write func([]byte), message object) {
	message["jsonrpc"] = "2.0"
	if line, err := json.Marshal(message); err == nil { // its raw parts have been parsed
		write(line)
	}
}
