package approver_test

import (
	"bytes"
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/wire"
)

var silent = object{"scope": "openid proof:age"}

func TestRevokingAHostCascades(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent := owner.Pair()
	sibling := agent.NewHost().NewSession(nil)
	owner.Confirm("/owner/rules", object{"effect": "allow", "host_id": agent.HostID, "terms": object{"capability": "run_command"}}).Want(204)
	token, pending, approved := agent.Poll(agent.Ask(silent)).OK().Text("access_token"), agent.Ask(nil), agent.Ask(silent)

	owner.Post("/owner/hosts/revoke", object{"id": agent.HostID}).Want(204)
	agent.Userinfo(token).Refused(401, "invalid_token", "session has ended")
	agent.Poll(pending).Refused(400, "access_denied", "cancelled")
	agent.Poll(approved).Refused(400, "access_denied", "session has ended")
	agent.RegisterSession(kit.NewKey(), nil).Refused(404, "not_found", "not a host")
	sibling.NewSession(nil).Ask(nil)
	owner.List("/owner/agents")[0].Has(t, object{"hosts.0.id": sibling.HostID, "hosts.0.session_count": 2, "hosts.1": nil})
	owner.List("/owner/rules")[0].Has(t, object{"source": "host_policy"})

	revokedKey := object{"name": "Back again", "publicKey": agent.HostKey.Public()}
	agent.Call(kit.HostPath, revokedKey.With(object{"publicKey": kit.NewKey().Public()})).Refused(403, "interaction_required", "since this login")
	login := agent.Client.Ask(nil)
	owner.Card(login).Has(t, object{"document.reason": "You have revoked a host of this client. Approving lets it register a new one."})
	owner.Click(login).Want(204)
	agent.AgentFrom(agent.Poll(login).OK().Text("access_token")).Call(kit.HostPath, revokedKey).Refused(403, "interaction_required", "revoked this host")
}

func TestRevokingAClientCascades(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent, bystander := owner.Pair(), owner.Pair()
	token, pending := agent.Poll(agent.Ask(silent)).OK().Text("access_token"), agent.Client.Ask(nil)
	owner.Post("/owner/clients/revoke", object{"id": agent.ID}).Want(204)
	owner.Card(pending).Has(t, object{"state": "cancelled"})
	agent.Userinfo(token).Refused(401, "invalid_token", "client was revoked")
	agent.Request(nil).Refused(401, "invalid_client", "")
	owner.Post("/owner/clients/revoke", object{"id": agent.ID}).Refused(404, "not_found", "")

	// A client of the settings that is defined again does not get its tokens back.
	const withShop = `{"clients": [{"client_id": "shop", "client_secret": "s", "grant_types": ["client_credentials"], "scope": "agent:introspect"}]}`
	owner.Apply(bystander, withShop)
	shop := &kit.Client{Server: owner.Server, ID: "shop", Secret: "s"}
	own := shop.Post(kit.TokenPath, object{"grant_type": wire.GrantClientCredentials}).OK().Text("access_token")
	owner.Post("/owner/clients/revoke", object{"id": "shop"}).Want(204)
	owner.Apply(bystander, withShop)
	shop.Post("/api/auth/oauth2/introspect", object{"token": own}).OK().Has(t, object{"active": false})
}

func TestPause(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent := owner.Pair()
	owner.Apply(agent, `{"clients": [{"client_id": "shop", "client_secret": "s", "scope": "agent:introspect"}]}`)
	shop := &kit.Client{Server: owner.Server, ID: "shop", Secret: "s"}
	token, pending, approved := agent.Poll(agent.Ask(silent)).OK().Text("access_token"), agent.Ask(nil), agent.Ask(silent)
	active := func(want bool) {
		shop.Post("/api/auth/oauth2/introspect", object{"token": token}).OK().Has(t, object{"active": want})
	}

	owner.Post("/owner/pause", nil).Want(204)
	owner.Restart()
	active(false)
	agent.Poll(pending).Refused(400, "access_denied", "cancelled")
	for _, refused := range []kit.Response{
		agent.Request(silent), agent.Client.Request(nil), agent.Poll(approved), agent.Narrow(token, nil),
		agent.Userinfo(token), agent.RegisterSession(kit.NewKey(), nil),
	} {
		refused.Refused(403, "access_denied", "paused")
	}
	owner.Confirm("/owner/resume", nil).Want(204)
	active(true)
	agent.Poll(agent.Ask(silent)).Want(200)
}

func TestStrengthsAndIssuers(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent := owner.Pair()
	owner.Apply(agent, `{"trusted_issuers": [{"issuer": "https://vendor.example", "jwks": {"keys": []}, "roles": ["attestation"]}]}`)
	const strength = "/owner/capabilities/run_command/strength"
	clickable := agent.Ask(runCommand("ls"))

	owner.Post(strength, object{"strength": "biometric"}).Want(204)
	owner.Card(clickable).Has(t, object{"state": "cancelled"})
	outcome(owner, agent, runCommand("ls")).Has(t, object{"strength": "biometric"})
	owner.Confirm(strength, object{"strength": "session"}).Want(204)
	owner.Post(strength, object{"strength": "low"}).Refused(400, "invalid_request", "strength")
	owner.Post("/owner/capabilities/fly/strength", object{"strength": "none"}).Refused(404, "not_found", "")

	issuer := object{"id": "https://vendor.example"}
	owner.Post("/owner/issuers/revoke", issuer).Want(204)
	owner.Post("/owner/issuers/revoke", issuer).Refused(404, "not_found", "")
	owner.Restart()
	owner.Get("/owner/settings").OK().Has(t, object{"issuers": nil, "capabilities.4.name": "run_command", "capabilities.4.approval_strength": "session"})
}

func TestSettingsProposals(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent := owner.Pair()
	const badDetails = "invalid_authorization_details"
	owner.Register(nil).Request(kit.Proposal(tipSettings)).Refused(400, badDetails, "paired client")
	agent.Request(kit.Proposal(tipSettings).With(object{"scope": "openid purchase"})).Refused(400, badDetails, "no scope but openid")
	agent.Request(object{"authorization_details": `[{"type":"change_settings","document":"{}"},{"type":"tool_call"}]`}).Refused(400, badDetails, "not a capability")
	agent.Request(kit.Proposal(`{"ownr": {}}`)).Refused(400, badDetails, "did you mean")
	agent.Request(kit.Proposal(`{"clients": []}`)).Refused(400, "no_change", "")

	owner.Apply(agent, `{"clients": [{"client_id": "shop", "client_secret": "old-secret"}]}`)
	stale := agent.Ask(kit.Proposal(tipSettings))
	id := agent.Ask(kit.Proposal(`{"clients": [{"client_id": "shop", "client_secret": "new-secret"}],
		"capabilities": [{"name": "purchase", "approval_strength": "none"}]}`))
	owner.Card(id).Has(t, object{
		"document.strength": "biometric", "document.details": nil, "document.changes.2": nil,
		"document.changes.0.place":           "Capability purchase",
		"document.changes.0.before.children": []object{{"name": "approval_strength", "kind": "string", "text": "biometric"}},
		"document.changes.0.after.children":  []object{{"name": "approval_strength", "kind": "string", "text": "none"}},

		"document.changes.1.after.children.0.text": "(a new secret)",
	})
	owner.Confirm(owner.Approval(id)).Want(204)
	owner.Card(stale).Has(t, object{"state": "cancelled"})
	if bytes.Contains(owner.StoreBytes(), []byte("new-secret")) {
		t.Error("the store holds a client's secret")
	}
}

func TestActivitySearchAndExport(t *testing.T) {
	s := kit.Desktop(t)
	client := s.Register(object{"client_name": "@client"})
	messages := []string{"=1+1", " -2", `say "hi", then;=cmd`, "plain \u202Etext"}
	for _, message := range messages {
		s.Window("POST", "/owner/requests/"+client.Ask(object{"binding_message": message})+"/deny", nil).Want(204)
	}
	s.Window("GET", "/owner/activity?words=DENIED+hi", nil).OK().Has(t, object{"entries.0.text": messages[2], "entries.1": nil})
	s.Window("GET", "/owner/activity?show=all&words=plain", nil).OK().Has(t, object{"entries.1.kind": "request.opened"})
	s.Window("GET", "/owner/activity?show=silent", nil).OK().Has(t, object{"entries": []any{}})

	exported := func(format string) string {
		return string(kit.Must(os.ReadFile(filepath.Clean(s.Window("POST", "/owner/window/export/"+format, nil).OK().Text("path")))))
	}
	rows := kit.Must(csv.NewReader(strings.NewReader(strings.TrimPrefix(exported("csv"), "\uFEFF"))).ReadAll())
	var texts []string
	for _, row := range rows {
		if row[1] == "request.denied" && row[3] == "'@client" {
			texts = append(texts, row[4])
		}
	}
	if want := []string{"plain [U+202E]text", `say "hi", then;'=cmd`, "' -2", "'=1+1"}; !slices.Equal(texts, want) {
		t.Errorf("got %q", texts)
	}
	if lines := exported("jsonl"); strings.Count(lines, "\n") != len(rows)-1 || !strings.Contains(lines, `"text":"=1+1"`) {
		t.Errorf("got %s", lines)
	}
	s.Window("POST", "/owner/window/export/xml", nil).Refused(404, "not_found", "jsonl, csv")
}
