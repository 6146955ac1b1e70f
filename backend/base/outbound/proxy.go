package outbound

import (
	"fmt"
	"net/http"
	"net/netip"
	"slices"
)

// PushClient is a CallbackClient that goes through the system's proxy, if there is one. A proxy resolves
// names by itself, out of this package's sight, so this is only for addresses that the owner has confirmed.
func (n Network) PushClient() *http.Client {
	client := n.CallbackClient()
	if n.Proxy != nil {
		// The owner has chosen the proxy, so it may be on their own network.
		proxied := &http.Transport{
			Proxy: n.Proxy, DialContext: n.Dial, TLSClientConfig: n.TLS, DisableKeepAlives: true,
			MaxResponseHeaderBytes: maxHeaderBytes,
		}
		client.Transport = viaProxy{network: n, direct: client.Transport, proxied: proxied}
	}
	return client
}

type viaProxy struct {
	network         Network
	direct, proxied http.RoundTripper
}

func (v viaProxy) RoundTrip(request *http.Request) (*http.Response, error) {
	proxy, err := v.network.Proxy(request)
	if err != nil {
		return nil, err
	}
	if proxy == nil || IsLoopback(request.URL) {
		return v.direct.RoundTrip(request)
	}
	host := request.URL.Hostname()
	known, _ := v.network.Resolve(request.Context(), "ip", host) // on some networks only the proxy can resolve
	if slices.ContainsFunc(known, func(ip netip.Addr) bool { return !isPublic(ip.Unmap()) }) {
		return nil, fmt.Errorf("%s has an address that Assent may not call", host)
	}
	return v.proxied.RoundTrip(request)
}
