package proposal_test

import (
	"encoding/json"
	"net/http"
	"slices"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/protocol/proposal"
)

// One parameter of a sound proposal is replaced. It is refused, or else the owner gets a policy to judge.
func FuzzParameters(f *testing.F) {
	names := append([]string{"authorization_details", "resource", "scope"}, proposal.Parameters...)
	for name, value := range map[string]string{
		"agent_operation_proposal": kit.AtMost(5), "context": `{"a":[1.50]}`, "policy_proposal": kit.JSON(kit.Rego(kit.AtMost(5))), "policy_lifetime": "60",
		"agent_user_binding_proposal": `{"user_identity_token":"e30.e30.","device_fingerprint":"a"}`, "delegation_allowed": "true", "operation_summary": "Shop",
		"authorization_details": kit.JSON([]object{{"type": "rego_policy", "policy": kit.Rego(kit.AtMost(5)), "actions": []string{"a"}, "locations": []string{kit.Shop}}}),
	} {
		f.Add(uint8(slices.Index(names, name)), value)
	}
	market := kit.NewMarket(f, nil)
	f.Fuzz(func(t *testing.T, which uint8, value string) {
		app, name := market.App.In(t), names[int(which)%len(names)]
		form := market.Operation(object{"scope": "openid cart:write"})
		if name == "policy_proposal" || name == "authorization_details" {
			form = form.With(object{"agent_operation_proposal": nil, "context": nil})
		}
		got := app.Request(form.With(object{name: value}))
		if got.Status/100 == 4 {
			return
		}
		id := got.OK().Text("auth_req_id")
		card := market.In(t).Dashboard().Card(id)
		app.Deny(id)
		if card["state"] != "pending" || card.At("document.operation") == nil {
			t.Errorf("the card is %s", kit.JSON(card))
		}
	})
}

// The trusted issuer signs whatever comes, as the workload's identity.
func FuzzWorkloadClaims(f *testing.F) {
	f.Add(`{}`)
	f.Add(`{"sub":"spiffe://agents.example/a","sub_profile":"ai_agent","act":{"sub":"b","iss":"c"},"aud":["d"],"nbf":1,"cnf":{"jkt":"e"}}`)
	market := kit.NewMarket(f, nil)
	f.Fuzz(func(t *testing.T, text string) {
		var changes object
		if json.Unmarshal([]byte(text), &changes) != nil {
			return
		}
		wit := market.Issue("wit+jwt", kit.Claims(market.WIT(kit.Buyer, market.App.Key)).With(changes))
		parties := object{"user_identity_token": market.Issue("JWT", nil), "agent_workload_token": wit}
		if got := market.App.In(t).Push(market.Operation(object{"agent_user_binding_proposal": parties})); got.Status >= http.StatusInternalServerError {
			t.Errorf("got %d %s", got.Status, got.Body)
		}
	})
}
