package testkit

import (
	"cmp"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/base64"
	"net/http"
	"net/http/httptest"
	"net/url"

	"github.com/descope/virtualwebauthn"

	"github.com/assent/assent/internal/secret"
)

// Passkey is a credential in a software authenticator.
type Passkey struct {
	Origin        string // what the browser reports
	PRF           string // its PRF output in base64url; empty if it has none
	Authenticator virtualwebauthn.Authenticator
	Credential    virtualwebauthn.Credential
}

// NewPasskey returns a passkey that is not enrolled.
func (s *Server) NewPasskey() *Passkey {
	return &Passkey{
		Origin: s.URL, PRF: secret.New(),
		Authenticator: virtualwebauthn.NewAuthenticator(), Credential: newCredential(),
	}
}

// newCredential avoids the keys with a leading zero in a coordinate, which the library encodes too short.
func newCredential() virtualwebauthn.Credential {
	for {
		key := Must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
		if point := Must(key.PublicKey.Bytes()); point[1] != 0 && point[33] != 0 {
			return virtualwebauthn.NewCredentialWithImportedKey(
				virtualwebauthn.KeyTypeEC2, Must(x509.MarshalPKCS8PrivateKey(key)),
			)
		}
	}
}

func (p *Passkey) party() virtualwebauthn.RelyingParty {
	return virtualwebauthn.RelyingParty{ID: Must(url.Parse(p.Origin)).Hostname(), Origin: p.Origin}
}

// Create answers the start of an enrolment.
func (p *Passkey) Create(start Object) string {
	options := Must(virtualwebauthn.ParseAttestationOptions(JSON(start["options"])))
	return virtualwebauthn.CreateAttestationResponse(p.party(), p.Authenticator, p.Credential, *options)
}

// Assert answers a passkey_required refusal.
func (p *Passkey) Assert(challenge Response) Header {
	challenge.T.Helper()
	refusal := challenge.Refused(http.StatusForbidden, "passkey_required", "").Object()
	options := Must(virtualwebauthn.ParseAssertionOptions(JSON(refusal["options"])))
	assertion := virtualwebauthn.CreateAssertionResponse(p.party(), p.Authenticator, p.Credential, *options)
	proof := Header{"Passkey-Assertion": base64.RawURLEncoding.EncodeToString([]byte(assertion))}
	if refusal["unlock"] == true {
		proof["Passkey-Secret"] = p.PRF
	}
	return proof
}

// Browser is a page of Assent's own origin.
type Browser struct {
	*Server
	Session      string
	Passkey      *Passkey
	RecoveryCode string
	Origin       string // empty for this computer's
}

// Stranger returns a browser that is not signed in.
func (s *Server) Stranger() *Browser { return &Browser{Server: s} }

// Owner sets up a server that has no window, with a passkey.
func (s *Server) Owner() *Browser {
	s.T.Helper()
	owner := &Browser{Server: s, Passkey: s.NewPasskey()}
	answer := owner.Finish(owner.Passkey, owner.Post("/owner/setup/passkey", Object{"setup_token": s.SetupToken()}).OK()).OK()
	owner.Session, owner.RecoveryCode = answer.Text("session"), answer.Text("recovery_code")
	return owner
}

// ClickOnlyOwner sets up a server that has no window, without a passkey.
func (s *Server) ClickOnlyOwner() *Browser {
	s.T.Helper()
	return &Browser{
		Server:  s,
		Session: s.Stranger().Post("/owner/setup/click-only", Object{"setup_token": s.SetupToken()}).OK().Text("session"),
	}
}

func (b *Browser) header() Header {
	origin := cmp.Or(b.Origin, b.URL)
	return Header{
		"Origin": origin, "Host": Must(url.Parse(origin)).Host, "Authorization": "Bearer " + b.Session,
		"Content-Type": "application/json",
	}
}

// Get reads from the owner's API.
func (b *Browser) Get(path string) Response { return b.Server.Get(path, b.header()) }

// Post calls the owner's API.
func (b *Browser) Post(path string, body Object, headers ...Header) Response {
	return b.PostJSON(path, Object{}.With(body), append([]Header{b.header()}, headers...)...)
}

// Confirm makes a call that must ask for the passkey, and repeats it with an assertion.
func (b *Browser) Confirm(path string, body Object) Response {
	b.T.Helper()
	return b.Post(path, body, b.Passkey.Assert(b.Post(path, body)))
}

// Finish completes the enrolment that start began.
func (b *Browser) Finish(passkey *Passkey, start Object) Response {
	return b.Do(
		http.MethodPost, "/owner/passkeys/finish", passkey.Create(start), b.header(), Header{"Passkey-Secret": passkey.PRF},
	)
}

// Card returns a request as the UI gets it.
func (b *Browser) Card(id string) Object {
	b.T.Helper()
	return b.Get("/owner/requests/" + id).OK()
}

// Approval returns the path and the body that approve a request.
func (b *Browser) Approval(id string) (string, Object) {
	b.T.Helper()
	return "/owner/requests/" + id + "/approve", Object{"digest": b.Card(id)["digest"]}
}

// Click approves a request without a passkey.
func (b *Browser) Click(id string) Response {
	b.T.Helper()
	path, body := b.Approval(id)
	return b.Post(path, body)
}

// Window calls the owner's API as the desktop window does, in process.
func (s *Server) Window(method, path string, body Object) Response {
	recorder := httptest.NewRecorder()
	request := newRequest(method, "wails://wails"+path, JSON(Object{}.With(body)), []Header{
		{"Content-Type": "application/json"},
	})
	s.Approver.WindowHandler().ServeHTTP(recorder, request)
	return Response{T: s.T, Status: recorder.Code, Header: recorder.Header(), Body: recorder.Body.Bytes()}
}

// Pair has the owner approve a new client, and takes it to a session.
func (b *Browser) Pair() *Agent {
	b.T.Helper()
	client := b.Register(nil).WithKey(NewKey())
	id := client.Ask(Object{"scope": "openid offline_access"})
	b.Click(id).Want(http.StatusNoContent)
	return client.AgentFrom(client.Poll(id).OK().Text("access_token"))
}

// Proposal returns the parameters of a request that proposes a settings file.
func Proposal(file string) Object {
	return Object{"authorization_details": []Object{{"type": "change_settings", "document": file}}}
}

// Apply has an agent propose settings, and approves them.
func (b *Browser) Apply(proposer *Agent, file string) {
	b.T.Helper()
	b.Confirm(b.Approval(proposer.Ask(Proposal(file)))).Want(http.StatusNoContent)
}

// List reads an array from the owner's API.
func (b *Browser) List(path string) (list []Object) {
	b.T.Helper()
	b.Get(path).Want(http.StatusOK).Decode(&list)
	return list
}
