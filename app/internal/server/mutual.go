package server

import (
	"crypto/tls"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/assent/assent/approver"
	"github.com/assent/assent/backend/base/httpapi"
)

// MutualTLS describes the optional loopback listener at which a client shows an X509-SVID.
type MutualTLS struct {
	Port              int // zero for none
	CertFile, KeyFile string
}

// Check says what is wrong with the settings.
func (m MutualTLS) Check() error {
	if m != (MutualTLS{}) && (m.Port < 1 || m.Port > 65535 || m.CertFile == "" || m.KeyFile == "") {
		return errors.New("--mtls-port, from 1 to 65535, goes with --mtls-cert and --mtls-key")
	}
	return nil
}

func (m MutualTLS) url() string {
	if m.Port == 0 {
		return ""
	}
	return fmt.Sprintf("https://localhost:%d", m.Port)
}

// openMutualTLS serves the endpoints at which clients authenticate. The
// backend, not the handshake, judges their certificates.
func (s *Server) openMutualTLS(config Config) error {
	settings := config.MutualTLS
	if settings.Port == 0 {
		return nil
	}
	routes := maps.Clone(s.protocol)
	maps.DeleteFunc(routes, func(pattern string, _ httpapi.Handler) bool {
		return !slices.ContainsFunc([]string{
			"token", "revoke", "introspect", "par", "bc-authorize", "device-authorize",
		}, func(name string) bool {
			return strings.HasSuffix(pattern, "/oauth2/"+name)
		})
	})
	origin, err := url.Parse(settings.url())
	if err != nil {
		return err
	}
	s.mutual = publicListener{newServer: s.public.newServer, clientAuth: tls.RequestClientCert}
	address := approver.Public{
		Listen: fmt.Sprintf("127.0.0.1:%d", settings.Port), CertFile: settings.CertFile, KeyFile: settings.KeyFile,
	}
	return s.mutual.Serve(address, httpapi.Guard(origin, httpapi.Serve(config.Logger, routes)))
}
