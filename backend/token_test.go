package backend_test

import (
	"strings"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

func verified(t *testing.T, s *kit.Server, token, algorithm, tokenType string) (claims object) {
	t.Helper()
	parsed := kit.Must(jose.Parse(token, &claims))
	err := kit.Must(jose.ParseKeySet(s.Get(kit.JWKSPath).Body)).Verify(parsed)
	if err != nil || parsed.Header.Algorithm != algorithm || parsed.Header.Type != tokenType {
		t.Errorf("header %+v: %v", parsed.Header, err)
	}
	return claims
}

func TestPlainTokens(t *testing.T) {
	s := kit.Dev(t, shopSettings)
	client := s.Register(nil)
	s.Advance(86400) // which must not show in what outside parties check
	tokens := client.Login(object{"scope": "openid profile email"})

	access := verified(t, s, tokens.Text("access_token"), "EdDSA", "at+jwt").Has(t, object{
		"iss": s.URL, "aud": client.ID, "client_id": client.ID, "scope": "openid profile email", "acr": wire.ACRSession,
		"amr": []string{"scripted"}, "assent_dev": true, "act": nil, "agent": nil, "task": nil, "cnf": nil, "name": nil, "email": nil,
	})
	if issuedAt := int64(access["iat"].(float64)); issuedAt > time.Now().Unix() || access["exp"] != float64(issuedAt+3600) {
		t.Errorf("iat %d, exp %v", issuedAt, access["exp"])
	}
	verified(t, s, tokens.Text("id_token"), "RS256", "JWT").Has(t, object{"aud": client.ID, "sub": access["sub"], "assent_dev": true, "email": nil})
	client.Userinfo(tokens.Text("access_token")).OK().Has(t, object{"sub": access["sub"], "name": "Owner", "email": "owner@example.com"})
	client.Userinfo(client.Login(nil).Text("access_token")).OK().Has(t, object{"name": nil, "email": nil})
}

func TestSubjectsArePairwise(t *testing.T) {
	s := kit.Dev(t, shopSettings)
	subject := func(metadata, request object) string {
		return kit.Claims(s.Register(metadata).Login(request).Text("access_token")).Text("sub")
	}
	loopback, web := object{"redirect_uris": []string{"http://127.0.0.1/callback"}}, object{"redirect_uris": []string{"https://app.example/cb"}}
	public, issuer, shop := object{"subject_type": "public"}, object{"resource": s.URL}, object{"resource": "HTTPS://SHOP.example/"}
	for name, test := range map[string]struct {
		a, b string
		same bool
	}{
		"no redirect":         {subject(nil, nil), subject(nil, nil), false},
		"loopback":            {subject(loopback, nil), subject(loopback, nil), false},
		"issuer as resource":  {subject(nil, issuer), subject(nil, issuer), false},
		"client and resource": {subject(web, nil), subject(web, shop), false},
		"one web host":        {subject(web, nil), subject(web, nil), true},
		"one resource":        {subject(nil, shop), subject(public, shop), true},
		"opted out":           {subject(public, nil), subject(public, nil), true},
	} {
		t.Run(name, func(t *testing.T) {
			if test.a == "" || (test.a == test.b) != test.same {
				t.Errorf("%s: %q and %q", name, test.a, test.b)
			}
		})
	}
}

func TestResourceAndDetails(t *testing.T) {
	s := kit.Dev(t, shopSettings)
	client := s.Register(nil)
	const details = `[{"type":"purchase","z":1,"amount":{"value":12345678901234567890.10,"currency":"USD"}}]`
	id := client.Ask(object{"scope": "openid cart:write", "resource": "https://shop.example", "authorization_details": details})
	s.Approve(id)
	poll := object{"grant_type": wire.GrantCIBA, "auth_req_id": id}
	client.Post(kit.TokenPath, poll.With(object{"resource": "http://localhost:1"})).Refused(400, "invalid_target", "not the one")

	answer := client.Post(kit.TokenPath, poll.With(object{"resource": "https://shop.example/"}))
	tokens := answer.OK().Has(t, object{"refresh_token": nil, "expires_in": 600})
	if !strings.Contains(string(answer.Body), details) {
		t.Errorf("the details changed: %s", answer.Body)
	}
	kit.Claims(tokens.Text("access_token")).Has(t, object{"aud": "https://shop.example", "authorization_details.0.type": "purchase"})
	client.Userinfo(tokens.Text("access_token")).Refused(401, "invalid_token", "meant for https://shop.example")
}

func TestUserinfoRefusals(t *testing.T) {
	s := kit.Dev(t, "")
	client := s.Register(nil)
	tokens := client.Login(nil)
	access := tokens.Text("access_token")

	if challenges := s.Get(kit.UserinfoPath).Want(401).Header.Values("WWW-Authenticate"); len(challenges) != 2 {
		t.Errorf("challenges: %q", challenges)
	}
	client.Userinfo(tokens.Text("id_token")).Refused(401, "invalid_token", "typ is not at+jwt")
	client.Userinfo(tokens.Text("refresh_token")).Refused(401, "invalid_token", "not an access token")
	client.Userinfo(kit.Sign(kit.NewKey(), "at+jwt", kit.Claims(access))).Refused(401, "invalid_token", "no known key")
	client.WithKey(kit.NewKey()).Userinfo(access).Refused(401, "invalid_token", "not bound to a key")
	s.Advance(3600)
	client.Userinfo(access).Refused(401, "invalid_token", "expired")
}

func TestRefreshRotatesAndDetectsReuse(t *testing.T) {
	s := kit.Dev(t, "")
	client := s.Register(nil)
	first := client.Login(object{"scope": "openid email"}).Text("refresh_token")

	s.Register(nil).Refresh(first, nil).Refused(400, "invalid_grant", "another client's")
	client.Refresh(first, object{"scope": "openid profile"}).Refused(400, "invalid_scope", "beyond")
	narrowed := client.Refresh(first, object{"scope": "email"}).OK().Has(t, object{"scope": "email", "id_token": nil})
	client.Userinfo(narrowed.Text("access_token")).Refused(403, "insufficient_scope", "openid")
	latest := client.Refresh(narrowed.Text("refresh_token"), nil).OK().Has(t, object{"scope": "openid email"})

	client.Refresh(first, nil).Refused(400, "invalid_grant", "used before")
	s.Restart()
	client.Refresh(latest.Text("refresh_token"), nil).Refused(400, "invalid_grant", "revoked")
	client.Userinfo(latest.Text("access_token")).Refused(401, "invalid_token", "revoked")
}

func TestWhoGetsARefreshToken(t *testing.T) {
	s := kit.Dev(t, "")
	client := s.Register(nil)
	s.Register(object{"grant_types": []string{wire.GrantCIBA}}).Login(object{"scope": "openid offline_access"}).Has(t, object{"refresh_token": nil})
	client.Login(object{"scope": "openid identity.name"}).Has(t, object{"refresh_token": nil})
	client.Login(object{"scope": "openid offline_access purchase"}).Has(t, object{"refresh_token": nil, "scope": "openid purchase", "expires_in": 600})

	token := client.Login(nil).Text("refresh_token")
	s.Advance(180 * 86400)
	client.Refresh(token, nil).Refused(400, "invalid_grant", "expired")
}

func TestRevocation(t *testing.T) {
	s := kit.Dev(t, "")
	client := s.Register(nil)
	revoke := func(by *kit.Client, token string) kit.Response {
		return by.Post(kit.RevokePath, object{"token": token})
	}
	tokens := client.Login(nil)

	revoke(client, "").Refused(400, "invalid_request", "token is required")
	revoke(client, "unknown").Want(200)
	for _, name := range []string{"access_token", "refresh_token"} {
		revoke(s.Register(nil), tokens.Text(name)).Refused(400, "invalid_grant", "another client")
	}
	client.Userinfo(tokens.Text("access_token")).Want(200)

	revoke(client, tokens.Text("access_token")).Want(200)
	revoke(client, tokens.Text("access_token")).Want(200)
	client.Userinfo(tokens.Text("access_token")).Refused(401, "invalid_token", "revoked")

	renewed := client.Refresh(tokens.Text("refresh_token"), nil).OK()
	revoke(client, renewed.Text("refresh_token")).Want(200)
	client.Userinfo(renewed.Text("access_token")).Refused(401, "invalid_token", "revoked")
	client.Refresh(renewed.Text("refresh_token"), nil).Refused(400, "invalid_grant", "revoked")
}
