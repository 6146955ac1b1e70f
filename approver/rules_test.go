package approver_test

import (
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
)

const tipSettings = `{"capabilities": [{"name": "tip", "description": "Leave a tip", "approval_strength": "none"}]}`

func runCommand(argv ...string) object {
	return object{"authorization_details": []object{{"type": "run_command", "argv": argv}}}
}

// outcome returns how a request stands right after it is made: its state, and why.
func outcome(owner *kit.Browser, agent *kit.Agent, request object) object {
	owner.T.Helper()
	card := owner.Card(agent.Ask(request))
	return object{"state": card["state"], "strength": card.At("document.strength"), "reason": card.At("document.reason")}
}

func ruleNamed(listed object) object {
	return object{"id": listed["id"], "client_id": listed.At("holder.client_id")}
}

func TestAllowNextTime(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent := owner.Pair()
	owner.Apply(agent, tipSettings)
	id := agent.Ask(kit.Tip("4.50"))
	path := "/owner/requests/" + id + "/rules"
	drafts := owner.List(path)[0].List("rules")
	drafts[0].Has(t, object{
		"exact": true, "daily_limit_count": 3, "daily_limit_amount": "13.5",
		"constraints": []object{{"field": "amount.currency", "op": "eq", "value": `"USD"`}, {"field": "amount.value", "op": "max", "value": "4.5"}},
	})
	body := object{"digest": owner.Card(id)["digest"], "rules": drafts}
	owner.Confirm(path, body.With(object{"digest": "other"})).Refused(409, "digest_mismatch", "")
	owner.Confirm(path, body.With(object{"rules": []object{{"capability": "run_command"}}})).Refused(400, "invalid_request", "does not ask for")
	outcome(owner, agent, kit.Tip(1)).Has(t, object{"reason": "No rule covers this yet."})

	owner.Confirm(path, body).Want(204)
	agent.Poll(id).Want(200)
	outcome(owner, agent.NewSession(nil), kit.Tip(4)).Has(t, object{"state": "approved"})
	for reason, request := range map[string]object{
		"needs that the amount is at most 4.5": kit.Tip(5),
		"does not cover the field to":          {"authorization_details": `[{"type":"tip","to":"me","amount":{"value":1,"currency":"USD"}}]`},
		"does not cover the scope email":       kit.Tip(1).With(object{"scope": "openid email"}),
		"is not for this resource":             kit.Tip(1).With(object{"resource": "http://localhost:3000"}),

		"allows 3 uses in 24 hours, and has no more left": kit.Tip(1, 1),
	} {
		t.Run(reason, func(t *testing.T) {
			owner, agent := browserIn(t, owner), agent.In(t)
			outcome(owner, agent, request).Has(t, object{"state": "pending", "reason": "Your rule for this " + reason + "."})
		})
	}
	outcome(owner, agent.NewHost().NewSession(nil), kit.Tip(1)).Has(t, object{"state": "pending"})

	for name, alwaysAsks := range map[string]object{
		"a plain question": nil, "a purchase": kit.Purchase(), "personal data": {"scope": "openid identity.name"},
	} {
		t.Run(name, func(t *testing.T) {
			owner, agent := browserIn(t, owner), agent.In(t)
			owner.Get("/owner/requests/"+agent.Ask(alwaysAsks)+"/rules").Refused(409, "not_learnable", "")
		})
	}
}

func TestRuleRefusals(t *testing.T) {
	owner := kit.Real(t).ClickOnlyOwner() // in which mode rules need no passkey
	agent := owner.Pair()
	terms := object{"capability": "run_command"}
	allow := object{"effect": "allow", "host_id": agent.HostID, "terms": terms}
	for cause, changes := range map[string]object{
		"must be allow, deny or passkey": {"effect": "maybe"},
		"is not one of":                  {"terms": object{"capability": "fly"}},
		"end date has passed":            {"terms": terms.With(object{"expires_at": time.Now().Add(-time.Hour)})},
		"the operator must be":           {"terms": terms.With(object{"constraints": []object{{"field": "a", "op": "like", "value": "1"}}})},
		"is for one host":                {"host_id": nil},
		"for a client or for everyone":   {"effect": "deny"},
		"only constraints and an end":    {"effect": "deny", "host_id": nil, "terms": terms.With(object{"daily_limit_count": 1})},
		"unknown key":                    {"terms": terms.With(object{"daily_limit": 1})},
	} {
		t.Run(cause, func(t *testing.T) {
			browserIn(t, owner).Post("/owner/rules", allow.With(changes)).Refused(400, "invalid_request", cause)
		})
	}
	owner.Post("/owner/rules", allow.With(object{"host_id": "unknown"})).Refused(404, "not_found", "host")
	owner.Post("/owner/rules", object{"effect": "deny", "client_id": "unknown", "terms": terms}).Refused(404, "not_found", "client")
	owner.Post("/owner/rules", allow).Want(204)
	outcome(owner, agent, runCommand("ls")).Has(t, object{"state": "approved"})
}

func TestRevokedRuleTakesItsApprovalsAndStaysRevoked(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent, proof := owner.Pair(), object{"scope": "openid proof:age"}
	token, unredeemed := agent.Poll(agent.Ask(proof)).OK().Text("access_token"), agent.Ask(proof)
	listed := owner.List("/owner/rules")[0].Has(t, object{"source": "host_policy", "use.count": 2})

	owner.Post("/owner/rules/revoke", ruleNamed(listed)).Want(204)
	agent.Poll(unredeemed).Refused(400, "access_denied", "rule that approved it was revoked")
	agent.Userinfo(token).Refused(401, "invalid_token", "rule that approved it was revoked")
	owner.Restart()
	owner.Apply(agent, `{"default_policies": [{"capability": "check_compliance", "daily_limit_count": 50}]}`)
	for _, asker := range []*kit.Agent{agent, agent.NewSession(nil), agent.NewHost().NewSession(nil)} {
		outcome(owner, asker, proof).Has(t, object{"state": "pending"})
	}
	owner.Post("/owner/rules/revoke", ruleNamed(listed)).Refused(404, "not_found", "")
}

func TestRestrictionsBeatRulesThatAllow(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent := owner.Pair()
	restrict := func(effect, argv string) {
		constraints := []object{{"field": "argv", "op": "eq", "value": argv}}
		owner.Post("/owner/rules", object{"effect": effect, "terms": object{"capability": "run_command", "constraints": constraints}}).Want(204)
	}
	toDeny, toGuard, untouched := agent.Ask(runCommand("rm")), agent.Ask(runCommand("deploy")), agent.Ask(runCommand("ls"))
	restrict("deny", `["rm"]`)
	restrict("passkey", `["deploy"]`)
	for id, state := range map[string]string{toDeny: "cancelled", toGuard: "cancelled", untouched: "pending"} {
		owner.Card(id).Has(t, object{"state": state})
	}
	owner.Confirm("/owner/rules", object{"effect": "allow", "host_id": agent.HostID, "terms": object{"capability": "run_command"}}).Want(204)

	outcome(owner, agent, runCommand("ls")).Has(t, object{"state": "approved"})
	outcome(owner, agent, runCommand("deploy")).Has(t, object{"state": "pending", "strength": "biometric"})
	outcome(owner, agent, object{"authorization_details": `[{"type":"run_command","argv":"rm"}]`}).Has(t, object{"strength": "biometric"})
	agent.Poll(agent.Ask(runCommand("rm"))).Refused(400, "access_denied", "rules denies")
	stranger := owner.Register(nil)
	stranger.Poll(stranger.Ask(runCommand("rm"))).Refused(400, "access_denied", "rules denies")
}

func TestElevations(t *testing.T) {
	owner := kit.Real(t).Owner()
	host := owner.Pair()
	owner.Apply(host, tipSettings)
	wanted := object{"requestedCapabilities": []object{{"name": "tip", "constraints": object{"amount.value": object{"max": 5}}}}}
	refused, granted := host.NewSession(wanted), host.NewSession(wanted)
	owner.Get("/owner/inbox").OK().Has(t, object{"elevations": 2, "total": 0})
	listed := owner.List("/owner/rules")

	wider := object{"constraints": []object{{"field": "amount.value", "op": "max", "value": "50"}}, "daily_limit_count": 1, "capability": "run_command"}
	grant := object{"elevation": listed[0]["id"], "terms": wider}
	owner.Confirm("/owner/rules", grant).Want(204)
	owner.Confirm("/owner/rules", grant).Refused(409, "not_pending", "")
	outcome(owner, granted, kit.Tip(6)).Has(t, object{"state": "pending"})
	outcome(owner, granted, runCommand("ls")).Has(t, object{"state": "pending"})
	outcome(owner, granted, kit.Tip(5)).Has(t, object{"state": "approved"})
	outcome(owner, granted, kit.Tip(5)).Has(t, object{"state": "pending"})
	outcome(owner, host, kit.Tip(1)).Has(t, object{"state": "pending"})

	owner.Post("/owner/elevations/deny", object{"id": listed[1]["id"]}).Want(204)
	outcome(owner, refused, kit.Tip(50)).Has(t, object{"state": "denied"})

	for _, session := range []*kit.Agent{granted, refused} {
		owner.Post("/owner/sessions/revoke", object{"id": session.SessionID}).Want(204)
	}
	if left := owner.List("/owner/rules"); len(left) != 1 {
		t.Errorf("besides the default, these are left: %v", left)
	}
}
