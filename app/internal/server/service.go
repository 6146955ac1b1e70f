package server

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strconv"
	"strings"

	"github.com/assent/assent/approver"
	"github.com/assent/assent/backend/base/httpapi"
)

// Service makes a dev server one that other containers can use. The zero value
// leaves it on loopback, as a real server always is.
type Service struct {
	Bind              string // an IP address; empty for both loopback addresses
	Issuer            string // an origin; empty for the address that is listened on
	CertFile, KeyFile string
}

// Check says what is wrong with the settings.
func (s Service) Check() error {
	_, bindErr := netip.ParseAddr(s.Bind)
	issuer, issuerErr := s.issuerAt(0)
	switch {
	case s.Bind != "" && bindErr != nil:
		return fmt.Errorf("--bind must be an IP address, such as 0.0.0.0 or 0.0.0.0:%d, not %q", DevPort, s.Bind)
	case issuerErr != nil:
		return issuerErr
	case (s.CertFile == "") != (s.KeyFile == ""):
		return errors.New("--tls-cert and --tls-key go together")
	case s.CertFile != "" && issuer.Scheme != "https":
		return errors.New("with --tls-cert, --issuer must start with https://")
	}
	return nil
}

// issuerAt returns the issuer of a server on a port, spelled as browsers spell an origin.
func (s Service) issuerAt(port int) (*url.URL, error) {
	issuer := &url.URL{Scheme: "http", Host: net.JoinHostPort(s.ownName(), strconv.Itoa(port))}
	if s.CertFile != "" {
		issuer.Scheme = "https"
	}
	if s.Issuer != "" {
		var err error
		if issuer, err = parseOrigin(s.Issuer); err != nil {
			return nil, err
		}
	}
	issuer.Host = strings.TrimSuffix(issuer.Host, map[string]string{"http": ":80", "https": ":443"}[issuer.Scheme])
	return issuer, nil
}

func (s Service) ownName() string {
	bound, err := netip.ParseAddr(s.Bind)
	if err != nil || bound.IsUnspecified() || bound.String() == "127.0.0.1" || bound == netip.IPv6Loopback() {
		return "localhost"
	}
	return bound.String()
}

func parseOrigin(text string) (*url.URL, error) {
	refusal := fmt.Errorf(
		"--issuer must be an http or https URL with no path, such as http://assent:%d, not %q", DevPort, text,
	)
	plain := strings.TrimSuffix(strings.ToLower(text), "/")
	parsed, err := url.Parse(plain)
	if err != nil {
		return nil, refusal
	}
	origin := &url.URL{Scheme: parsed.Scheme, Host: parsed.Host}
	isWeb := origin.Scheme == "http" || origin.Scheme == "https"
	port, err := strconv.ParseUint(cmp.Or(origin.Port(), "1"), 10, 16)
	hasSoundPort := err == nil && port > 0 && !strings.HasSuffix(origin.Host, ":")
	if !isWeb || !hasSoundPort || origin.Hostname() == "" || origin.String() != plain {
		return nil, refusal
	}
	return origin, nil
}

// listen binds the address, with TLS if there is a certificate.
func (s Service) listen(port int) (listeners []net.Listener, bound int, err error) {
	certificate := &certificateFiles{settings: approver.Public{CertFile: s.CertFile, KeyFile: s.KeyFile}}
	if s.CertFile != "" {
		if _, err := certificate.get(nil); err != nil {
			return nil, 0, fmt.Errorf("--tls-cert and --tls-key: %w", err)
		}
	}
	if s.Bind == "" {
		listeners, bound, err = listen(port)
	} else {
		listeners, bound, err = listenAt(s.Bind, port)
	}
	if s.CertFile != "" {
		// HTTP/2, since a browser keeps only six connections of HTTP/1.1, and each open inbox holds one.
		config := &tls.Config{
			GetCertificate: certificate.get, MinVersion: tls.VersionTLS12, NextProtos: []string{"h2", "http/1.1"},
		}
		for i, listener := range listeners {
			listeners[i] = tls.NewListener(listener, config)
		}
	}
	return listeners, bound, err
}

func listenAt(address string, port int) ([]net.Listener, int, error) {
	listener, err := net.Listen("tcp", net.JoinHostPort(address, strconv.Itoa(port)))
	if err != nil {
		return nil, 0, fmt.Errorf("%w; choose another --bind or --port", err)
	}
	return []net.Listener{listener}, listener.Addr().(*net.TCPAddr).Port, nil
}

// guard keeps web pages away from all of a real server, and from the owner's part of a dev server.
func guard(config Config, issuer *url.URL, next http.Handler) http.Handler {
	switch {
	case config.Dev == nil:
		return httpapi.Guard(issuer, next)
	case config.Service == Service{}:
		return httpapi.GuardDev(issuer, next)
	}
	return httpapi.GuardService(issuer, next)
}
