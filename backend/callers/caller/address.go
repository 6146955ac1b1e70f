package caller

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/dpop"
)

// calledURL returns the address by which a request came. Its host may not be the issuer's, as with
// 127.0.0.1 for localhost, but the guard has checked that it is one of this server's own names.
func calledURL(r *http.Request) string {
	if r.TLS != nil {
		return "https://" + r.Host + r.URL.Path
	}
	return "http://" + r.Host + r.URL.Path
}

// ProofURL returns the address that a request's DPoP proof has to be for: the one
// that was called if the proof names that host, and otherwise the endpoint's published one.
func ProofURL(r *http.Request, published string) string {
	called := calledURL(r)
	if called == published {
		return published
	}
	var unverified struct {
		URL string `json:"htu"`
	}
	if _, err := jose.Parse(r.Header.Get(dpop.Header), &unverified); err != nil {
		return published
	}
	named, err := url.Parse(unverified.URL)
	if err != nil || !strings.EqualFold(named.Scheme+"://"+named.Host+r.URL.Path, called) {
		return published
	}
	return called
}
