package approver_test

import (
	"fmt"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

const localShop = "http://localhost:9"

func TestDelegationIsTheOwnersChoice(t *testing.T) {
	s := kit.Real(t)
	owner := s.Owner()
	bot := s.Register(nil).WithKey(kit.NewKey())
	for _, chosen := range []bool{false, true} {
		t.Run(fmt.Sprintf("chosen=%v", chosen), func(t *testing.T) {
			owner, bot := browserIn(t, owner), bot.In(t)
			id := bot.Ask(kit.Object{"policy_proposal": kit.Rego(kit.AtMost(50)), "delegation_allowed": "true"})
			card := owner.Card(id)
			digest := map[bool]string{false: card.Text("digest"), true: card.Text("delegation.digest")}[chosen]
			owner.Post("/owner/requests/"+id+"/approve", kit.Object{"digest": digest}).Want(204)
			claims := kit.Claims(bot.Poll(id).OK().Text("access_token"))
			claims.Has(t, kit.Object{"evidence.user_confirmation.user_action": "confirmed_via_button_click", "evidence.user_confirmation.display_digest": digest})
			quoted := strings.Contains(claims.Text("evidence.user_confirmation.displayed_content"), card.Text("delegation.text"))
			if (claims["delegation_allowed"] == true) != chosen || quoted != chosen {
				t.Errorf("chosen=%v, and the token is %v", chosen, claims)
			}
		})
	}
}

func TestAPasskeySignsTheChoiceToo(t *testing.T) {
	s := kit.Real(t)
	owner := s.Owner()
	bot := s.Register(nil).WithKey(kit.NewKey())
	id := bot.Ask(kit.Object{"policy_proposal": kit.Rego(kit.AtMost(50)), "acr_values": "urn:assent:acr:biometric"})
	path, plain := owner.Approval(id)
	delegating := kit.Object{"digest": owner.Card(id).Text("delegation.digest")}
	if swapped := owner.Post(path, delegating, owner.Passkey.Assert(owner.Post(path, plain))); swapped.Status < 400 {
		t.Fatal("an assertion for the plain card allowed delegation")
	}
	owner.Confirm(path, delegating).Want(204)
	kit.Claims(bot.Poll(id).OK().Text("access_token")).Has(t, kit.Object{"delegation_allowed": true, "evidence.user_confirmation.user_action": "confirmed_via_passkey"})
	bot.Post(kit.ReceiptPath, kit.Object{"auth_req_id": id}).OK().Has(t, kit.Object{"receipt.document.abilities": []string{"delegate"}})
}

func TestTheOwnerIssuesTokensWithAPasskey(t *testing.T) {
	s := kit.Real(t)
	owner := s.Owner()
	key := kit.NewKey().Public().Thumbprint()
	for level, more := range map[string]kit.Object{"A": nil, "B": {"policy": kit.AtMost(50), "key": key}} {
		t.Run("level "+level, func(t *testing.T) {
			s, owner := s.In(t), browserIn(t, owner)
			id := owner.Post("/owner/tokens", kit.Object{"name": "Lamp", "resource": localShop, "scope": "light", "days": 90}.With(more)).OK().Text("document.request_id")
			collect := "/owner/tokens/" + id + "/collect"
			owner.Click(id).Refused(403, "passkey_required", "")
			owner.Post(collect, nil).Refused(409, "not_approved", "pending")
			owner.Confirm(owner.Approval(id)).Want(204)
			s.Stranger().Post(collect, nil).Want(401)
			claims := kit.Claims(owner.Post(collect, nil).OK().Has(t, kit.Object{"expires_in": 90 * 86400}).Text("access_token"))
			claims.Has(t, kit.Object{"aud": localShop, "scope": "light", "assent_deployment.token": level, "cnf.jkt": more["key"], "delegation_allowed": nil})
			if (claims["policy_ref"] != nil) != (level == "B") || (claims["evidence"] != nil) != (level == "B") {
				t.Errorf("only level B has a policy and evidence: %v", claims)
			}
			owner.Post(collect, nil).Refused(409, "not_approved", "once")
		})
	}
	owner.Get("/owner/tokens").OK().Has(t, kit.Object{"operations.1.document.binding_message": "Lamp", "operations.2": nil})
}

func TestAnIssuedTokenOutlivesALogoutAndNotItsRevocation(t *testing.T) {
	m := kit.NewMarket(t, nil)
	owner := m.Dashboard()
	wanted := kit.Object{"name": "Nightly", "resource": kit.Shop, "days": 30, "agent": kit.Buyer, "key": m.App.Key.Public().Thumbprint()}
	id := owner.Post("/owner/tokens", wanted).OK().Text("document.request_id")
	m.Approve(id)
	token := owner.Post("/owner/tokens/"+id+"/collect", nil).OK().Text("access_token")
	m.Dashboard().Post("/owner/log-out", nil).Want(204)
	m.Advance(29 * 86400)
	m.Till.Introspect(token).Has(t, kit.Object{"active": true, "act.sub": kit.Buyer, "assent_deployment": kit.Object{"identity": 1, "token": "A"}})
	m.Dashboard().Post("/owner/tokens/revoke", kit.Object{"id": id}).Want(204)
	m.Till.Introspect(token).Has(t, kit.Object{"active": false})

	owner = m.Dashboard()
	for cause, changes := range map[string]kit.Object{
		"needs a name": {"name": " "}, "other than Assent": {"resource": m.URL}, "365 days": {"days": 366}, "thumbprint": {"key": "short"},
		"the agent must be": {"agent": "nobody"}, "line 1": {"policy": "allow"},
	} {
		t.Run(cause, func(t *testing.T) {
			browserIn(t, owner).Post("/owner/tokens", wanted.With(changes)).Refused(400, "invalid_request", cause)
		})
	}
	owner.Post("/owner/tokens", wanted.With(kit.Object{"scope": "purchase"})).Refused(400, "invalid_scope", "none of Assent's")
	owner.Post("/owner/tokens/"+m.App.Ask(nil)+"/collect", nil).Refused(404, "not_found", "")
	owner.Post("/owner/tokens/revoke", kit.Object{"id": "nothing"}).Refused(404, "not_found", "")
	(&kit.Client{Server: m.Server, ID: "urn:assent:dashboard"}).Request(nil).Refused(401, "invalid_client", "")
}
