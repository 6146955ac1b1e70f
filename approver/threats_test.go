package approver_test

// Each test here is a row of the threat model in docs/security.md.

import (
	"net/http"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

type (
	object = kit.Object
	header = kit.Header
)

func TestWebPageReachesNothing(t *testing.T) {
	s := kit.Real(t)
	owner := s.Owner()
	session := header{"Authorization": "Bearer " + owner.Session}
	port := strings.TrimPrefix(s.URL, "http://localhost")

	for _, path := range []string{"/", "/owner/inbox", "/.well-known/openid-configuration", "/nowhere"} {
		t.Run(path, func(t *testing.T) {
			s := s.In(t)
			for _, host := range []string{"rebound.example" + port, "localhost", "localhost.example" + port} {
				s.Get(path, session, header{"Host": host}).Refused(403, "access_denied", "answers only as")
			}
			for _, foreign := range []header{
				{"Origin": "https://page.example"}, {"Origin": "null"}, {"Origin": "http://localhost:1"},
				{"Sec-Fetch-Site": "same-site"}, {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "iframe"},
			} {
				s.Get(path, session, foreign).Refused(403, "access_denied", "other origins")
				s.Do(http.MethodOptions, path, "", foreign).Refused(403, "access_denied", "other origins")
			}
			got := s.Get(path, session).Header
			if !strings.Contains(got.Get("Content-Security-Policy"), "frame-ancestors 'none'") || got.Get("Access-Control-Allow-Origin") != "" {
				t.Errorf("%s has the headers %v", path, got)
			}
		})
	}
	s.Get("/approve/any", header{"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}).Want(200)
	owner.Post("/owner/log-out", nil, header{"Origin": ""}).Refused(403, "access_denied", "own pages")
	owner.Post("/owner/log-out", nil, header{"Content-Type": "text/plain"}).Refused(400, "invalid_request", "Content-Type")
}

func TestAgentWithHTTPCannotActAsOwner(t *testing.T) {
	s := kit.Real(t)
	owner, client := s.Owner(), s.Register(nil)
	login := client.Ask(nil)
	owner.Click(login).Want(204)
	id := client.Ask(object{"binding_message": "A secret plan"})
	_, approval := owner.Approval(id)
	passkeyID := firstPasskey(owner)

	for name, credential := range map[string]string{
		"nothing": "", "a request's id": id, "an access token": client.Poll(login).OK().Text("access_token"), "the control token": kit.ControlToken,
	} {
		t.Run(name, func(t *testing.T) {
			s := s.In(t)
			agent := &kit.Browser{Server: s, Session: credential}
			for _, path := range []string{
				"/owner/inbox", "/owner/activity", "/owner/events", "/owner/passkeys", "/owner/requests/" + id,
				"/owner/requests/" + id + "/rules", "/owner/rules", "/owner/agents", "/owner/settings", "/owner/profile", "/owner/activity/tallies", "/owner/export/csv",
			} {
				agent.Get(path).Refused(401, "sign_in_required", "")
			}
			for _, path := range []string{
				"/owner/requests/" + id + "/approve", "/owner/requests/" + id + "/deny",
				"/owner/passkeys", "/owner/passkeys/" + passkeyID + "/remove", "/owner/recovery/renew",
				"/owner/requests/" + id + "/rules", "/owner/rules", "/owner/rules/preview", "/owner/rules/revoke", "/owner/elevations/deny",
				"/owner/clients/revoke", "/owner/hosts/revoke", "/owner/sessions/revoke", "/owner/pause", "/owner/resume", "/owner/log-out",
				"/owner/capabilities/purchase/strength", "/owner/issuers/revoke", "/owner/profile", "/owner/profile/show", "/owner/profile/delete",
			} {
				agent.Post(path, approval).Refused(401, "sign_in_required", "")
			}
			agent.Post("/owner/window/open", nil).Want(404)
			agent.Post("/dev/requests/"+id+"/approve", nil).Want(404)
			agent.Post("/dev/clock", object{"advance_sec": 1}).Want(404)
		})
	}
	if page := s.Get("/approve/" + id).Want(200).Body; strings.Contains(string(page), "secret plan") {
		t.Error("the approval page holds the request")
	}
	agent := s.Stranger()
	agent.Post("/owner/sign-in", nil, s.NewPasskey().Assert(agent.Post("/owner/sign-in", nil))).Refused(403, "access_denied", "passkey was refused")
	client.Poll(id).Refused(400, "authorization_pending", "")
}

func TestAgentWithHTTPCannotBecomeOwner(t *testing.T) {
	s := kit.Real(t)
	agent := s.Stranger()
	guess := func() {
		for _, token := range []string{"", "guess"} {
			agent.Post("/owner/setup/passkey", object{"setup_token": token}).Refused(403, "access_denied", "link is wrong")
			agent.Post("/owner/setup/click-only", object{"setup_token": token}).Refused(403, "access_denied", "link is wrong")
			agent.Post("/owner/recovery/passkey", object{"recovery_code": token}).Refused(403, "access_denied", "not the current")
		}
	}
	guess()
	if answer := agent.Post("/owner/setup/link", nil).Want(204); len(answer.Body) != 0 || kit.TokenOf(<-s.Links) != s.SetupToken() {
		t.Error("the link must go to the terminal, and only there")
	}
	guess()

	invented := object{"options": object{"challenge": "AAAAAAAAAAAAAAAAAAAAAA", "rp": object{"id": "localhost"}, "user": object{"id": "AA"}}}
	agent.Finish(s.NewPasskey(), invented).Refused(403, "access_denied", "no enrolment")
	agent.Get("/owner/status").OK().Has(t, object{"mode": "setup", "signed_in": false})
}

func TestOtherLocalServerCannotUseThePasskey(t *testing.T) {
	s := kit.Real(t)
	owner := s.Owner()
	path, body := owner.Approval(s.Register(nil).Ask(kit.Purchase()))
	owner.Passkey.Origin = "http://localhost:1"
	owner.Confirm(path, body).Refused(403, "access_denied", "origin")
	owner.Confirm("/owner/sign-in", nil).Refused(403, "access_denied", "origin")

	owner.Passkey.Origin = s.URL
	if cookies := owner.Confirm("/owner/sign-in", nil).Want(200).Header.Values("Set-Cookie"); cookies != nil {
		t.Errorf("cookies %q would go to every port", cookies)
	}
}

func TestDrivenBrowserCannotApproveBiometricOrWiden(t *testing.T) {
	s := kit.Real(t)
	owner, client := s.Owner(), s.Register(nil)
	id := client.Ask(kit.Purchase())
	path, body := owner.Approval(id)
	remove := "/owner/passkeys/" + firstPasskey(owner) + "/remove"

	signIn := owner.Passkey.Assert(owner.Post("/owner/sign-in", nil))
	for name, call := range map[string]struct {
		path string
		body object
	}{
		"approve": {path, body}, "add a passkey": {"/owner/passkeys", nil},
		"remove a passkey": {remove, nil}, "renew the recovery code": {"/owner/recovery/renew", nil},
	} {
		t.Run(name, func(t *testing.T) {
			owner, path, body := browserIn(t, owner), call.path, call.body
			owner.Post(path, body, s.NewPasskey().Assert(owner.Post(path, body))).Refused(403, "access_denied", "passkey was refused")
			owner.Post(path, body, signIn).Refused(403, "access_denied", "something else")
			owner.Post(path, body, header{"Passkey-Assertion": "e30"}).Refused(403, "access_denied", "passkey was refused")
			owner.Post(path, body, header{"Passkey-Assertion": "!"}).Refused(403, "access_denied", "passkey was refused")
		})
	}
	forPurchase := owner.Passkey.Assert(owner.Post(path, body))
	owner.Post("/owner/passkeys", nil, forPurchase).Refused(403, "access_denied", "something else")
	client.Poll(id).Refused(400, "authorization_pending", "")
}

func TestDrivenBrowserOrWindowCannotLoosenAnything(t *testing.T) {
	s := kit.Real(t)
	owner := s.Owner()
	agent := owner.Pair().NewSession(object{"requestedCapabilities": []string{"tool_call"}})
	elevation := owner.List("/owner/rules")[0].Text("id")
	owner.Post("/owner/rules", object{"effect": "deny", "terms": object{"capability": "purchase"}}).Want(204)
	restriction := owner.List("/owner/rules")[0].Text("id")
	learnable, command := agent.Ask(runCommand("ls")), object{"capability": "run_command"}
	proposal, approval := owner.Approval(agent.Ask(kit.Proposal(`{"max_delegation_depth": 9}`)))
	release, releaseApproval := owner.Approval(agent.Ask(object{"scope": "openid identity.name"}))
	before := kit.JSON(owner.List("/owner/rules"))

	for _, call := range []struct {
		name string
		path string
		body object
	}{
		{"allow", "/owner/rules", object{"effect": "allow", "host_id": agent.HostID, "terms": command}},
		{"grant an elevation", "/owner/rules", object{"effect": "deny", "elevation": elevation}},
		{"allow next time", "/owner/requests/" + learnable + "/rules", object{"digest": owner.Card(learnable)["digest"], "rules": []object{command}}},
		{"revoke a restriction", "/owner/rules/revoke", object{"id": restriction}},
		{"lower from biometric", "/owner/capabilities/purchase/strength", object{"strength": "session"}},
		{"lower from session", "/owner/capabilities/request_approval/strength", object{"strength": "none"}},
		{"resume", "/owner/resume", nil},
		{"change the settings", proposal, approval},
		{"release personal data", release, releaseApproval},
	} {
		t.Run(call.name, func(t *testing.T) {
			s, owner := s.In(t), browserIn(t, owner)
			owner.Post(call.path, call.body, s.NewPasskey().Assert(owner.Post(call.path, call.body))).Refused(403, "access_denied", "passkey was refused")
			s.Window("POST", call.path, call.body).Refused(403, "browser_required", "")
		})
	}

	narrow := object{"effect": "allow", "host_id": agent.HostID, "terms": command.With(object{"daily_limit_count": 1})}
	forNarrow := owner.Passkey.Assert(owner.Post("/owner/rules", narrow))
	owner.Post("/owner/rules", narrow.With(object{"terms": command}), forNarrow).Refused(403, "access_denied", "something else")
	if after := kit.JSON(owner.List("/owner/rules")); after != before {
		t.Errorf("the rules changed to %s", after)
	}
}

func TestDrivenWindowCannotApproveBiometricOrWiden(t *testing.T) {
	s := kit.Desktop(t)
	client := s.Register(nil)
	id := client.Ask(kit.Purchase())
	digest := s.Window("GET", "/owner/requests/"+id, nil).OK()["digest"]
	s.Window("POST", "/owner/requests/"+id+"/approve", object{"digest": digest}).Refused(403, "browser_required", "passkey")
	for _, path := range []string{"/owner/setup/passkey", "/owner/passkeys/finish", "/owner/recovery/renew"} {
		t.Run(path, func(t *testing.T) {
			s.In(t).Window("POST", path, nil).Want(404)
		})
	}
	for _, path := range []string{"//page.example", "@page.example", "/a?b", "/../x"} {
		t.Run("open "+path, func(t *testing.T) {
			s.In(t).Window("POST", "/owner/window/open", object{"path": path}).Refused(400, "invalid_request", "Assent's pages")
		})
	}
	client.Poll(id).Refused(400, "authorization_pending", "")
}

func TestDrivenClickOnlyBrowserCannotEnrol(t *testing.T) {
	s := kit.Real(t)
	spent := s.SetupToken()
	owner := s.ClickOnlyOwner()
	owner.Post("/owner/passkeys", nil).Refused(409, "no_passkey", "")
	owner.Post("/owner/setup/passkey", object{"setup_token": spent}).Refused(403, "access_denied", "link is wrong")
	owner.Click(s.Register(nil).Ask(kit.Purchase())).Refused(409, "no_passkey", "")
	owner.Post("/owner/capabilities/purchase/strength", object{"strength": "session"}).Refused(409, "no_passkey", "")
}
