package apiproxy

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"errors"
	"maps"
	"net"
	"net/netip"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/internal/secretuse"
)

// lifetime need only outlast a run, with which the keys end.
const lifetime = 365 * 24 * time.Hour

// authority is a run's certificate authority. It signs once for each HTTPS origin of the secrets, and drops its key.
type authority struct {
	certificate []byte                 // in PEM; nil if there is no such origin
	addresses   []string               // of those origins, as host:port
	servers     map[string]*tls.Config // by origin
}

func newAuthority(lent []secretuse.Description) (*authority, error) {
	a := &authority{servers: map[string]*tls.Config{}}
	hosts := map[string]string{} // by origin
	for _, secret := range lent {
		for _, reach := range secret.Reaches {
			origin, err := url.Parse(reach.Origin)
			if err != nil {
				return nil, err
			}
			if origin.Scheme == "https" {
				hosts[reach.Origin], a.addresses = origin.Hostname(), append(a.addresses, hostAndPort(origin))
			}
		}
	}
	if len(hosts) == 0 {
		return a, nil
	}
	root, err := issue(rootTemplate(slices.Compact(slices.Sorted(maps.Values(hosts)))), nil)
	if err != nil {
		return nil, err
	}
	a.certificate = pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: root.Leaf.Raw})
	for origin, host := range hosts {
		own, err := issue(serverTemplate(host), root)
		if err != nil {
			return nil, err
		}
		a.servers[origin] = &tls.Config{
			Certificates: []tls.Certificate{*own}, NextProtos: []string{"http/1.1"}, MinVersion: tls.VersionTLS12,
		}
	}
	return a, nil
}

// rootTemplate limits the authority to the hosts. A kind of name that has no
// constraint is free (RFC 5280 section 4.2.1.10), and a domain's covers all beneath it.
func rootTemplate(hosts []string) *x509.Certificate {
	root := &x509.Certificate{
		// Nested runs' authorities stand in one file, where some clients tell them apart by name.
		Subject: pkix.Name{Organization: []string{"Assent"}, CommonName: "assent with, run " + rand.Text()[:8]},
		IsCA:    true, MaxPathLenZero: true, KeyUsage: x509.KeyUsageCertSign, PermittedDNSDomainsCritical: true,
	}
	for _, host := range hosts {
		if ip, err := netip.ParseAddr(host); err == nil {
			alone := &net.IPNet{IP: ip.AsSlice(), Mask: net.CIDRMask(ip.BitLen(), ip.BitLen())}
			root.PermittedIPRanges = append(root.PermittedIPRanges, alone)
			continue
		}
		root.PermittedDNSDomains = append(root.PermittedDNSDomains, host)
		if !slices.ContainsFunc(hosts, func(other string) bool { return strings.HasSuffix(other, "."+host) }) {
			root.ExcludedDNSDomains = append(root.ExcludedDNSDomains, "."+host)
		}
	}
	if root.PermittedDNSDomains == nil {
		root.PermittedDNSDomains = []string{"invalid"} // which never resolves
	}
	if root.PermittedIPRanges == nil {
		for _, bytes := range []int{net.IPv4len, net.IPv6len} {
			root.ExcludedIPRanges = append(root.ExcludedIPRanges, &net.IPNet{
				IP: make(net.IP, bytes), Mask: make(net.IPMask, bytes),
			})
		}
	}
	return root
}

// serverTemplate has no common name, which some clients would hold to the constraints as a domain.
func serverTemplate(host string) *x509.Certificate {
	server := &x509.Certificate{
		Subject:  pkix.Name{Organization: []string{"Assent"}},
		KeyUsage: x509.KeyUsageDigitalSignature, ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth},
	}
	if ip := net.ParseIP(host); ip != nil {
		server.IPAddresses = []net.IP{ip}
	} else {
		server.DNSNames = []string{host}
	}
	return server
}

// issue makes a key and its certificate, which signs itself if issuer is nil.
// Python's strict verification needs the key identifiers and the basic constraints.
func issue(template *x509.Certificate, issuer *tls.Certificate) (*tls.Certificate, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	public, publicErr := key.PublicKey.Bytes()
	keyID := sha256.Sum256(public)
	template.SubjectKeyId, template.BasicConstraintsValid = keyID[:20], true // RFC 7093 section 2
	template.NotBefore, template.NotAfter = time.Now().Add(-time.Hour), time.Now().Add(lifetime)
	if issuer == nil {
		issuer = &tls.Certificate{Leaf: template, PrivateKey: key}
	}
	signed, err := x509.CreateCertificate(rand.Reader, template, issuer.Leaf, key.Public(), issuer.PrivateKey)
	if err := errors.Join(publicErr, err); err != nil {
		return nil, err
	}
	leaf, err := x509.ParseCertificate(signed)
	return &tls.Certificate{Certificate: [][]byte{signed}, PrivateKey: key, Leaf: leaf}, err
}
