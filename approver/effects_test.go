package approver_test

import (
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

func runLine(line string) object {
	return object{"authorization_details": []object{{"type": "run_command", "command": line, "cwd": "/p"}}}
}

func saveChoice(owner *kit.Browser, id string, index int) {
	path := "/owner/requests/" + id + "/rules"
	owner.Confirm(path, object{"digest": owner.Card(id)["digest"], "rules": owner.List(path)[index]["rules"]}).Want(204)
}

func TestACardSaysWhatACallDoesAndWhyItAsks(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent := owner.Pair()
	owner.Card(agent.Ask(runLine("ls; rm src/a src/b src/c"))).Has(t, object{
		"document.project": "/p", "document.effects.0": object{"class": "risky", "kind": "delete", "says": "Deletes 3 files in src"},
		"document.reason": "This asks because it involves deleting, and no rule names just that.", "needs_passkey": false,
	})
	dangerous := agent.Ask(runLine("git push -f origin main"))
	owner.Card(dangerous).Has(t, object{"needs_passkey": true, "document.effects.0.says": "Force-pushes main to origin"})
	owner.Get("/owner/requests/"+dangerous+"/rules").Refused(409, "not_learnable", "")
	stranger := owner.Register(nil)
	owner.Card(stranger.Ask(runLine("sudo ls"))).Has(t, object{"needs_passkey": true})
}

func TestTheRuleForAProjectExpiresAndCanBeRevoked(t *testing.T) {
	owner := kit.Real(t).Owner()
	agent := owner.Pair()
	saveChoice(owner, agent.Ask(runLine("go test")), 2)
	outcome(owner, agent, runLine("make lint && git commit -am Lint")).Has(t, object{"state": "approved"})
	listed := owner.List("/owner/rules")[0].Has(t, object{"use.count": 2})
	if listed.Text("terms.expires_at") == "" {
		t.Error("the rule has no end")
	}
	for _, choice := range owner.List("/owner/requests/" + agent.Ask(runLine("rm a")) + "/rules") {
		if choice.Text("kind") == "project" {
			t.Error("a project that is trusted is offered again")
		}
	}
	owner.Post("/owner/rules/revoke", ruleNamed(listed)).Want(204)
	outcome(owner, agent, runLine("make lint")).Has(t, object{"state": "pending"})
}

func TestWithoutAPasskeyEveryCallCanStillBeApproved(t *testing.T) {
	owner := kit.Real(t).ClickOnlyOwner()
	agent := owner.Pair()
	constraints := []object{{"field": "argv", "op": "starts_with", "value": `["rm"]`}}
	owner.Post("/owner/rules", object{"effect": "deny", "terms": object{"capability": "run_command", "constraints": constraints}}).Want(204)
	for line, asksTwice := range map[string]any{`"$VENV/bin/python" a.py`: nil, "$PROGRAM a": true, "npm publish": true} {
		t.Run(line, func(t *testing.T) {
			owner, agent := browserIn(t, owner), agent.In(t)
			id := agent.Ask(runLine(line))
			owner.Card(id).Has(t, object{"needs_passkey": false, "document.confirm_twice": asksTwice})
			owner.Click(id).Want(204)
		})
	}
}
