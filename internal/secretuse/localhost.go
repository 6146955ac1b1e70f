package secretuse

import (
	"net"
	"strings"
)

// DialAddress returns the host:port to dial for a URL's. A name under .localhost is this
// machine (RFC 6761 section 6.3), and not every resolver knows, so none is asked.
func DialAddress(address string) string {
	host, port, err := net.SplitHostPort(address)
	if err == nil && strings.HasSuffix(strings.ToLower(host), ".localhost") {
		return net.JoinHostPort("localhost", port)
	}
	return address
}
