package outbound

import (
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"net/url"
	"testing"
)

// pretend returns a network in which every name has the given addresses. Only the test's own servers are dialled for real.
func pretend(t *testing.T, routes map[string]*httptest.Server, addresses ...string) Network {
	service := httptest.NewTLSServer(http.NotFoundHandler())
	t.Cleanup(service.Close)
	return Network{
		TLS: service.Client().Transport.(*http.Transport).TLSClientConfig,
		Resolve: func(context.Context, string, string) (found []netip.Addr, err error) {
			for _, address := range addresses {
				found = append(found, netip.MustParseAddr(address))
			}
			if found == nil {
				err = errors.New("no such host")
			}
			return found, err
		},
		Dial: func(ctx context.Context, network, target string) (net.Conn, error) {
			if server := routes[target]; server != nil {
				return (&net.Dialer{}).DialContext(ctx, network, server.Listener.Addr().String())
			}
			<-ctx.Done()
			return nil, ctx.Err()
		},
	}
}

func newService(t *testing.T) *httptest.Server {
	service := httptest.NewTLSServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	t.Cleanup(service.Close)
	return service
}

func TestAnAddressThatNeverAnswersDoesNotHoldUpTheNext(t *testing.T) {
	network := pretend(t, map[string]*httptest.Server{"203.0.113.7:443": newService(t)}, "2001:db8::1", "2001:db8::2", "203.0.113.7")
	if _, err := Get(t.Context(), network.CallbackClient(), "https://example.com/", 1); err != nil {
		t.Fatal(err)
	}
}

func TestPushesGoThroughTheProxy(t *testing.T) {
	service := newService(t)
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		upstream, dialErr := (&net.Dialer{}).DialContext(t.Context(), "tcp", service.Listener.Addr().String())
		client, _, err := http.NewResponseController(w).Hijack()
		if err := errors.Join(dialErr, err); err != nil {
			t.Error(err)
			return
		}
		defer func() { _, _ = client.Close(), upstream.Close() }()
		_, _ = io.WriteString(client, "HTTP/1.1 200 OK\r\n\r\n")
		go func() { _, _ = io.Copy(upstream, client) }()
		_, _ = io.Copy(client, upstream)
	}))
	defer proxy.Close()
	for name, test := range map[string]struct {
		addresses []string
		arrives   bool
	}{
		"a public name":                    {[]string{"203.0.113.7"}, true},
		"a name that only the proxy knows": {nil, true},
		"a private name":                   {[]string{"10.0.0.1"}, false},
	} {
		t.Run(name, func(t *testing.T) {
			network := pretend(t, map[string]*httptest.Server{"proxy.test:3128": proxy}, test.addresses...)
			network.Proxy = http.ProxyURL(&url.URL{Scheme: "http", Host: "proxy.test:3128"})
			if _, err := Get(t.Context(), network.PushClient(), "https://example.com/", 1); (err == nil) != test.arrives {
				t.Errorf("got %v", err)
			}
		})
	}
}
