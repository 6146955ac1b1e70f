// Package outbound makes the HTTP requests whose address someone else chose.
//
// It resolves a name itself and dials only addresses that it has vetted, so no
// DNS answer can point it at the owner's network.
//
// Check an address with ParseURL, and fetch it with a client of System. For a callback, use
// Outbox.Queue in the transaction that causes it.
package outbound

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"time"
)

const (
	maxURLLength   = 2048
	maxHeaderBytes = 32 << 10
)

// IsLoopback reports whether a URL's host names this machine.
func IsLoopback(address *url.URL) bool {
	ip, err := netip.ParseAddr(address.Hostname())
	return strings.EqualFold(address.Hostname(), "localhost") || err == nil && ip.IsLoopback()
}

// ParseURL accepts HTTPS, and HTTP on loopback, with no credentials or fragment.
func ParseURL(text string) (*url.URL, error) {
	address, err := url.Parse(text)
	switch {
	case len(text) > maxURLLength:
		return nil, fmt.Errorf("must have at most %d characters", maxURLLength)
	case err != nil || address.Hostname() == "":
		return nil, errors.New("must be an absolute URL")
	case address.User != nil || strings.Contains(text, "#"):
		return nil, errors.New("must have no credentials and no fragment")
	case address.Scheme != "https" && (address.Scheme != "http" || !IsLoopback(address)):
		return nil, errors.New("must use https, or http on localhost, 127.0.0.1 or [::1]")
	}
	return address, nil
}

// CheckURL is ParseURL, and also refuses an IP address that no client here would dial.
func CheckURL(text string) error {
	address, err := ParseURL(text)
	if err != nil {
		return err
	}
	if ip, err := netip.ParseAddr(address.Hostname()); err == nil && !ip.IsLoopback() && !isPublic(ip.Unmap()) {
		return errors.New("must not be on a private network")
	}
	return nil
}

// Network is how a client reaches the world.
type Network struct {
	Resolve func(ctx context.Context, network, host string) ([]netip.Addr, error)
	Dial    func(ctx context.Context, network, address string) (net.Conn, error)
	TLS     *tls.Config                           // nil for the system's roots
	Proxy   func(*http.Request) (*url.URL, error) // only for PushClient
}

// System returns the machine's own network.
func System() Network {
	return Network{
		Resolve: net.DefaultResolver.LookupNetIP, Dial: (&net.Dialer{}).DialContext, Proxy: http.ProxyFromEnvironment,
	}
}

// CallbackClient reaches public addresses, and loopback when a URL names it
// outright. It follows no redirect and uses no proxy.
func (n Network) CallbackClient() *http.Client {
	client := n.client(true)
	client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return client
}

// KeysClient reaches only public addresses, only by HTTPS, and through at most three redirects (PACT section 12.3).
func (n Network) KeysClient() *http.Client {
	const maxRedirects = 3
	client := n.client(false)
	client.Transport = httpsOnly{client.Transport}
	client.CheckRedirect = func(_ *http.Request, via []*http.Request) error {
		if len(via) > maxRedirects {
			return fmt.Errorf("more than %d redirects", maxRedirects)
		}
		return nil
	}
	return client
}

// Get returns a document of at most limit bytes, which must come with status 200.
func Get(ctx context.Context, client *http.Client, address string, limit int64) ([]byte, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return nil, err
	}
	response, err := client.Do(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(io.LimitReader(response.Body, limit+1))
	switch {
	case err != nil:
		return nil, err
	case response.StatusCode != http.StatusOK:
		return nil, fmt.Errorf("its server answered %d", response.StatusCode)
	case int64(len(body)) > limit:
		return nil, fmt.Errorf("it is larger than %d KiB", limit>>10)
	}
	return body, nil
}

type httpsOnly struct{ next http.RoundTripper }

func (h httpsOnly) RoundTrip(request *http.Request) (*http.Response, error) {
	if request.URL.Scheme != "https" {
		return nil, errors.New("only https is allowed")
	}
	return h.next.RoundTrip(request)
}

func (n Network) client(allowLoopback bool) *http.Client {
	dial := func(ctx context.Context, network, address string) (net.Conn, error) {
		return n.dial(ctx, network, address, allowLoopback)
	}
	return &http.Client{
		Timeout: 5 * time.Second,
		Transport: &http.Transport{
			DialContext: dial, TLSClientConfig: n.TLS, DisableKeepAlives: true, MaxResponseHeaderBytes: maxHeaderBytes,
		},
	}
}

func (n Network) dial(ctx context.Context, network, address string, allowLoopback bool) (net.Conn, error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return nil, err
	}
	candidates, err := n.Resolve(ctx, "ip", host)
	if err != nil {
		return nil, err
	}
	allowed := isPublic
	if allowLoopback && IsLoopback(&url.URL{Host: address}) {
		allowed = netip.Addr.IsLoopback
	}
	var vetted []netip.Addr
	for _, candidate := range candidates {
		if allowed(candidate.Unmap()) {
			vetted = append(vetted, candidate.Unmap())
		}
	}
	if len(vetted) == 0 {
		return nil, fmt.Errorf("%s has no address that Assent may call", host)
	}
	return n.race(ctx, network, vetted, port)
}

// Blocks that netip counts as global although they are local or wrap an IPv4 address.
var specialUse = []netip.Prefix{
	netip.MustParsePrefix("0.0.0.0/8"),
	netip.MustParsePrefix("100.64.0.0/10"),
	netip.MustParsePrefix("192.0.0.0/24"),
	netip.MustParsePrefix("198.18.0.0/15"),
	netip.MustParsePrefix("240.0.0.0/4"),
	netip.MustParsePrefix("::/96"),
	netip.MustParsePrefix("64:ff9b::/32"),
	netip.MustParsePrefix("2001::/32"),
	netip.MustParsePrefix("2002::/16"),
	netip.MustParsePrefix("fec0::/10"),
}

func isPublic(ip netip.Addr) bool {
	return ip.IsGlobalUnicast() && !ip.IsPrivate() && ip.Zone() == "" &&
		!slices.ContainsFunc(specialUse, func(block netip.Prefix) bool { return block.Contains(ip) })
}
