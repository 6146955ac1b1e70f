package backend_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/wire"
)

func TestRegistrationFillsInDefaultsAndConfersNothing(t *testing.T) {
	s := kit.Dev(t, "")
	registered := s.PostJSON(kit.RegisterPath, object{
		"grant_types": []string{wire.GrantCIBA}, "scope": "openid agent:introspect", "unknown_member": 1, "client_id": "chosen",
	}).Want(201).Object().Has(t, object{
		"token_endpoint_auth_method": "client_secret_basic", "backchannel_token_delivery_mode": "poll", "subject_type": "pairwise",
		"id_token_signed_response_alg": "RS256", "client_secret_expires_at": 0, "scope": "openid", "unknown_member": nil,
	})
	if registered["client_id"] == "chosen" || len(registered.Text("client_secret")) < 43 {
		t.Errorf("credentials: %v", registered)
	}
}

func TestRegistrationRefusals(t *testing.T) {
	s := kit.Real(t)
	const metadata, redirect = "invalid_client_metadata", "invalid_redirect_uri"
	ping := func(endpoint string) object {
		return object{"backchannel_token_delivery_mode": "ping", "backchannel_client_notification_endpoint": endpoint}
	}
	for _, test := range []struct {
		body        object
		code, cause string
	}{
		{object{"client_name": 7}, metadata, "client_name: must be a string"},
		{object{"client_name": "two\nlines"}, metadata, "client_name: must be one line"},
		{object{"client_name": strings.Repeat("é", 101)}, metadata, "at most 100"},
		{object{"grant_types": []string{"password"}}, metadata, "grant_types: 'password'"},
		{object{"token_endpoint_auth_method": "client_secret_jwt"}, metadata, "token_endpoint_auth_method"},
		{object{"token_endpoint_auth_method": "private_key_jwt"}, metadata, "jwks: a signing key is required"},
		{object{"backchannel_authentication_request_signing_alg": "none"}, metadata, "signing_alg: 'none'"},
		{object{"id_token_signed_response_alg": "none"}, metadata, "id_token_signed_response_alg"},
		{object{"subject_type": "secret"}, metadata, "subject_type"},
		{object{"scope": `a"b`}, metadata, "scope:"},
		{object{"jwks": object{"keys": []any{kit.NewKey()}}}, metadata, "private key material"},
		{object{"jwks_uri": s.URL + kit.JWKSPath}, metadata, "send them in jwks"},
		{object{"backchannel_token_delivery_mode": "push"}, metadata, "not one of poll, ping"},
		{object{"backchannel_logout_uri": "http://client.example/"}, metadata, "backchannel_logout_uri"},
		{object{"agent_subject_type": "raw"}, metadata, "agent_subject_type"},
		{object{"sector_identifier_uri": "https://a.example/"}, metadata, "not supported"},
		{ping(""), metadata, "notification_endpoint: must be an absolute URL"},
		{ping("http://client.example/ping"), metadata, "must use https"},
		{ping("https://user:password@client.example/"), metadata, "no credentials"},
		{object{"redirect_uris": []string{"/callback"}}, redirect, "absolute"},
		{object{"redirect_uris": []string{"javascript:alert(1)"}}, redirect, "scheme javascript"},
		{object{"redirect_uris": []string{"http://client.example/"}}, redirect, "must use https"},
	} {
		t.Run(test.cause, func(t *testing.T) {
			s.In(t).PostJSON(kit.RegisterPath, test.body).Refused(400, test.code, test.cause)
		})
	}
}

func TestUnapprovedRegistrationsAreBounded(t *testing.T) {
	s := kit.Dev(t, `{"limits": {"unapproved_clients": 2}}`)
	oldest, approved := s.Register(nil), s.Register(nil)
	s.PostJSON(kit.RegisterPath, object{}).Refused(429, "slow_down", "2 registrations")

	approved.Login(nil)
	s.Register(nil)
	s.PostJSON(kit.RegisterPath, object{}).Refused(429, "slow_down", "after an hour")

	s.Advance(3600)
	s.Register(nil)
	oldest.Request(nil).Refused(401, "invalid_client", "register first")
	approved.Ask(nil)
}

func TestSecretAuthentication(t *testing.T) {
	s := kit.Dev(t, fmt.Sprintf(`{"clients": [{"client_id": "a:b", "client_secret": "p+w d", "grant_types": [%q]}]}`, wire.GrantCIBA))
	request := func(form object, headers ...header) kit.Response {
		return s.PostForm(kit.BackchannelPath, object{"scope": "openid", "login_hint": "owner"}.With(form), headers...)
	}
	request(nil, kit.Basic("a:b", "p+w d")).Want(200)
	request(object{"client_id": "a:b", "client_secret": "p+w d"}).Want(200)

	wrong := request(nil, kit.Basic("a:b", "guess")).Refused(401, "invalid_client", "secret is wrong")
	if !strings.HasPrefix(wrong.Header.Get("WWW-Authenticate"), "Basic ") {
		t.Errorf("WWW-Authenticate = %q", wrong.Header.Get("WWW-Authenticate"))
	}
	request(nil).Refused(401, "invalid_client", "names no client")
	request(object{"client_id": "a:b"}).Refused(401, "invalid_client", "must authenticate with client_secret_basic")
	request(nil, kit.Basic("a:b", "")).Refused(401, "invalid_client", "must authenticate with")
	request(nil, header{"Authorization": "Basic !"}).Refused(401, "invalid_client", "base64")
	request(object{"client_id": "other"}, kit.Basic("a:b", "p+w d")).Refused(401, "invalid_client", "not the client that authenticates")
	request(object{"client_secret": "p+w d"}, kit.Basic("a:b", "p+w d")).Refused(400, "invalid_request", "more than one way")
	request(object{"client_id": s.Register(nil).ID, "client_secret": "any"}).Refused(401, "invalid_client", "must authenticate with none")
}

func TestPrivateKeyJWT(t *testing.T) {
	s, key := kit.Dev(t, ""), kit.NewKey()
	client := s.Register(object{"token_endpoint_auth_method": "private_key_jwt", "jwks": kit.JWKS(key)})
	claims := func(changes object) object {
		return kit.Fresh(client.ID).With(object{"sub": client.ID, "aud": s.URL}).With(changes)
	}
	with := func(assertion string) object {
		return object{"client_assertion_type": wire.AssertionJWTBearer, "client_assertion": assertion}
	}
	for _, audience := range []string{s.URL, s.URL + kit.TokenPath, s.URL + kit.BackchannelPath} {
		client.Ask(with(kit.Sign(key, "", claims(object{"aud": audience}))))
	}

	once := with(kit.Sign(key, "JWT", claims(nil)))
	client.Request(once.With(object{"scope": "profile"})).Refused(400, "invalid_scope", "openid")
	client.Ask(once) // the refusal did not use it up
	client.Request(once).Refused(401, "invalid_client", "used before")

	now := time.Now().Unix()
	for cause, assertion := range map[string]string{
		"compact form":          "nonsense",
		"no known key":          kit.Sign(kit.NewKey(), "", claims(nil)),
		"no known key verifies": kit.Unsigned(object{"alg": "none"}, claims(nil)),
		"another kind of token": kit.Sign(key, "oauth-authz-req+jwt", claims(nil)),
		"iss and sub":           kit.Sign(key, "", claims(object{"iss": "other"})),
		"aud must be":           kit.Sign(key, "", claims(object{"aud": []string{s.URL, "https://other.example"}})),
		"exp is missing":        kit.Sign(key, "", claims(object{"exp": nil})),
		"exp has passed":        kit.Sign(key, "", claims(object{"exp": now - 1})),
		"expire within":         kit.Sign(key, "", claims(object{"exp": now + 7200})),
		"in the future":         kit.Sign(key, "", claims(object{"nbf": now + 600})),
		"jti is missing":        kit.Sign(key, "", claims(object{"jti": nil})),
	} {
		t.Run(cause, func(t *testing.T) {
			client.In(t).Request(with(assertion)).Refused(401, "invalid_client", cause)
		})
	}
	client.Request(nil).Refused(401, "invalid_client", "must authenticate with private_key_jwt")
	client.Request(once.With(object{"client_assertion_type": "saml"})).Refused(401, "invalid_client", "client_assertion_type")
}
