package backend_test

import (
	"strings"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/wire"
)

const shopSettings = `{
	"owner": {"name": "Owner", "email": "owner@example.com"},
	"resources": [{"id": "https://shop.example", "scopes": ["cart:write"]}],
	"capabilities": [{"name": "tip", "description": "Leave a tip", "approval_strength": "none",
		"input_schema": {"type": "object", "properties": {"amount": {}}, "additionalProperties": false}}]
}`

func TestRequestRefusals(t *testing.T) {
	s := kit.Dev(t, shopSettings)
	client := s.Register(nil)
	details := func(text string) object { return object{"authorization_details": text} }
	const badDetails = "invalid_authorization_details"
	for _, test := range []struct {
		changes     object
		code, cause string
	}{
		{object{"scope": ""}, "invalid_request", "scope is required"},
		{object{"scope": "profile"}, "invalid_scope", "must include openid"},
		{object{"scope": "openid é"}, "invalid_scope", "character"},
		{object{"resource": "https://other.example"}, "invalid_target", "neither on loopback"},
		{object{"resource": "https://shop.example#top"}, "invalid_target", "fragment"},
		{object{"login_hint": ""}, "invalid_request", "exactly one of"},
		{object{"id_token_hint": "too"}, "invalid_request", "exactly one of"},
		{object{"login_hint": "mallory"}, "unknown_user_id", "login_hint must be owner"},
		{object{"user_code": "1234"}, "invalid_user_code", "owner's settings"},
		{object{"requested_expiry": "0"}, "invalid_request", "requested_expiry"},
		{object{"requested_expiry": "1.5"}, "invalid_request", "requested_expiry"},
		{object{"requested_expiry": "-3"}, "invalid_request", "requested_expiry"},
		{object{"request_uri": "urn:x"}, "invalid_request", "request_uri"},
		{object{"binding_message": strings.Repeat("é", 513)}, "invalid_binding_message", "512"},
		{object{"binding_message": "clear\x1b[2J"}, "invalid_binding_message", "U+001B"},
		{details(`{"type":"tip"}`), badDetails, "must be a JSON array"},
		{details(`[{"type":"tip"}] x`), badDetails, "more text follows"},
		{details(`[7]`), badDetails, "[0]: must be an object with a type"},
		{details(`[{"type":"tip"},{"type":"fly"}]`), badDetails, "[1]: the type 'fly'"},
		{details(`[{"type":"tip","type":"purchase"}]`), badDetails, "appears twice"},
		{details(`[{"type":"tool_call","input":{"amount":1,"Amount":900}}]`), badDetails, "differ only by case"},
		{details(`[{"type":"tip","extra":1}]`), badDetails, "extra"},
		{details(`[{"type":"tip","amount":1e999999999}]`), badDetails, "out of range"},
		{details(`[{"type":"tip","amount":"\ud800"}]`), badDetails, "not valid JSON"},
		{details(`[{"type":"purchase"}]`), badDetails, "amount"},
		{details(`[{"type":"purchase","amount":{"value":-5,"currency":"USD"}}]`), badDetails, "amount.value"},
		{details(`[{"type":"purchase","amount":{"value":"1,000","currency":"USD"}}]`), badDetails, "amount.value"},
		{details(`[` + strings.Repeat(`{"type":"tip"},`, 32) + `{"type":"tip"}]`), badDetails, "more than 32 entries"},
		{details(`[{"type":"tip","amount":[` + strings.Repeat("0,", 10_000) + `0]}]`), badDetails, "more than 10000 values"},
		{details(`[{"type":"tip","amount":"` + strings.Repeat("a", 8<<20) + `"}]`), badDetails, "larger than 8 MiB"},
	} {
		t.Run(test.code+": "+test.cause, func(t *testing.T) {
			client.In(t).Request(test.changes).Refused(400, test.code, test.cause)
		})
	}
	s.Register(object{"grant_types": []string{"refresh_token"}}).Request(nil).Refused(400, "unauthorized_client", wire.GrantCIBA)
	if pending := s.Pending(); len(pending) != 0 {
		t.Errorf("refused requests prompted: %v", pending)
	}
}

func TestRoutingJudgesTheWholeRequest(t *testing.T) {
	s := kit.Dev(t, shopSettings)
	client := s.Register(nil)
	tipThenPurchase := `[{"type":"tip"},{"type":"purchase","amount":{"value":1,"currency":"USD"}}]`
	for name, test := range map[string]struct {
		changes              object
		capability, strength string
	}{
		"nothing special":                {nil, "request_approval", "session"},
		"the longest message":            {object{"binding_message": strings.Repeat("✓", 512)}, "request_approval", "session"},
		"the stronger of two acr_values": {object{"acr_values": wire.ACRSession + " " + wire.ACRBiometric}, "request_approval", "biometric"},
		"a proof":                        {object{"scope": "openid proof:age"}, "check_compliance", "session"},
		"a proof and identity":           {object{"scope": "openid proof:age identity.name"}, "read_profile", "session"},
		"a purchase by scope":            {object{"scope": "openid purchase"}, "purchase", "biometric"},
		"a tip":                          {object{"authorization_details": `[{"type":"tip"}]`}, "tip", "session"},
		"a tip and a purchase":           {object{"authorization_details": tipThenPurchase, "scope": "openid identity.name"}, "purchase", "biometric"},
		"a purchase that asks for less":  {kit.Purchase().With(object{"acr_values": wire.ACRNone}), "purchase", "biometric"},
	} {
		t.Run(name, func(t *testing.T) {
			s, client := s.In(t), client.In(t)
			id := client.Ask(test.changes)
			s.NextPrompt().Has(t, object{"id": id, "client_id": client.ID, "capability": test.capability, "strength": test.strength})
			s.Deny(id)
		})
	}
}

func TestHints(t *testing.T) {
	s := kit.Dev(t, shopSettings)
	client, other := s.Register(nil), s.Register(nil)
	tokens := client.Login(nil)
	idToken := tokens.Text("id_token")
	subject := kit.Claims(idToken).Text("sub")
	hint := func(name, value string) object { return object{"login_hint": "", name: value} }

	client.Ask(object{"login_hint": "Owner@Example.com"})
	client.Ask(object{"login_hint": subject})
	client.Ask(hint("login_hint_token", idToken))
	other.Request(object{"login_hint": subject}).Refused(400, "unknown_user_id", "this client was given")
	other.Request(hint("id_token_hint", idToken)).Refused(400, "invalid_request", "not issued to this client")
	client.Request(hint("id_token_hint", tokens.Text("access_token"))).Refused(400, "invalid_request", "not an ID token")
	client.Request(hint("id_token_hint", kit.Sign(kit.NewKey(), "JWT", kit.Claims(idToken)))).Refused(400, "invalid_request", "no known key")

	s.Advance(3600)
	client.Ask(hint("id_token_hint", idToken))
	client.Request(hint("login_hint_token", idToken)).Refused(400, "expired_login_hint_token", "expired")
}

func TestUserCode(t *testing.T) {
	s := kit.Dev(t, `{"owner": {"user_code": "4711"}}`)
	s.Get("/.well-known/openid-configuration").OK().Has(t, object{"backchannel_user_code_parameter_supported": true})
	client := s.Register(object{"backchannel_user_code_parameter": true})
	client.Request(nil).Refused(400, "missing_user_code", "required")
	client.Request(object{"user_code": "0000"}).Refused(400, "invalid_user_code", "not the one")
	client.Ask(object{"user_code": "4711"})
	s.Register(nil).Ask(nil)
}

func TestConfiguredScopeIsALimit(t *testing.T) {
	s := kit.Dev(t, `{"clients": [{"client_id": "app", "scope": "openid", "backchannel_token_delivery_mode": "poll"}]}`)
	client := &kit.Client{Server: s, ID: "app"}
	client.Ask(nil)
	client.Request(object{"scope": "openid email"}).Refused(400, "invalid_scope", "do not give this client")
}

func TestSignedRequests(t *testing.T) {
	s, key := kit.Dev(t, ""), kit.NewKey()
	client := s.Register(object{"jwks": kit.JWKS(key), "backchannel_authentication_request_signing_alg": "EdDSA"})
	now := time.Now().Unix()
	claims := func(changes object) object {
		return kit.Fresh(client.ID).With(object{"aud": s.URL, "nbf": now, "scope": "openid", "login_hint": "owner"}).With(changes)
	}
	send := func(request string) kit.Response { return client.Post(kit.BackchannelPath, object{"request": request}) }

	send(kit.Sign(key, "", claims(object{"requested_expiry": "30"}))).OK().Has(t, object{"expires_in": 30})
	details := []object{{"type": "tool_call", "tool": "ls"}}
	once := kit.Sign(key, "", claims(object{"requested_expiry": 40, "authorization_details": details}))
	client.Post(kit.BackchannelPath, object{"request": once, "scope": "openid"}).Refused(400, "invalid_request", "inside the signed request")
	send(once).OK().Has(t, object{"expires_in": 40})
	s.Pending()[1].Has(t, object{"authorization_details": details})

	for cause, request := range map[string]string{
		"used before":            once,
		"no known key":           kit.Sign(kit.NewKey(), "", claims(nil)),
		"alg must be EdDSA":      kit.Unsigned(object{"alg": "none"}, claims(nil)),
		"iss must be":            kit.Sign(key, "", claims(object{"iss": "other"})),
		"aud must be":            kit.Sign(key, "", claims(object{"aud": "https://other.example"})),
		"iat and nbf":            kit.Sign(key, "", claims(object{"nbf": nil})),
		"exp has passed":         kit.Sign(key, "", claims(object{"exp": now - 1})),
		"expire within":          kit.Sign(key, "", claims(object{"nbf": now - 4200})),
		"jti is missing":         kit.Sign(key, "", claims(object{"jti": nil})),
		"scope must be a string": kit.Sign(key, "", claims(object{"scope": []string{"openid"}})),
	} {
		send(request).Refused(400, "invalid_request", cause)
	}
	client.Request(nil).Refused(400, "invalid_request", "request is required")
	s.Register(nil).Post(kit.BackchannelPath, object{"request": once}).Refused(400, "invalid_request", "registered no jwks")
}

func TestPendingPromptsAreBounded(t *testing.T) {
	s := kit.Dev(t, `{"limits": {"pending_per_client": 2, "pending_first_contacts": 3}}`)
	known, stranger := s.Register(nil), s.Register(nil)
	known.Login(nil)

	first := stranger.Ask(nil)
	stranger.Ask(nil)
	stranger.Request(nil).Refused(429, "slow_down", "already has 2 requests pending")
	s.Register(nil).Ask(nil)
	s.Register(nil).Request(nil).Refused(429, "slow_down", "from new clients")
	known.Ask(nil)

	s.Deny(first)
	stranger.Ask(nil)
	s.Advance(600)
	stranger.Ask(nil)
}
