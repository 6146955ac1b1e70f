package testkit

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"github.com/assent/assent/sdk/wire"
)

// The redirect flow's endpoints, an address that nothing calls, and the PKCE pair of RFC 7636 appendix B.
const (
	AuthorizePath = "/api/auth/oauth2/authorize"
	PushPath      = "/api/auth/oauth2/par"
	Callback      = "http://127.0.0.1:9/back"
	Verifier      = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk"
	Challenge     = "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM"
)

// RegisterApp registers a public client of the redirect flow, with changes to that metadata.
func (s *Server) RegisterApp(changes Object) *Client {
	s.T.Helper()
	return s.Register(Object{
		"grant_types": []string{wire.GrantAuthorizationCode, wire.GrantRefreshToken}, "redirect_uris": []string{Callback},
	}.With(changes))
}

// Authorization returns the plainest authorization request's parameters, with changes.
func (c *Client) Authorization(changes Object) Object {
	return Object{
		"client_id": c.ID, "response_type": "code", "redirect_uri": Callback, "scope": "openid", "state": "a&b",
		"code_challenge": Challenge, "code_challenge_method": "S256",
	}.With(changes)
}

// Open is a browser's visit to the authorization endpoint. A list gives its parameter several times.
func (s *Server) Open(parameters Object) Response {
	query := url.Values{}
	for name, value := range parameters {
		if query[name], _ = value.([]string); query[name] == nil {
			query.Set(name, fmt.Sprint(value))
		}
	}
	return s.Get(AuthorizePath + "?" + query.Encode())
}

// Location returns where a redirect leads.
func (r Response) Location() string {
	r.T.Helper()
	return r.Want(http.StatusFound).Header.Get("Location")
}

// SentBack returns the parameters of a redirect to the client.
func (r Response) SentBack() Object {
	r.T.Helper()
	address, query, _ := strings.Cut(r.Location(), "?")
	answer := Object{"address": address}
	for name, values := range Must(url.ParseQuery(query)) {
		answer[name] = values[0]
	}
	return answer
}

// Redeem asks for a code's tokens.
func (c *Client) Redeem(code string, changes Object) Response {
	form := Object{
		"grant_type": wire.GrantAuthorizationCode, "code": code, "redirect_uri": Callback, "code_verifier": Verifier,
	}
	return c.Post(TokenPath, form.With(changes))
}
