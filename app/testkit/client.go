package testkit

import (
	"crypto/rand"
	"encoding/base64"
	"net/http"
	"net/url"
	"testing"
	"time"

	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/wire"
)

// The endpoints, spelled out so that moving one fails a test.
const (
	RegisterPath     = "/api/auth/oauth2/register"
	BackchannelPath  = "/api/auth/oauth2/bc-authorize"
	WithdrawPath     = "/api/auth/oauth2/bc-withdraw"
	TokenPath        = "/api/auth/oauth2/token"
	RevokePath       = "/api/auth/oauth2/revoke"
	ReceiptPath      = "/api/auth/oauth2/receipt"
	UserinfoPath     = "/api/auth/oauth2/userinfo"
	HostPath         = "/api/auth/agent/host/register"
	SessionPath      = "/api/auth/agent/register"
	SessionEndPath   = "/api/auth/agent/revoke"
	CapabilitiesPath = "/api/auth/agent/capabilities"
	JWKSPath         = "/api/auth/agent/jwks"
)

// NewKey makes an Ed25519 key.
func NewKey() *jose.PrivateKey { return new(Must(jose.Generate(jose.EdDSA))) }

// JWKS returns a key set that holds the key's public half.
func JWKS(key *jose.PrivateKey) Object { return Object{"keys": []any{key.Public()}} }

// Fresh returns the claims of a JWT that is made now and lives for a minute.
func Fresh(issuer string) Object {
	now := time.Now().Unix()
	return Object{"iss": issuer, "jti": rand.Text(), "iat": now, "exp": now + 60}
}

// Sign returns a JWT.
func Sign(key *jose.PrivateKey, tokenType string, claims Object) string {
	return Must(key.Sign(jose.Header{Type: tokenType}, claims))
}

// Unsigned returns a JWT with a header of the caller's choice and no signature.
func Unsigned(header, claims Object) string {
	encode := base64.RawURLEncoding.EncodeToString
	return encode([]byte(JSON(header))) + "." + encode([]byte(JSON(claims))) + "."
}

// Proof returns a DPoP proof for a POST to address, with changes to its claims.
func Proof(key *jose.PrivateKey, address string, changes Object) string {
	claims := Object{"jti": rand.Text(), "iat": time.Now().Unix(), "htm": http.MethodPost, "htu": address}
	return Must(key.Sign(jose.Header{Type: "dpop+jwt", Key: new(key.Public())}, claims.With(changes)))
}

// Presenting returns the headers that present a bound token.
func Presenting(key *jose.PrivateKey, token, method, address string) Header {
	return Header{
		"Authorization": "DPoP " + token, "DPoP": Proof(key, address, Object{"htm": method, "ath": secret.Hash(token)}),
	}
}

// Basic returns the header of HTTP Basic client authentication.
func Basic(id, password string) Header {
	return Header{
		"Authorization": "Basic " +
			base64.StdEncoding.EncodeToString([]byte(url.QueryEscape(id)+":"+url.QueryEscape(password))),
	}
}

// Client is an OAuth client.
type Client struct {
	*Server
	ID     string
	Secret string           // sent by HTTP Basic, when set
	Key    *jose.PrivateKey // makes a DPoP proof for each call, when set
}

// Register registers a public client that may use CIBA, refresh and exchange, with changes to that metadata.
func (s *Server) Register(changes Object) *Client {
	s.T.Helper()
	metadata := Object{
		"client_name": "Test client", "token_endpoint_auth_method": wire.AuthNone,
		"grant_types": []string{wire.GrantCIBA, wire.GrantRefreshToken, wire.GrantTokenExchange},
	}
	registered := s.PostJSON(RegisterPath, metadata.With(changes)).Want(http.StatusCreated).Object()
	return &Client{Server: s, ID: registered.Text("client_id"), Secret: registered.Text("client_secret")}
}

// In returns the same client, reporting to a subtest.
func (c *Client) In(t testing.TB) *Client {
	view := *c
	view.Server = c.Server.In(t)
	return &view
}

// WithKey returns the same client, using a DPoP key; nil for none.
func (c *Client) WithKey(key *jose.PrivateKey) *Client {
	view := *c
	view.Key = key
	return &view
}

// Post calls a client endpoint with the client's credentials.
func (c *Client) Post(path string, form Object, headers ...Header) Response {
	own := Header{}
	if c.Secret != "" {
		own = Basic(c.ID, c.Secret)
	}
	if c.Key != nil {
		own["DPoP"] = Proof(c.Key, c.URL+path, nil)
	}
	return c.PostForm(path, Object{"client_id": c.ID}.With(form), append([]Header{own}, headers...)...)
}

// Request sends a CIBA request, with changes to the plainest one.
func (c *Client) Request(changes Object, headers ...Header) Response {
	form := Object{"client_id": c.ID, "scope": "openid", "login_hint": "owner"}.With(changes)
	return c.Post(BackchannelPath, form, headers...)
}

// Ask is Request for one that must be accepted. It returns the auth_req_id.
func (c *Client) Ask(changes Object, headers ...Header) string {
	c.T.Helper()
	return c.Request(changes, headers...).OK().Text("auth_req_id")
}

// Poll asks for a request's tokens.
func (c *Client) Poll(id string, headers ...Header) Response {
	return c.Post(TokenPath, Object{"grant_type": wire.GrantCIBA, "auth_req_id": id}, headers...)
}

// Login has a request approved by script, and returns the token response.
func (c *Client) Login(changes Object) Object {
	c.T.Helper()
	id := c.Ask(changes)
	c.Approve(id)
	return c.Poll(id).OK()
}

// Refresh uses a refresh token.
func (c *Client) Refresh(token string, changes Object) Response {
	return c.Post(TokenPath, Object{"grant_type": wire.GrantRefreshToken, "refresh_token": token}.With(changes))
}

// Exchange asks for a bootstrap token, with changes to that request.
func (c *Client) Exchange(subjectToken string, changes Object) Response {
	return c.Post(TokenPath, Object{
		"grant_type": wire.GrantTokenExchange, "subject_token": subjectToken, "subject_token_type": wire.TokenTypeAccessToken,
		"audience": c.URL, "scope": "agent:host.register agent:session.register agent:session.revoke",
	}.With(changes))
}

// Present returns the headers with which the client presents a token to this server.
func (c *Client) Present(token, method, path string) Header {
	if c.Key == nil {
		return Header{"Authorization": "Bearer " + token}
	}
	return Presenting(c.Key, token, method, c.URL+path)
}

// Userinfo presents a token at the userinfo endpoint.
func (c *Client) Userinfo(token string) Response {
	return c.Get(UserinfoPath, c.Present(token, http.MethodGet, UserinfoPath))
}
