package broker

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptrace"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/internal/secretuse"
)

// newUpstream returns the way to the APIs. It verifies them with the system's roots.
// An answer has no time limit, since a model may think for minutes; the caller ends the wait.
func newUpstream() http.RoundTripper {
	quietenTransport()
	dialer := &net.Dialer{Timeout: 30 * time.Second}
	return &http.Transport{
		Proxy: proxyOfEnvironment,
		DialContext: func(ctx context.Context, network, address string) (net.Conn, error) {
			return dialer.DialContext(ctx, network, secretuse.DialAddress(address))
		},
		ForceAttemptHTTP2: true, DisableCompression: true, TLSHandshakeTimeout: 15 * time.Second,
		MaxIdleConnsPerHost: 16, IdleConnTimeout: time.Minute, MaxResponseHeaderBytes: 256 << 10,
	}
}

// proxyOfEnvironment follows the server's own HTTPS_PROXY. Such a proxy sees only the host.
func proxyOfEnvironment(request *http.Request) (*url.URL, error) {
	wouldShowKey := request.URL.Scheme != "https"
	isThisMachine := strings.HasSuffix(request.URL.Hostname(), ".localhost")
	if wouldShowKey || isThisMachine {
		return nil, nil
	}
	return http.ProxyFromEnvironment(request)
}

// withoutRetries returns a request that is sent at most once. net/http would repeat one with an
// Idempotency-Key if its connection breaks, and any after some errors of HTTP/2, though the API may have acted on it.
func withoutRetries(request *http.Request) *http.Request {
	ctx, cancel := context.WithCancelCause(request.Context())
	var wasSent atomic.Bool
	return request.WithContext(httptrace.WithClientTrace(ctx, &httptrace.ClientTrace{
		WroteHeaders: func() { wasSent.Store(true) },
		GotConn: func(next httptrace.GotConnInfo) {
			if !wasSent.Load() {
				return
			}
			cancel(badGateway("%s broke off before it answered, and may have carried out the call", request.URL.Host))
			if !isHTTP2(next.Conn) { // over HTTP/1.1, a cancelled request may still be written
				_ = next.Conn.Close()
			}
		},
	}))
}

func isHTTP2(connection net.Conn) bool {
	secured, isTLS := connection.(*tls.Conn)
	return isTLS && secured.ConnectionState().NegotiatedProtocol == "h2"
}

// refuseUpstream explains a failed call. It quotes only errors that cannot hold what the API sent, and so the key.
func refuseUpstream(request *http.Request, err error) error {
	address := request.URL
	if refusal, isOwn := errors.AsType[*httpapi.Refusal](errors.Join(context.Cause(request.Context()), err)); isOwn {
		return refusal
	}
	if untrusted, isTLS := errors.AsType[*tls.CertificateVerificationError](err); isTLS {
		return badGateway("the certificate of %s is not trusted, so the key was not sent: %v", address.Host, untrusted.Err)
	}
	if failed, isNetwork := errors.AsType[*net.OpError](err); isNetwork {
		return badGateway("the connection to %s failed: %v", address.Host, failed.Err)
	}
	return badGateway("%s gave no answer that could be read", address.Host)
}

func badGateway(format string, args ...any) error {
	return httpapi.Refuse(secretuse.BadGateway, format, args...).WithStatus(http.StatusBadGateway)
}

// quietenTransport keeps one message of net/http out of the process's log. When a server
// sends more than its answer, as a body to HEAD, the message quotes that, and it may echo the key.
var quietenTransport = sync.OnceFunc(func() { log.SetOutput(withoutStrayAnswers{log.Writer()}) })

type withoutStrayAnswers struct{ io.Writer }

func (w withoutStrayAnswers) Write(line []byte) (int, error) {
	if bytes.Contains(line, []byte("Unsolicited response")) {
		return len(line), nil
	}
	return w.Writer.Write(line)
}
