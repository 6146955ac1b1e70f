//go:build unix

package apiproxy

import "os"

// readSystemRoots returns the system's roots in PEM, from where each family of systems keeps them.
func readSystemRoots() []byte {
	for _, file := range []string{
		"/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt", "/etc/ssl/ca-bundle.pem",
		"/etc/pki/ca-trust/extracted/pem/tls-ca-bundle.pem", "/etc/ssl/cert.pem",
	} {
		if roots, err := os.ReadFile(file); err == nil {
			return roots
		}
	}
	return nil
}
