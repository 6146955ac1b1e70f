package backend_test

import (
	"net/http"
	"net/http/httptest"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/wire"
)

const pactIntrospection, oauthIntrospection = "/api/auth/agent/introspect", "/api/auth/oauth2/introspect"

var clientCredentials = object{"grant_type": wire.GrantClientCredentials}

func configured(s *kit.Server, id string) *kit.Client {
	return &kit.Client{Server: s, ID: id, Secret: "s"}
}

func introspect(reader *kit.Client, token string) kit.Response {
	return reader.Post(oauthIntrospection, object{"token": token})
}

func wantInactive(t *testing.T, answer kit.Response) {
	t.Helper()
	if body := kit.JSON(answer.OK()); body != `{"active":false}` {
		t.Errorf("got %s, want only that it is not active", body)
	}
}

func TestClientCredentials(t *testing.T) {
	s := kit.Dev(t, audienceSettings)
	monitor := configured(s, "monitor")
	ask := func(by *kit.Client, changes object) kit.Response {
		return by.Post(kit.TokenPath, clientCredentials.With(changes))
	}

	answer := ask(monitor, nil).OK().Has(t, object{"scope": "agent:introspect cart:read", "refresh_token": nil, "id_token": nil})
	kit.Claims(answer.Text("access_token")).Has(t, object{"sub": "monitor", "aud": s.URL, "token_use": "client", "acr": nil, "assent_dev": true})
	kit.Claims(ask(monitor, object{"scope": "cart:read", "resource": "https://shop.example"}).OK().Text("access_token")).Has(t, object{"aud": "https://shop.example"})
	for _, scope := range []string{"openid", "purchase", "cart:write"} {
		ask(monitor, object{"scope": scope}).Refused(400, "invalid_scope", scope)
	}
	ask(monitor, object{"resource": "http://localhost:3000"}).Refused(400, "invalid_target", "settings")

	stranger := s.Register(object{"token_endpoint_auth_method": "client_secret_basic", "grant_types": []string{wire.GrantClientCredentials}, "scope": "agent:introspect"})
	ask(stranger, object{"scope": "agent:introspect"}).Refused(400, "invalid_scope", "agent:introspect")
	ask(stranger, nil).Refused(400, "unauthorized_client", "owner's settings")
}

func TestPACTIntrospection(t *testing.T) {
	s := kit.Dev(t, audienceSettings)
	agent := s.NewAgent()
	as := func(id string) header {
		return header{"Authorization": "Bearer " + configured(s, id).Post(kit.TokenPath, clientCredentials).OK().Text("access_token")}
	}
	root := agent.Token(kit.Purchase())
	token := narrowed(agent, root, object{"audience": "shop"})
	claims, body := kit.Claims(token), object{"token": token}

	s.PostForm(pactIntrospection, body, as("shop")).OK().Has(t, object{
		"active": true, "client_id": agent.ID, "aud": "shop", "sub": claims["sub"], "agent.id": claims.At("act.sub"), "token_type": "DPoP",
		"exp": claims["exp"], "cnf": claims["cnf"], "delegation": claims["delegation"], "authorization_details": claims["authorization_details"],
		"task.description": kit.Message, "attestation": object{"tier": "unverified"}, "lifecycle.status": "active",
	})

	own := kit.Claims(narrowed(agent, root, object{"audience": "monitor", "authorization_details": "[]"}))
	s.PostJSON(pactIntrospection, body, as("monitor")).OK().Has(t, object{
		"active": true, "client_id": agent.ID, "aud": "shop", "task.description": nil,
		"sub": own["sub"], "agent.id": own.At("act.sub"), "act": own["act"], "audit.session_id": own.At("act.sub"), "delegation.chain": own.At("delegation.chain"),
	})
	s.PostJSON(pactIntrospection, object{"token": agent.Login(nil).Text("access_token")}, as("shop")).OK().
		Has(t, object{"active": true, "act": nil, "agent": nil, "lifecycle": nil})

	s.PostJSON(pactIntrospection, body).Want(401)
	s.PostJSON(pactIntrospection, object{}, as("shop")).Refused(400, "invalid_request", "token")
	agent.Call(pactIntrospection, body).Refused(403, "insufficient_scope", "agent:introspect")
	wantInactive(t, s.PostJSON(pactIntrospection, object{"token": "nonsense"}, as("shop")))
	agent.Call(kit.SessionEndPath, object{"sessionId": agent.SessionID}).Want(200)
	wantInactive(t, s.PostJSON(pactIntrospection, body, as("shop")))
}

func TestOAuthIntrospection(t *testing.T) {
	s := kit.Dev(t, audienceSettings)
	agent, till := s.NewAgent(), configured(s, "till")
	forShop, forBank := agent.Token(object{"resource": "https://shop.example"}), agent.Token(object{"resource": "https://bank.example"})

	introspect(till, forShop).OK().Has(t, object{"active": true, "sub": kit.Claims(forShop)["sub"], "task.description": kit.Message})
	wantInactive(t, introspect(till, forBank))
	introspect(agent.Client, forShop).Refused(401, "invalid_client", "credentials")
	introspect(till, "").Refused(400, "invalid_request", "token is required")

	confidential := s.Register(object{"token_endpoint_auth_method": "client_secret_basic"})
	tokens := confidential.Login(nil)
	wantInactive(t, introspect(confidential, forShop))
	wantInactive(t, introspect(confidential, tokens.Text("id_token")))
	introspect(confidential, tokens.Text("refresh_token")).OK().Has(t, object{"active": true, "token_use": "refresh"})
	wantInactive(t, introspect(configured(s, "monitor"), tokens.Text("refresh_token")))
	confidential.Refresh(tokens.Text("refresh_token"), nil).Want(200)
	wantInactive(t, introspect(confidential, tokens.Text("refresh_token")))
}

func TestIntrospectionSeesASessionExpire(t *testing.T) {
	s := kit.Dev(t, `{"session": {"idle_ttl_sec": 100}, "clients": [{"client_id": "shop", "client_secret": "s", "scope": "agent:introspect"}]}`)
	token := s.NewAgent().Token(nil)
	s.Advance(60)
	introspect(configured(s, "shop"), token).OK().Has(t, object{"active": true}) // which is no activity of the session
	s.Advance(40)
	wantInactive(t, introspect(configured(s, "shop"), token))
}

func TestLogout(t *testing.T) {
	s := kit.Dev(t, "")
	notices := make(chan string, 4)
	listener := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { notices <- r.PostFormValue("logout_token") }))
	defer listener.Close()
	s.Register(object{"backchannel_logout_uri": listener.URL}) // never approved, so never told
	client, agent := s.Register(object{"backchannel_logout_uri": listener.URL}), s.NewAgent()
	online, offline := client.Login(nil), client.Login(object{"scope": "openid offline_access"})
	pending, approved := client.Ask(nil), client.Ask(object{"scope": "openid offline_access"})
	s.Approve(approved)

	s.Control("POST", "/dev/logout", "").Want(204)
	client.Poll(pending).Refused(400, "access_denied", "cancelled")
	client.Poll(approved).Refused(400, "access_denied", "logged out")
	client.Userinfo(online.Text("access_token")).Refused(401, "invalid_token", "logged out")
	client.Refresh(online.Text("refresh_token"), nil).Refused(400, "invalid_grant", "logged out")
	client.Refresh(offline.Text("refresh_token"), nil).Want(200)
	agent.Request(nil).Refused(400, "invalid_request", "session is revoked")
	client.Userinfo(client.Login(nil).Text("access_token")).Want(200)

	kit.Eventually(t, "the logout token", func() bool { return len(notices) > 0 })
	notice := <-notices
	verified(t, s, notice, "RS256", "logout+jwt").Has(t, object{
		"iss": s.URL, "aud": client.ID, "sub": kit.Claims(online.Text("id_token"))["sub"], "nonce": nil,
		"events": object{"http://schemas.openid.net/event/backchannel-logout": object{}},
	})
	client.Request(object{"login_hint": "", "id_token_hint": notice}).Refused(400, "invalid_request", "not an ID token")
}

func TestScriptedIdentityIsStagedForOneRead(t *testing.T) {
	s := kit.Dev(t, "")
	client := s.Register(nil)
	name, birth := client.Login(object{"scope": "openid identity.name"}), client.Login(object{"scope": "openid identity.dob"})
	late, lost := client.Login(object{"scope": "openid identity.name"}), client.Login(object{"scope": "openid identity.name"})
	for _, kind := range []string{"access_token", "id_token"} {
		kit.Claims(name.Text(kind)).Has(t, object{"name": nil})
	}
	client.Userinfo(birth.Text("access_token")).OK().Has(t, object{"birthdate": "1990-01-01", "name": nil, "self_asserted": true})
	client.Userinfo(name.Text("access_token")).OK().Has(t, object{"name": "Test Owner", "birthdate": nil})
	client.Userinfo(name.Text("access_token")).OK().Has(t, object{"name": nil})
	s.Advance(600)
	client.Userinfo(late.Text("access_token")).OK().Has(t, object{"name": nil})
	s.Restart()
	client.Userinfo(lost.Text("access_token")).OK().Has(t, object{"name": nil})
}
