package backend_test

import (
	"net/http"
	"regexp"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/wire"
)

const devicePath = "/api/auth/oauth2/device-authorize"

func registerDevice(s *kit.Server) *kit.Client {
	return s.Register(object{"grant_types": []string{wire.GrantDeviceCode, wire.GrantRefreshToken, wire.GrantCIBA}})
}

func deviceCode(client *kit.Client, form object) string {
	client.T.Helper()
	return client.Post(devicePath, form).OK().Text("device_code")
}

func pollDevice(client *kit.Client, code string, headers ...header) kit.Response {
	return client.Post(kit.TokenPath, object{"grant_type": wire.GrantDeviceCode, "device_code": code}, headers...)
}

func TestTheDeviceGrantEndsOnTheUsualCard(t *testing.T) {
	s := kit.Real(t)
	owner, client := s.Owner(), registerDevice(s)
	s.Get(wire.OAuthServerPath).OK().Has(t, object{"device_authorization_endpoint": s.URL + devicePath})
	opened := client.Post(devicePath, object{"scope": "openid email address"}).OK()
	code, userCode := opened.Text("device_code"), opened.Text("user_code")
	opened.Has(t, object{
		"verification_uri": s.URL + "/device", "verification_uri_complete": s.URL + "/device?user_code=" + userCode, "expires_in": 600, "interval": 1,
	})
	if !regexp.MustCompile(`^[0-9A-Z]{4}-[0-9A-Z]{4}$`).MatchString(userCode) {
		t.Errorf("the user code is %q", userCode)
	}
	card := owner.Get("/owner/inbox").OK().Has(t, object{"total": 1, "cards.0.document.user_code": userCode})
	if string(s.Get("/device?user_code="+userCode).Body) != string(s.Get("/device?user_code=0000-0000").Body) {
		t.Error("the verification page tells a stranger which codes exist")
	}
	pollDevice(client, code).Refused(400, "authorization_pending", "")
	s.Restart()
	owner.Click(card.Text("cards.0.document.request_id")).Want(204)

	tokens := pollDevice(client, code).OK().Has(t, object{"scope": "openid email", "token_type": "Bearer"})
	kit.Claims(tokens.Text("id_token")).Has(t, object{"aud": client.ID, "amr": []string{"click"}})
	pollDevice(client, code).Refused(400, "invalid_grant", "device_code was already redeemed")
	client.Refresh(tokens.Text("refresh_token"), nil).Want(200)
}

func TestADeviceRequestIsAsStrongAsWhatItAsksFor(t *testing.T) {
	s := kit.Real(t)
	owner, client := s.Owner(), registerDevice(s)
	for name, form := range map[string]object{"a purchase": kit.Purchase(), "acr_values": {"acr_values": wire.ACRBiometric}} {
		t.Run(name, func(t *testing.T) {
			id, _, _ := strings.Cut(deviceCode(client.In(t), form), ".")
			owner.Card(id).Has(t, object{"needs_passkey": true})
		})
	}
	// No rule approves it, though a rule may approve this capability for an agent.
	pollDevice(client, deviceCode(client, object{"scope": "proof:age"})).Refused(400, "authorization_pending", "")
}

func TestDevicePollingErrors(t *testing.T) {
	s := kit.Dev(t, "")
	client := registerDevice(s)
	code := deviceCode(client, nil)
	kit.Eventually(t, "slow_down", func() bool { return pollDevice(client, code).Object()["error"] == "slow_down" })
	s.Advance(5)
	pollDevice(client, code).Refused(400, "authorization_pending", "")
	s.Deny(s.NextPrompt().Text("id"))
	pollDevice(client, code).Refused(400, "access_denied", "denied")

	unanswered, uncollected := deviceCode(client, nil), deviceCode(client, nil)
	s.Approve(uncollected)
	s.Advance(600)
	pollDevice(client, unanswered).Refused(400, "expired_token", "expired")
	pollDevice(client, uncollected).Refused(400, "expired_token", "expired")
}

func TestADevicePollCanWait(t *testing.T) {
	s := kit.Dev(t, "")
	client := registerDevice(s)
	opened := client.Post(devicePath, nil).OK()
	answer := make(chan kit.Response)
	go func() { answer <- pollDevice(client, opened.Text("device_code"), header{"Prefer": "wait=30"}) }()
	s.Approve(s.NextPrompt().Has(t, object{"user_code": opened["user_code"], "client_id": client.ID}).Text("id"))
	(<-answer).OK().Has(t, object{"scope": nil, "id_token": nil})
}

func TestOnlyTheWholeDeviceCodeRedeems(t *testing.T) {
	s := kit.DevDeciding(t, "", "approve")
	client := registerDevice(s)
	opened := client.Post(devicePath, nil).OK()
	code := opened.Text("device_code")
	id, _, _ := strings.Cut(code, ".")
	_, othersSecret, _ := strings.Cut(deviceCode(client, nil), ".")
	for name, answer := range map[string]kit.Response{
		"another client":           pollDevice(registerDevice(s), code),
		"the request's id":         pollDevice(client, id),
		"another request's secret": pollDevice(client, id+"."+othersSecret),
		"the user code":            pollDevice(client, opened.Text("user_code")),
		"a CIBA request":           pollDevice(client, client.Ask(nil)),
		"its id by CIBA":           client.Poll(id),
		"the code by CIBA":         client.Poll(code),
	} {
		t.Run(name, func(t *testing.T) {
			answer.T = t
			answer.Refused(400, "invalid_grant", "is unknown")
		})
	}
	pollDevice(client, "").Refused(400, "invalid_request", "device_code is required")
	pollDevice(client, code).Want(200)
}

func TestADeviceRequestIsBoundToTheKeyThatMadeIt(t *testing.T) {
	client := registerDevice(kit.DevDeciding(t, "", "approve")).WithKey(kit.NewKey())
	code := deviceCode(client, nil)
	pollDevice(client.WithKey(nil), code).Refused(400, "invalid_dpop_proof", "required")
	pollDevice(client.WithKey(kit.NewKey()), code).Refused(400, "invalid_grant", "another DPoP key")
	tokens := pollDevice(client, code).OK().Has(t, object{"token_type": "DPoP"})
	kit.Claims(tokens.Text("access_token")).Has(t, object{"cnf.jkt": client.Key.Public().Thumbprint()})

	proof := header{"DPoP": kit.Proof(client.Key, client.URL+devicePath, nil)}
	client.Post(devicePath, nil, proof).Want(200)
	client.Post(devicePath, nil, proof).Refused(400, "invalid_dpop_proof", "used before")
}

func TestDeviceRequestRefusals(t *testing.T) {
	s := kit.Dev(t, "")
	client := registerDevice(s)
	for _, test := range []struct {
		form        object
		sent        header
		code, cause string
	}{
		{object{"scope": "address"}, nil, "invalid_scope", "address"},
		{object{"scope": "openid phone"}, header{"Prefer": wire.PreferStrict}, "invalid_scope", "phone"},
		{object{"resource": "https://unlisted.example"}, nil, "invalid_target", "neither on loopback"},
		{object{"authorization_details": `[{"type": "teleport"}]`}, nil, "invalid_authorization_details", "teleport"},
		{object{"binding_message": "two\nlines"}, nil, "invalid_binding_message", "one line"},
		{object{"policy_proposal": kit.Rego(kit.AtMost(5))}, nil, "invalid_request", "PAR"},
		{object{"request": "a.b.c"}, nil, "invalid_request", "request object"},
		{object{"requested_actor": "booker"}, nil, "invalid_request", "requested_actor"},
		{nil, header{wire.AgentAssertionHeader: "a.b.c"}, "invalid_request", "belongs to a CIBA request"},
	} {
		t.Run(test.cause, func(t *testing.T) {
			client.In(t).Post(devicePath, test.form, test.sent).Refused(400, test.code, test.cause)
		})
	}
	s.Register(nil).Post(devicePath, nil).Refused(400, "unauthorized_client", wire.GrantDeviceCode)
	confidential := s.Register(object{"grant_types": []string{wire.GrantDeviceCode}, "token_endpoint_auth_method": wire.AuthSecretBasic})
	s.PostForm(devicePath, object{"client_id": confidential.ID}).Refused(401, "invalid_client", "must authenticate")
	if pending := s.Pending(); len(pending) > 0 {
		t.Errorf("the owner is asked %v", pending)
	}
}

func TestADevServerScriptsTheDeviceGrant(t *testing.T) {
	s := kit.DevDeciding(t, "", "deny")
	client := registerDevice(s)
	pollDevice(client, deviceCode(client, nil)).Refused(400, "access_denied", "")

	s.Control(http.MethodPost, "/dev/script", `[{"outcome": "slow_down"}]`).Want(204)
	code := deviceCode(client, nil)
	pollDevice(client, code).Refused(400, "slow_down", "the script")
	kit.Claims(pollDevice(client, code).OK().Text("access_token")).Has(t, object{"amr": []string{"scripted"}, "assent_dev": true})
}

func TestADeviceRequestCanNameATestUser(t *testing.T) {
	client := registerDevice(kit.DevDeciding(t, `{"test_users": [{"login_hint": "one", "claims": {"groups": ["admin"]}}]}`, "approve"))
	tokens := pollDevice(client, deviceCode(client, object{"scope": "openid", "login_hint": "one"})).OK()
	kit.Claims(tokens.Text("id_token")).Has(t, object{"groups": []string{"admin"}})
	client.Post(devicePath, object{"login_hint": "two"}).Refused(400, "invalid_request", "test_users")
}
