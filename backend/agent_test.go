package backend_test

import (
	"slices"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

func TestBootstrapExchange(t *testing.T) {
	s := kit.Dev(t, "")
	client := s.Register(nil).WithKey(kit.NewKey())
	tokens := client.Login(nil)
	login := tokens.Text("access_token")

	answer := client.Exchange(login, object{"scope": "agent:host.register"}).OK().Has(t, object{
		"token_type": "DPoP", "issued_token_type": wire.TokenTypeAccessToken, "expires_in": 300, "refresh_token": nil, "id_token": nil,
	})
	narrow := &kit.Agent{Client: client, Bootstrap: answer.Text("access_token")}
	kit.Claims(narrow.Bootstrap).Has(t, object{"aud": s.URL, "token_use": "agent_bootstrap", "cnf.jkt": client.Key.Public().Thumbprint()})
	narrow.NewHost().RegisterSession(kit.NewKey(), nil).Refused(403, "insufficient_scope", "agent:session.register")
	(&kit.Agent{Client: client, Bootstrap: login}).Call(kit.HostPath, nil).Refused(403, "insufficient_scope", "agent:host.register")
	client.Userinfo(narrow.Bootstrap).Refused(403, "insufficient_scope", "openid")

	client.Exchange("", nil).Refused(400, "invalid_request", "subject_token is required")
	client.Exchange(login, object{"subject_token_type": "saml"}).Refused(400, "invalid_request", "subject_token_type")
	client.Exchange(login, object{"requested_token_type": "saml"}).Refused(400, "invalid_request", "requested_token_type")
	client.Exchange(login, object{"actor_token": login}).Refused(400, "invalid_request", "actor_token")
	client.Exchange(login, object{"scope": "agent:host.register agent:introspect"}).Refused(400, "invalid_scope", "agent:introspect")
	client.Exchange(login, object{"audience": client.ID}).Refused(400, "invalid_target", s.URL)
	client.Exchange(tokens.Text("id_token"), nil).Refused(400, "invalid_grant", "not an access token")
	client.Exchange(narrow.Bootstrap, nil).Refused(400, "invalid_grant", "not a login token")
	client.Exchange(client.AgentFrom(login).Token(nil), nil).Refused(400, "invalid_grant", "not a login token")
	for _, notForItself := range []object{kit.Purchase(), {"resource": "http://localhost:3000"}} {
		client.Exchange(client.Login(notForItself).Text("access_token"), nil).Refused(400, "invalid_grant", "not a login token")
	}
	client.WithKey(kit.NewKey()).Exchange(login, nil).Refused(400, "invalid_grant", "another DPoP key")
	s.Register(nil).WithKey(client.Key).Exchange(login, nil).Refused(400, "invalid_grant", "another client")
	bearer := s.Register(nil)
	bearer.Exchange(bearer.Login(nil).Text("access_token"), nil).Refused(400, "invalid_dpop_proof", "required")

	client.Post(kit.RevokePath, object{"token": login}).Want(200)
	narrow.Call(kit.HostPath, object{"name": "Late", "publicKey": kit.NewKey().Public()}).Refused(401, "invalid_token", "revoked")
}

func TestHostRegistration(t *testing.T) {
	s := kit.Dev(t, `{"limits": {"hosts_per_client": 2}}`)
	agent := s.NewAgent()
	// One key in its three spellings, from the did:key method's test vectors.
	const did = "did:key:z6MkiTBz1ymuepAQ4HEHYSF1H8quG5GLVVQR3djdX3mDooWp"
	jwk := object{"kty": "OKP", "crv": "Ed25519", "x": "O2onvM62pC1io6jQKm8Nc2UyFXcd4kOmOsBIoYtZ2ik"}
	register := func(body object) kit.Response { return agent.Call(kit.HostPath, object{"name": "Laptop"}.With(body)) }

	id := register(object{"publicKey": jwk}).Want(201).Object().Has(t, object{"created": true, "attestation_tier": "unverified", "did": did})["hostId"]
	register(object{"publicKey": kit.JSON(jwk)}).OK().Has(t, object{"hostId": id, "created": false})
	register(object{"did": did}).OK().Has(t, object{"hostId": id})

	for cause, body := range map[string]object{
		"publicKey or did is required": nil,
		"name is required":             {"did": did, "name": ""},
		"must be one line":             {"did": did, "name": "a\nb"},
		"must be an Ed25519 key":       {"publicKey": kit.Must(jose.Generate(jose.ES256)).Public()},
		"private key material":         {"publicKey": kit.NewKey()},
		"must be the did:key":          {"did": "did:web:example.com"},
		"different keys":               {"did": did, "publicKey": kit.NewKey().Public()},
	} {
		register(body).Refused(400, "invalid_request", cause)
	}
	register(object{"publicKey": kit.NewKey().Public()}).Refused(403, "access_denied", "already has 2 hosts")
	s.NewAgent().Call(kit.HostPath, object{"name": "Thief", "did": did}).Refused(409, "invalid_request", "another client")
}

func TestSessionRegistrationRefusals(t *testing.T) {
	s := kit.Dev(t, "")
	agent, now := s.NewAgent(), time.Now().Unix()
	agent.NewSession(object{"hostJwt": agent.HostJWT(object{"jti": nil})})
	once := object{"hostJwt": agent.HostJWT(nil)}
	agent.NewSession(once)

	claims := kit.Claims(agent.HostJWT(nil))
	for cause, changes := range map[string]object{
		"used before":              once,
		"signature is wrong":       {"hostJwt": kit.Sign(kit.NewKey(), wire.TypeHostAttestation, claims)},
		"typ must be":              {"hostJwt": kit.Sign(agent.HostKey, wire.TypeAgentAssertion, claims)},
		"sub must be":              {"hostJwt": agent.HostJWT(object{"sub": "other"})},
		"within 60 seconds":        {"hostJwt": agent.HostJWT(object{"iat": now, "exp": now + 61})},
		"exp has passed":           {"hostJwt": agent.HostJWT(object{"iat": now - 61, "exp": now - 1})},
		"iat is missing":           {"hostJwt": agent.HostJWT(object{"iat": nil})},
		"display.name is required": {"display": object{}},
		"is a host key":            {"agentPublicKey": agent.HostKey.Public()},
		"'fly' is not a":           {"requestedCapabilities": []any{"purchase", object{"name": "fly"}}},
		"must name an operator":    {"requestedCapabilities": []object{{"name": "purchase", "constraints": object{"merchant": "Acme"}}}},
		"may have 32 entries":      {"requestedCapabilities": slices.Repeat([]string{"purchase"}, 33)},
		"must be a name":           {"requestedCapabilities": []any{7}},
	} {
		t.Run(cause, func(t *testing.T) {
			agent.In(t).RegisterSession(kit.NewKey(), changes).Refused(400, "invalid_request", cause)
		})
	}
	agent.RegisterSession(kit.NewKey(), object{"hostJwt": s.NewAgent().HostJWT(nil)}).Refused(404, "not_found", "not a host of this client")
}

func TestDelegatedTokenClaims(t *testing.T) {
	s := kit.Dev(t, shopSettings)
	agent := s.NewAgent()
	id := agent.Ask(kit.Purchase().With(object{"scope": "openid purchase"}))
	s.Approve(id)
	tokens := agent.Poll(id).OK().Has(t, object{"refresh_token": nil, "authorization_details.0.merchant": "Acme"})

	claims := verified(t, s, tokens.Text("access_token"), "EdDSA", "at+jwt")
	actor := claims.Text("act.sub")
	claims.Has(t, object{
		"aud": agent.ID, "scope": "openid purchase", "acr": wire.ACRBiometric, "authorization_details": nil,
		"act": object{"sub": actor, "iss": s.URL, "sub_profile": "ai_agent"},
		"agent": object{
			"id": actor, "type": "ai-agent", "model": object{"id": "model-1", "version": "1.2"},
			"runtime": object{"environment": "go", "attested": false},
		},
		"task":         object{"id": "task-1", "purpose": "purchase"},
		"capabilities": []object{{"action": "purchase", "constraints": []any{}}},
		"oversight":    object{"approval_reference": id, "requires_human_approval_for": []string{"identity.*"}},
		"audit":        object{"trace_id": id, "session_id": actor},
		"cnf":          object{"jkt": agent.Key.Public().Thumbprint()},
	})

	kit.Claims(agent.Token(nil)).Has(t, object{"act.sub": actor})
	for name, other := range map[string]string{
		"the raw id":       agent.SessionID,
		"another audience": kit.Claims(agent.Token(object{"resource": "https://shop.example"})).Text("act.sub"),
		"another session":  kit.Claims(agent.NewSession(nil).Token(nil)).Text("act.sub"),
	} {
		t.Run(name, func(t *testing.T) {
			if other == actor || other == "" {
				t.Errorf("act.sub %q equals that of %s", actor, name)
			}
		})
	}
}

func TestAssertionRefusals(t *testing.T) {
	s := kit.Dev(t, "")
	agent, now := s.NewAgent(), time.Now().Unix()
	raw := func(assertion string) header { return header{wire.AgentAssertionHeader: assertion} }

	once := agent.Assertion(nil)
	agent.Request(object{"binding_message": "Something else"}, once).Refused(400, "invalid_request", "task_hash")
	agent.Request(object{"binding_message": ""}, once).Refused(400, "invalid_request", "needs a binding_message")
	s.Deny(agent.Request(nil, once).OK().Text("auth_req_id")) // the refusals did not use it up

	for cause, assertion := range map[string]header{
		"used before":           once,
		"compact form":          raw("nonsense"),
		"not a session of this": s.NewAgent().Assertion(nil),
		"signature is wrong":    raw(kit.Sign(agent.HostKey, wire.TypeAgentAssertion, agent.AssertionClaims())),
		"does not fit the key":  raw(kit.Unsigned(object{"alg": "none", "typ": wire.TypeAgentAssertion}, agent.AssertionClaims())),
		"typ must be":           raw(kit.Sign(agent.SessionKey, "JWT", agent.AssertionClaims())),
		"exp has passed":        agent.Assertion(object{"exp": now - 1}),
		"expire within":         agent.Assertion(object{"exp": now + 3600}),
		"jti is missing":        agent.Assertion(object{"jti": nil}),
		"host_id":               agent.Assertion(object{"host_id": agent.NewHost().HostID}),
		"task_id":               agent.Assertion(object{"task_id": nil}),
	} {
		t.Run(cause, func(t *testing.T) {
			agent.In(t).Request(nil, assertion).Refused(400, "invalid_request", cause)
		})
	}
	if pending := s.Pending(); len(pending) != 0 {
		t.Errorf("refused requests prompted: %v", pending)
	}
}

func TestRefusalInTheTransactionSpendsNoProof(t *testing.T) {
	s := kit.Dev(t, `{"limits": {"pending_per_client": 1}}`)
	agent := s.NewAgent()
	blocking := agent.Ask(nil)
	assertion, proof := agent.Assertion(nil), header{"DPoP": kit.Proof(agent.Key, s.URL+kit.BackchannelPath, nil)}
	agent.Request(nil, assertion, proof).Refused(429, "slow_down", "pending")
	s.Deny(blocking)
	agent.Request(nil, assertion, proof).Want(200)
}

func TestSessionClocks(t *testing.T) {
	s := kit.Dev(t, `{"session": {"idle_ttl_sec": 100, "max_lifetime_sec": 250}}`)
	busy := s.NewAgent()
	idle := busy.NewSession(nil)
	for range 2 {
		s.Advance(70)
		busy.Ask(nil)
	}
	idle.Request(nil).Refused(400, "invalid_request", "session is expired")
	s.Advance(70)
	token := busy.Token(nil)
	s.Advance(40)
	busy.Request(nil).Refused(400, "invalid_request", "session is expired")
	busy.Userinfo(token).Refused(401, "invalid_token", "session has ended")
}

func TestSessionRevocationReachesRequestsAndTokens(t *testing.T) {
	s := kit.Dev(t, "")
	agent := s.NewAgent()
	sibling := agent.NewSession(nil)
	token, pending, approved, siblings := agent.Token(nil), agent.Ask(nil), agent.Ask(nil), sibling.Ask(nil)
	s.Approve(approved)

	session := object{"sessionId": agent.SessionID}
	agent.Call(kit.SessionEndPath, object{}).Refused(400, "invalid_request", "sessionId is required")
	s.NewAgent().Call(kit.SessionEndPath, session).Refused(404, "not_found", "not a session of this client")
	agent.Call(kit.SessionEndPath, session).OK().Has(t, object{"revoked": true})

	s.NextPrompt().Has(t, object{"id": siblings})
	agent.Poll(pending).Refused(400, "access_denied", "cancelled")
	agent.Poll(approved).Refused(400, "access_denied", "session has ended")
	agent.Userinfo(token).Refused(401, "invalid_token", "session has ended")
	agent.Request(nil).Refused(400, "invalid_request", "session is revoked")
	agent.RegisterSession(agent.SessionKey, nil).Refused(400, "invalid_request", "revoked session")
}

func TestStolenLoginTakesItsSessionsWithIt(t *testing.T) {
	s := kit.Dev(t, "")
	client := s.Register(nil).WithKey(kit.NewKey())
	login := client.Login(nil)
	agent := client.AgentFrom(login.Text("access_token"))
	renewed := client.Refresh(login.Text("refresh_token"), nil).OK()
	client.Refresh(renewed.Text("refresh_token"), nil).Want(200)
	client.Refresh(login.Text("refresh_token"), nil).Refused(400, "invalid_grant", "used before")
	agent.Request(nil).Refused(400, "invalid_request", "session is revoked")
}

func TestNoPromptOutlivesItsSession(t *testing.T) {
	s := kit.Dev(t, `{"session": {"idle_ttl_sec": 50, "max_lifetime_sec": 200}}`)
	agent := s.NewAgent()
	opened := agent.Request(nil).OK()
	if lifetime := opened["expires_in"].(float64); lifetime > 200 {
		t.Errorf("expires_in is %v", lifetime)
	}
	s.Advance(50)
	s.Control("POST", "/dev/requests/"+opened.Text("auth_req_id")+"/approve", "").Refused(409, "not_pending", "cancelled")
	if pending := s.Pending(); len(pending) != 0 {
		t.Errorf("prompts: %v", pending)
	}
}

func TestObservedExpiryIsPersisted(t *testing.T) {
	s := kit.Dev(t, "")
	agent := s.NewAgent()
	s.Advance(1800)
	for range 2 {
		agent.Request(nil).Refused(400, "invalid_request", "session is expired")
	}
	logged := kit.Must(store.Read(s.Backend.DB, func(tx *store.Tx) (audit.Page, error) {
		return audit.Search(tx, audit.Query{Show: audit.Everything, Words: "session.expired", Limit: 10})
	}))
	if len(logged.Entries) != 1 {
		t.Errorf("the expiry was recorded %d times", len(logged.Entries))
	}
}
