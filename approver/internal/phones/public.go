package phones

import (
	"errors"
	"net"
	"net/netip"
	"net/url"
	"regexp"
	"strings"

	"github.com/assent/assent/backend/base/outbound"
)

// Public says how phones reach the server. The zero value means that they do not.
type Public struct {
	URL    string `json:"url"`
	Listen string `json:"listen"`
	// Without a certificate, a proxy on this machine has to provide HTTPS.
	CertFile string `json:"tls_cert"`
	KeyFile  string `json:"tls_key"`
}

// Check says what is wrong with the settings.
func (p Public) Check() (err error) {
	if p != (Public{}) {
		_, err = p.origin()
	}
	return err
}

var hostName = regexp.MustCompile(`^[a-z0-9-]+(\.[a-z0-9-]+)*$`)

// parseOrigin checks a public URL, and returns it as browsers write an origin.
func parseOrigin(text string) (*url.URL, error) {
	address, err := url.Parse(strings.ToLower(strings.TrimSuffix(text, "/")))
	if err != nil || address.String() != "https://"+address.Host || !hostName.MatchString(address.Hostname()) {
		return nil, errors.New("the public URL must be https:// and a host name, with no path, such as https://assent.example.com")
	}
	address.Host = strings.TrimSuffix(address.Host, ":443")
	if _, err := netip.ParseAddr(address.Hostname()); err == nil {
		return nil, errors.New("the public URL must have a name, since passkeys do not work at an IP address")
	}
	return address, nil
}

// origin checks all of the settings, and returns the URL's origin.
func (p Public) origin() (*url.URL, error) {
	address, err := parseOrigin(p.URL)
	if err != nil {
		return nil, err
	}
	host, _, err := net.SplitHostPort(p.Listen)
	if err != nil {
		return nil, errors.New("the address to listen on must be a host and a port, such as 127.0.0.1:7468")
	}
	hasCert, hasKey := p.CertFile != "", p.KeyFile != ""
	if hasCert != hasKey {
		return nil, errors.New("a TLS certificate and its key go together")
	}
	onLoopback := outbound.IsLoopback(&url.URL{Host: net.JoinHostPort(host, "1")}) // plain HTTP stays on this machine
	if !hasCert && !onLoopback {
		return nil, errors.New("without a TLS certificate, listen on loopback, behind a proxy that has one")
	}
	return address, nil
}
