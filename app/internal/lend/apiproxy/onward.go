package apiproxy

import (
	"bufio"
	"cmp"
	"context"
	"crypto/tls"
	"encoding/base64"
	"fmt"
	"net"
	"net/http"
	"net/http/httputil"
	"net/url"
	"slices"
	"strings"
	"time"

	socks "golang.org/x/net/proxy"

	"github.com/assent/assent/app/internal/lend"
	"github.com/assent/assent/internal/secretuse"
)

const dialTimeout = 30 * time.Second

// onward is the way that traffic without a key would have taken
// without this run: through an earlier proxy, such as an outer run's, or straight.
type onward struct {
	proxies   map[string]*url.URL // by the scheme that they are for
	exempt    exemptions
	own       string // the listener's address
	transport *http.Transport
}

func newOnward(earlier lend.Environment) (*onward, error) {
	o := &onward{proxies: map[string]*url.URL{}, exempt: exemptionsIn(inEitherCase(earlier, "no_proxy"))}
	for scheme := range defaultPorts {
		text := cmp.Or(inEitherCase(earlier, scheme+"_proxy"), inEitherCase(earlier, "all_proxy"))
		if text == "" {
			continue
		}
		if !strings.Contains(text, "://") {
			text = "http://" + text
		}
		address, err := url.Parse(text)
		if err != nil || address.Host == "" { // and the text may have a password
			return nil, fmt.Errorf("the proxy that the environment names for %s is not a URL", scheme)
		}
		o.proxies[scheme] = address
	}
	o.transport = &http.Transport{
		Proxy:       func(r *http.Request) (*url.URL, error) { return o.proxyFor(r.URL.Scheme, hostAndPort(r.URL)), nil },
		DialContext: straight{}.DialContext, DisableCompression: true, IdleConnTimeout: time.Minute,
	}
	return o, nil
}

func inEitherCase(environment lend.Environment, name string) string {
	return cmp.Or(environment.Get(name), environment.Get(strings.ToUpper(name)))
}

func (o *onward) proxyFor(scheme, address string) *url.URL {
	if address == o.own || o.exempt.cover(address) {
		return nil
	}
	return o.proxies[scheme]
}

// dial connects to a host:port for a tunnel.
func (o *onward) dial(ctx context.Context, address string) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	earlier := o.proxyFor("https", address)
	switch {
	case earlier == nil:
		return straight{}.DialContext(ctx, "tcp", address)
	case defaultPorts[earlier.Scheme] != "":
		return connectThrough(ctx, earlier, address)
	}
	dialer, err := socks.FromURL(earlier, straight{})
	if canWait, isSOCKS := dialer.(socks.ContextDialer); isSOCKS {
		return canWait.DialContext(ctx, "tcp", address)
	}
	return nil, fmt.Errorf("the earlier proxy cannot be used: %w", err)
}

type straight struct{}

func (straight) DialContext(ctx context.Context, network, address string) (net.Conn, error) {
	return (&net.Dialer{Timeout: dialTimeout}).DialContext(ctx, network, secretuse.DialAddress(address))
}

func (s straight) Dial(network, address string) (net.Conn, error) {
	return s.DialContext(context.Background(), network, address)
}

func connectThrough(ctx context.Context, earlier *url.URL, address string) (net.Conn, error) {
	plain, err := straight{}.DialContext(ctx, "tcp", hostAndPort(earlier))
	if err != nil {
		return nil, err
	}
	defer context.AfterFunc(ctx, func() { _ = plain.Close() })()
	connection := plain
	if earlier.Scheme == "https" {
		connection = tls.Client(plain, &tls.Config{ServerName: earlier.Hostname(), MinVersion: tls.VersionTLS12})
	}
	request := &http.Request{
		Method: http.MethodConnect, URL: &url.URL{Opaque: address}, Host: address, Header: http.Header{},
	}
	if earlier.User != nil {
		password, _ := earlier.User.Password()
		pair := earlier.User.Username() + ":" + password
		request.Header.Set("Proxy-Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(pair)))
	}
	early, err := askForTunnel(connection, request)
	if err != nil {
		_ = plain.Close() // the first error says more
		return nil, err
	}
	return resume(connection, early), nil
}

// askForTunnel returns what it has read beyond the proxy's answer.
func askForTunnel(connection net.Conn, request *http.Request) (early []byte, _ error) {
	if err := request.Write(connection); err != nil {
		return nil, err
	}
	buffered := bufio.NewReader(connection)
	answer, err := http.ReadResponse(buffered, request) //nolint:bodyclose // its body is the tunnel
	if err != nil {
		return nil, err
	}
	if answer.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("the earlier proxy answered with status %d", answer.StatusCode)
	}
	return buffered.Peek(buffered.Buffered())
}

// passOn sends a request to its origin with no key, and with no stand-in.
func (p *proxy) passOn(w http.ResponseWriter, r *http.Request, origin string) (failure error) {
	w.Header()["Content-Type"] = nil // so that none is guessed for an answer that has none
	(&httputil.ReverseProxy{
		Transport: p.onward.transport, FlushInterval: -1, ErrorLog: silent,
		Rewrite: func(request *httputil.ProxyRequest) {
			out := request.Out
			out.URL.Scheme, out.URL.Host, _ = strings.Cut(origin, "://")
			out.URL.RawQuery = p.withoutStandIns(r.URL.RawQuery)
			for name, values := range out.Header {
				if slices.ContainsFunc(values, p.mentionsStandIn) {
					out.Header.Del(name)
				}
			}
		},
		ErrorHandler: func(_ http.ResponseWriter, _ *http.Request, err error) {
			failure = refuse(http.StatusBadGateway, "cannot reach %s: %v", origin, err)
		},
	}).ServeHTTP(w, r)
	return failure
}
