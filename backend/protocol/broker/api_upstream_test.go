package broker

import (
	"crypto/tls"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"golang.org/x/net/http2"
)

// resetEachStream answers each request with the one error of HTTP/2 that net/http retries though it promises nothing.
func resetEachStream(connection *tls.Conn, requests *atomic.Int32) {
	_, _ = io.CopyN(io.Discard, connection, int64(len(http2.ClientPreface))) // any error comes again below
	framer := http2.NewFramer(connection, connection)
	for err := framer.WriteSettings(); err == nil; {
		var frame http2.Frame
		frame, err = framer.ReadFrame()
		if headers, isRequest := frame.(*http2.HeadersFrame); isRequest {
			requests.Add(1)
			err = framer.WriteRSTStream(headers.StreamID, http2.ErrCodeProtocol)
		}
	}
}

func TestARequestWithoutRetriesIsSentOnceOverHTTP2(t *testing.T) {
	var requests atomic.Int32
	api := httptest.NewUnstartedServer(nil)
	api.EnableHTTP2 = true
	api.Config.TLSNextProto = map[string]func(*http.Server, *tls.Conn, http.Handler){
		"h2": func(_ *http.Server, connection *tls.Conn, _ http.Handler) { resetEachStream(connection, &requests) },
	}
	api.StartTLS()
	defer api.Close()
	defer api.CloseClientConnections()
	request, err := http.NewRequest(http.MethodPost, api.URL, strings.NewReader("tea"))
	if err != nil {
		t.Fatal(err)
	}
	request = withoutRetries(request)
	answer, err := api.Client().Transport.RoundTrip(request)
	if err == nil {
		_ = answer.Body.Close()
	}
	if refusal := refuseUpstream(request, err); requests.Load() != 1 || !strings.Contains(refusal.Error(), "broke off") {
		t.Errorf("the API got %d requests, and the caller %v", requests.Load(), refusal)
	}
}
