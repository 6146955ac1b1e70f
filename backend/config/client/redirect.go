package client

import (
	"errors"
	"net/url"
	"slices"

	"github.com/assent/assent/backend/base/outbound"
)

// Redirect returns the redirect URI to use, given the one that a request names,
// which may be empty if the client has only one. An error completes "redirect_uri …".
func (c Client) Redirect(named string) (string, error) {
	registered := c.Metadata.RedirectURIs
	switch {
	case named == "" && len(registered) == 1:
		return registered[0], nil
	case named == "":
		return "", errors.New("is required")
	case !slices.ContainsFunc(registered, func(uri string) bool { return withoutLoopbackPort(uri) == withoutLoopbackPort(named) }):
		return "", errors.New("is not one that the client registered")
	}
	return named, nil
}

// withoutLoopbackPort lets a native app listen on whichever port is free (RFC 8252 section 7.3).
func withoutLoopbackPort(uri string) string {
	address, err := outbound.ParseURL(uri)
	if err != nil || !outbound.IsLoopback(address) || address.String() != uri {
		return uri
	}
	return (&url.URL{Scheme: address.Scheme, Opaque: "//" + address.Hostname() + " " + address.RequestURI()}).String()
}

// IsWebRedirect reports whether a redirect leaves this machine.
func IsWebRedirect(uri string) bool {
	host, _ := webHost(uri)
	return host != ""
}
