package approver_test

import (
	"slices"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

func ruleWith(owner *kit.Browser, source, capability string) object {
	listed := owner.List("/owner/rules")
	return ruleNamed(listed[slices.IndexFunc(listed, func(r object) bool { return r["source"] == source && r.At("terms.capability") == capability })])
}

func TestRevokingALimitThatHoldsBackAnotherRuleTakesAPasskey(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent := owner.Pair()
	owner.Apply(agent, `{"default_policies": [{"capability": "run_command"}]}`)
	limit := object{"effect": "allow", "host_id": agent.HostID, "terms": object{"capability": "run_command", "daily_limit_count": 0}}
	owner.Confirm("/owner/rules", limit).Want(204)
	outcome(owner, agent, runCommand("ls")).Has(t, object{"state": "pending"})
	owner.Post("/owner/rules/revoke", ruleWith(owner, "user_grant", "run_command")).Refused(403, "passkey_required", "")
}

func TestChangingABoundDoesNotBringARevokedDefaultBack(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent := owner.Pair()
	policy := func(bound int) string {
		return kit.JSON(object{"default_policies": []object{{"capability": "tip", "constraints": object{"amount.value": object{"max": bound}}}}})
	}
	owner.Apply(agent, tipSettings)
	owner.Apply(agent, policy(5))
	owner.Post("/owner/rules/revoke", ruleWith(owner, "host_policy", "tip")).Want(204)
	owner.Apply(agent, policy(4))
	outcome(owner, agent, kit.Tip(1)).Has(t, object{"state": "pending"})
}

func TestLoweringPlainQuestionsDoesNotAnswerThemAll(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent := owner.Pair()
	owner.Apply(agent, `{"capabilities": [{"name": "request_approval", "approval_strength": "none"}]}`)
	outcome(owner, agent, nil).Has(t, object{"state": "pending"})
}

func TestNarrowingReachesWhatWasGrantedBefore(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent := owner.Pair()
	owner.Apply(agent, `{"resources": [{"id": "https://shop.example", "scopes": ["cart:read"]}]}`)
	client := owner.Register(nil)
	id := client.Ask(object{"scope": "openid cart:read", "resource": "https://shop.example"})
	owner.Click(id).Want(204)
	refreshToken := client.Poll(id).OK().Text("refresh_token")
	owner.Apply(agent, `{"resources": []}`)
	client.Refresh(refreshToken, nil).Refused(400, "invalid_grant", "")

	id = agent.Ask(runCommand("rm"))
	owner.Click(id).Want(204)
	token := agent.Poll(id).OK().Text("access_token")
	agent.Narrow(token, nil).Want(200)
	owner.Post("/owner/rules", object{"effect": "deny", "terms": object{"capability": "run_command"}}).Want(204)
	agent.Narrow(token, nil).Want(400)
}

func TestRestrictionsAreNotPassedByLeavingThingsOut(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent := owner.Pair()
	unlisted := object{"capability": "tool_call", "constraints": []object{{"field": "tool", "op": "not_in", "value": `["ls"]`}}}
	owner.Post("/owner/rules", object{"effect": "deny", "terms": unlisted}).Want(204)
	for name, request := range map[string]object{
		"no details": {"scope": "openid tool_call"},
		"no tool":    {"authorization_details": []object{{"type": "tool_call"}}},
	} {
		t.Run(name, func(t *testing.T) {
			owner, agent := browserIn(t, owner), agent.In(t)
			outcome(owner, agent, request).Has(t, object{"strength": "biometric"})
		})
	}
}
