package testkit

import (
	"net/http"
	"testing"

	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

// Message is the binding message of an agent's request, unless the test gives one.
const Message = "Deploy to production?"

// Agent is a PACT client with a host and a session.
type Agent struct {
	*Client
	Bootstrap  string
	HostKey    *jose.PrivateKey
	HostID     string
	SessionKey *jose.PrivateKey
	SessionID  string
}

// NewAgent takes a new client of a dev server all the way to a session.
func (s *Server) NewAgent() *Agent {
	s.T.Helper()
	client := s.Register(nil).WithKey(NewKey())
	return client.AgentFrom(client.Login(nil).Text("access_token"))
}

// AgentFrom registers a host and a session with a login token.
func (c *Client) AgentFrom(loginToken string) *Agent {
	c.T.Helper()
	bootstrapped := &Agent{Client: c, Bootstrap: c.Exchange(loginToken, nil).OK().Text("access_token")}
	return bootstrapped.NewHost().NewSession(nil)
}

// In returns the same agent, reporting to a subtest.
func (a *Agent) In(t testing.TB) *Agent {
	view := *a
	view.Client = a.Client.In(t)
	return &view
}

// Call posts JSON with the bootstrap token.
func (a *Agent) Call(path string, body Object, headers ...Header) Response {
	return a.PostJSON(path, body, append([]Header{a.Present(a.Bootstrap, http.MethodPost, path)}, headers...)...)
}

// NewHost returns an agent of the same client on another host, with no session yet.
func (a *Agent) NewHost() *Agent {
	a.T.Helper()
	next := &Agent{Client: a.Client, Bootstrap: a.Bootstrap, HostKey: NewKey()}
	next.HostID = a.Call(HostPath, Object{"name": "Test host", "publicKey": next.HostKey.Public()}).Want(http.StatusCreated).Object().Text("hostId")
	return next
}

// HostJWT proves the host's key, with changes to its claims.
func (a *Agent) HostJWT(changes Object) string {
	return Sign(
		a.HostKey, wire.TypeHostAttestation, Fresh(a.HostID).With(Object{"sub": "agent-registration"}).With(changes),
	)
}

// RegisterSession asks for a session with the given key, with changes to that request.
func (a *Agent) RegisterSession(key *jose.PrivateKey, changes Object) Response {
	return a.Call(SessionPath, Object{
		"hostJwt": a.HostJWT(nil), "agentPublicKey": key.Public(),
		"display": Object{"name": "Test agent", "model": "model-1", "runtime": "go", "version": "1.2"},
	}.With(changes))
}

// NewSession returns an agent on the same host with a session of its own.
func (a *Agent) NewSession(changes Object) *Agent {
	a.T.Helper()
	next := *a
	next.SessionKey = NewKey()
	next.SessionID = a.RegisterSession(next.SessionKey, changes).Want(http.StatusCreated).Object().Text("sessionId")
	return &next
}

// AssertionClaims returns the claims of a fresh Agent-Assertion for Message.
func (a *Agent) AssertionClaims() Object {
	return Fresh(a.SessionID).With(Object{"host_id": a.HostID, "task_id": "task-1", "task_hash": wire.TaskHash(Message)})
}

// Assertion returns the header of a fresh Agent-Assertion, with changes to its claims.
func (a *Agent) Assertion(changes Object) Header {
	return Header{
		wire.AgentAssertionHeader: Sign(a.SessionKey, wire.TypeAgentAssertion, a.AssertionClaims().With(changes)),
	}
}

// Request sends a CIBA request with Message and an assertion.
func (a *Agent) Request(changes Object, headers ...Header) Response {
	return a.Client.Request(
		Object{"binding_message": Message}.With(changes), append([]Header{a.Assertion(nil)}, headers...)...,
	)
}

// Ask is Request for one that must be accepted. It returns the auth_req_id.
func (a *Agent) Ask(changes Object) string {
	a.T.Helper()
	return a.Request(changes).OK().Text("auth_req_id")
}

// Token has a request approved by script, and returns its access token.
func (a *Agent) Token(changes Object) string {
	a.T.Helper()
	id := a.Ask(changes)
	a.Approve(id)
	return a.Poll(id).OK().Text("access_token")
}

// Purchase returns the parameters of a request to buy something.
func Purchase() Object {
	return Object{
		"authorization_details": `[{"type":"purchase","merchant":"Acme","amount":{"value":"29.99","currency":"USD"}}]`,
	}
}

// Tip returns the parameters of a request with one tip in USD for each amount.
func Tip(amounts ...any) Object {
	var details []Object
	for _, amount := range amounts {
		details = append(details, Object{"type": "tip", "amount": Object{"value": amount, "currency": "USD"}})
	}
	return Object{"authorization_details": details}
}

// Passes reports whether a dev server's rules approve a request. One that
// prompts is denied, so that it uses up nothing.
func (a *Agent) Passes(changes Object) bool {
	a.T.Helper()
	id := a.Ask(changes)
	a.Control(http.MethodPost, "/dev/requests/"+id+"/deny", "") // which comes too late for a silent one
	return a.Poll(id).Status == http.StatusOK
}

// Narrow exchanges a token, with only the given parameters.
func (c *Client) Narrow(subjectToken string, parameters Object) Response {
	return c.Exchange(subjectToken, Object{"audience": "", "scope": ""}.With(parameters))
}
