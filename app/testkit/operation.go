package testkit

import (
	"fmt"
	"net/http"
	"net/url"
	"testing"
	"time"

	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

// The parties of a Market.
const (
	Provider = "https://idp.example"
	Shop     = "https://shop.example"
	Buyer    = "spiffe://agents.example/buyer"
	Helper   = "spiffe://agents.example/helper"
)

// AtMost returns the drafts' policy, with a limit.
func AtMost(amount int) string {
	return fmt.Sprintf("package agent\nallow { input.transaction.amount <= %d.0 }", amount)
}

// Rego returns a policy_proposal.
func Rego(source string) Object {
	return Object{"type": "rego", "content": source, "entry_point": "allow"}
}

// Market is a dev server that knows a shop, and trusts an issuer whose key the test holds.
type Market struct {
	*Server
	IssuerKey *jose.PrivateKey
	// App is the client of the agent Buyer. Its Key is that agent's, and signs its requests.
	App *Client
	// Till speaks for the shop at introspection.
	Till *Client
}

// NewMarket starts one, with changes to its settings.
func NewMarket(t testing.TB, changes Object) Market {
	issuerKey, key := NewKey(), NewKey()
	app := Object{
		"client_id": "app", "client_secret": "secret", "redirect_uris": []string{Callback}, "jwks": JWKS(key),
		"grant_types": []string{
			wire.GrantCIBA, wire.GrantAuthorizationCode, wire.GrantTokenExchange, wire.GrantJWTBearer,
			wire.GrantClientCredentials,
		},
	}
	s := Dev(t, JSON(Object{
		"clients": []Object{
			app, app.With(Object{"client_id": "vc", "evidence_format": wire.EvidenceAsCredential}),
			app.With(Object{
				"client_id": "wit", "client_secret": nil, "token_endpoint_auth_method": wire.AuthSPIFFEWIT, "spiffe_id": Buyer,
			}),
			app.With(Object{"client_id": "till", "scope": wire.ScopeIntrospect}),
			app.With(Object{"client_id": "auditor", "scope": wire.ScopeIntrospect}),
		},
		"resources": []Object{
			{"id": Shop, "scopes": []string{"cart:write", "cart:read"}, "client_id": "till"}, {"id": "https://bank.example"},
		},
		"trusted_issuers": []Object{{
			"issuer": Provider, "name": "Example", "jwks": JWKS(issuerKey), "roles": []string{"id_token", "workload", "grant"},
			"trust_domain": "agents.example", "owner_sub": "user-1",
		}},
	}.With(changes)))
	return Market{
		Server: s, IssuerKey: issuerKey, App: &Client{Server: s, ID: "app", Secret: "secret", Key: key},
		Till: &Client{Server: s, ID: "till", Secret: "secret"},
	}
}

// Issue signs a token as the trusted issuer: by default, the owner's ID token for Buyer.
func (m Market) Issue(tokenType string, changes Object) string {
	return Sign(m.IssuerKey, tokenType, Fresh(Provider).With(Object{"sub": "user-1", "aud": Buyer, "exp": time.Now().Add(time.Hour).Unix()}).With(changes))
}

// WIT returns a workload's identity token.
func (m Market) WIT(id string, key *jose.PrivateKey) string {
	return m.Issue("wit+jwt", Object{"sub": id, "aud": nil, "cnf": Object{"jwk": key.Public()}})
}

// Operation returns the parameters of Agent Operation Authorization's example, with changes.
func (m Market) Operation(changes Object) Object {
	return Object{
		"scope": "cart:write cart:read", "resource": Shop, "agent_operation_proposal": AtMost(50),
		"context": Object{"channel": "mobile-app"},
		"agent_user_binding_proposal": Object{
			"user_identity_token": m.Issue("JWT", nil), "agent_workload_token": m.WIT(Buyer, m.App.Key),
			"device_fingerprint": "dfp_abc123",
		},
	}.With(changes)
}

// Framework returns the same in the framework's form.
func (m Market) Framework(changes Object) Object {
	return m.Operation(Object{"agent_operation_proposal": nil, "context": nil, "policy_proposal": Rego(AtMost(50))}).With(changes)
}

// Push sends an authorization request to the PAR endpoint.
func (c *Client) Push(changes Object, headers ...Header) Response {
	return c.Post(PushPath, c.Authorization(changes), headers...)
}

// Visit opens a pushed request, and returns where the browser is sent.
func (c *Client) Visit(pushed Response) Response {
	c.T.Helper()
	return c.Open(Object{"client_id": c.ID, "request_uri": pushed.Want(http.StatusCreated).Object()["request_uri"]})
}

// CodeFor has a pushed request approved by script, and returns its code.
func (c *Client) CodeFor(pushed Response) string {
	c.T.Helper()
	waiting := Must(url.Parse(c.Visit(pushed).Location()))
	c.Approve(c.NextPrompt().Text("id"))
	return c.Get(waiting.Path).SentBack().Text("code")
}

// TokenFor takes parameters through PAR and the owner's approval to an access token.
func (c *Client) TokenFor(parameters Object) string {
	c.T.Helper()
	return c.Redeem(c.CodeFor(c.Push(parameters)), nil).OK().Text("access_token")
}

// HandOn exchanges a token for one for the workload with this identity token.
func (c *Client) HandOn(token, wit string, changes Object) Response {
	return c.Post(TokenPath, Object{
		"grant_type": wire.GrantTokenExchange, "subject_token": token, "subject_token_type": wire.TokenTypeAccessToken,
		"actor_token": wit, "actor_token_type": wire.TokenTypeJWT,
	}.With(changes))
}

// Introspect returns what the server tells the client about a token.
func (c *Client) Introspect(token string) Object {
	c.T.Helper()
	return c.Post("/api/auth/oauth2/introspect", Object{"token": token}).OK()
}

// Dashboard returns a browser that is signed in to a dev server.
func (s *Server) Dashboard() *Browser {
	return &Browser{Server: s, Session: Must(s.Approver.DevSession())}
}
