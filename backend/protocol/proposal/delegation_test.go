package proposal_test

import (
	"fmt"
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/sdk/wire"
)

var delegable = object{"delegation_allowed": "true"}

func TestDelegationByExchange(t *testing.T) {
	m := kit.NewMarket(t, nil)
	parent, key := m.App.TokenFor(m.Framework(delegable)), kit.NewKey()
	above, part := kit.Claims(parent), object{"scope": "cart:read", "policy_proposal": kit.Rego(kit.AtMost(20)), "operation_summary": "Check stock"}
	m.App.HandOn(parent, m.WIT(kit.Helper, key), part).OK() // and the same again gives another
	child := kit.Claims(m.App.HandOn(parent, m.WIT(kit.Helper, key), part).OK().Text("access_token"))
	child.Has(t, object{
		"sub": above["sub"], "aud": kit.Shop, "scope": "cart:read", "cnf.jkt": key.Public().Thumbprint(), "act.sub": kit.Helper, "act.act": above["act"],
		"evidence": above["evidence"], "audit_trail": above["audit_trail"], "amr": []string{"delegation"}, "delegation_chain.1": nil,
		"delegation_chain.0.delegator_wit": kit.Buyer, "delegation_chain.0.delegatee_wit": kit.Helper, "delegation_chain.0.operation_summary": "Check stock",
		"delegation_chain.0.root_evidence_ref": above.Text("evidence.id"), "policy_ref": above["policy_ref"],
	})
	kit.Send(t, "GET", child.Text("delegation_chain.0.delegated_policy.uri"), "").OK().Has(t, object{"content": kit.AtMost(20)})
	record := unsigned(child.At("delegation_chain.0"))
	wantSigned(t, m, child.Text("delegation_chain.0.as_signature"), record, true)
	if len(record) != 6 {
		t.Errorf("the record must have the draft's six members: %v", record)
	}
	if child["exp"].(float64) >= above["exp"].(float64) || len(m.Pending()) > 0 {
		t.Error("a delegation must end before its parent, and ask nobody")
	}
}

func TestDelegationByPAR(t *testing.T) {
	m := kit.NewMarket(t, nil)
	parent, key := m.App.TokenFor(m.Operation(delegable)), kit.NewKey()
	above := kit.Claims(parent)
	for _, redeemer := range []*kit.Client{m.App, m.App.WithKey(key)} {
		code := m.App.Visit(m.App.Push(object{
			"scope": nil, "subject_token": parent, "requested_sub_operation": kit.AtMost(20),
			"agent_user_binding_proposal": object{"agent_workload_token": m.WIT(kit.Helper, key)},
		})).SentBack().Text("code")
		m.App.WithKey(kit.NewKey()).Redeem(code, nil).Refused(400, "invalid_grant", "another DPoP key")
		token := redeemer.Redeem(code, nil).OK().Text("access_token")
		child := kit.Claims(token).Has(t, object{
			"cnf.jkt": key.Public().Thumbprint(), "agent_identity.issuedTo": above.At("agent_identity.issuedTo"),
			"delegation_chain.0.delegator_jti": above["jti"], "delegation_chain.0.delegator_agent_identity": above["agent_identity"],
		})
		wantSigned(t, m, child.Text("delegation_chain.0.as_signature"), unsigned(child.At("delegation_chain.0")), false)
		if _, err := time.Parse(time.RFC3339, child.Text("delegation_chain.0.delegation_timestamp")); err != nil || child.Text("agent_identity.id") == above.Text("agent_identity.id") {
			t.Errorf("want an RFC 3339 time and a fresh identity: %v", child)
		}
		redeemer.Redeem(code, nil).Refused(400, "invalid_grant", "used before")
		m.Till.Introspect(token).Has(t, object{"active": false})
	}
	m.Till.Introspect(parent).Has(t, object{"active": true})
}

func TestRefusedDelegations(t *testing.T) {
	m := kit.NewMarket(t, object{"actors": []object{{"id": kit.Helper, "may_act_for_owner": true}, {"id": "spiffe://agents.example/theirs", "client_id": "vc"}}})
	parent, key := m.App.TokenFor(m.Framework(delegable.With(object{"scope": "cart:read email"}))), kit.NewKey()
	wit := m.WIT(kit.Helper, key)
	for _, test := range []struct {
		answer      kit.Response
		code, cause string
	}{
		{m.App.HandOn(m.App.TokenFor(m.Framework(nil)), wit, nil), "invalid_grant", "delegation_allowed"}, // whatever standing the delegatee has
		{m.App.WithKey(key).HandOn(parent, wit, nil), "invalid_grant", "another DPoP key"},
		{m.App.WithKey(nil).HandOn(parent, wit, nil), "invalid_dpop_proof", "required"},
		{m.App.HandOn(parent+"x", wit, object{"delegatee_id": kit.Helper}), "invalid_grant", "subject_token"},
		{m.App.HandOn(parent, wit, object{"scope": "cart:write"}), "invalid_scope", "beyond"},
		{m.App.HandOn(parent, wit, object{"scope": "email"}), "invalid_scope", "beyond"},
		{m.App.HandOn(parent, wit, object{"resource": "https://bank.example"}), "invalid_target", "only"},
		{m.App.HandOn(parent, wit, kit.Purchase()), "invalid_authorization_details", "no detail"},
		{m.App.HandOn(parent, wit, object{"policy_proposal": kit.Rego("package agent\nallow {")}), "invalid_request", "line 2"},
		{m.App.HandOn(parent, wit, object{"requested_token_type": wire.TokenTypeIDJAG, "audience": kit.Shop}), "invalid_request", "only an access token"},
		{m.App.HandOn(parent, wit, object{"delegatee_wit": kit.Buyer}), "invalid_request", "more than one"},
		{m.App.HandOn(parent, m.WIT(kit.Buyer, key), nil), "invalid_request", "in the chain already"},
		{m.App.HandOn(parent, m.WIT("spiffe://agents.example/theirs", key), nil), "invalid_request", "to another client"},
		{m.App.HandOn(parent, m.Issue("JWT", object{"sub": kit.Helper, "aud": m.URL}), nil), "invalid_request", "needs cnf"},
		{m.App.HandOn(parent, kit.Sign(kit.NewKey(), "wit+jwt", kit.Claims(wit)), nil), "invalid_request", "no known key"},
		{m.App.HandOn(parent, "", object{"delegatee_wit": kit.Helper}), "invalid_request", "send its workload token"},
		{m.App.HandOn(parent, "", object{"delegatee_id": m.Register(nil).ID}), "invalid_request", "exactly one key"},
	} {
		test.answer.Refused(400, test.code, test.cause)
	}
	last := m.App.HandOn(parent, wit, object{"delegation_allowed": "false"}).OK().Text("access_token")
	m.App.WithKey(key).HandOn(last, m.WIT("spiffe://agents.example/third", key), nil).Refused(400, "invalid_grant", "delegation_allowed")

	plain := m.App.WithKey(nil)
	bearer := plain.TokenFor(m.Framework(delegable).With(object{"agent_user_binding_proposal": nil}))
	m.App.Narrow(bearer, nil).Refused(400, "invalid_target", "its key") // with which any holder could then delegate
	m.Till.HandOn(bearer, wit, nil).Refused(400, "invalid_grant", "another client")
	plain.HandOn(bearer, wit, nil).OK().Has(t, object{"token_type": "DPoP"})
}

func TestAChainHasFiveAgentsAtMost(t *testing.T) {
	m := kit.NewMarket(t, nil)
	token, holder := m.App.TokenFor(m.Framework(delegable)), m.App
	for i := range 4 {
		key := kit.NewKey()
		token = holder.HandOn(token, m.WIT(fmt.Sprint(kit.Helper, i), key), nil).OK().Text("access_token")
		holder = holder.WithKey(key)
	}
	kit.Claims(token).Has(t, object{"delegation_allowed": nil, "delegation_chain.0.delegatee_wit": kit.Helper + "3", "delegation_chain.3.delegator_wit": kit.Buyer})
	holder.HandOn(token, m.WIT(kit.Helper, kit.NewKey()), nil).Refused(400, "invalid_request", "more than 5")

	m = kit.NewMarket(t, object{"max_delegation_depth": 1})
	token = m.App.HandOn(m.App.TokenFor(m.Framework(delegable)), m.WIT(kit.Helper, m.App.Key), nil).OK().Text("access_token")
	m.App.HandOn(token, m.WIT(kit.Helper+"2", m.App.Key), nil).Refused(400, "invalid_request", "maximum delegation depth")
}

func TestTheOwnerEnrolsASelfIssuedDelegateeOnce(t *testing.T) {
	m := kit.NewMarket(t, nil)
	parent, key := m.App.TokenFor(m.Framework(delegable)), kit.NewKey()
	selfIssued := kit.Sign(key, "wit+jwt", kit.Claims(m.WIT(kit.Helper, key)))
	m.App.HandOn(parent, selfIssued, nil).Refused(400, "interaction_required", "")
	m.Advance(600)
	m.App.HandOn(parent, selfIssued, nil).Refused(400, "invalid_grant", "expired")
	m.App.HandOn(parent, selfIssued, nil).Refused(400, "interaction_required", "")
	m.Approve(m.NextPrompt().Text("id"))
	child := kit.Claims(m.App.HandOn(parent, selfIssued, nil).OK().Text("access_token"))
	child.Has(t, object{"assent_deployment.identity": 0, "evidence": kit.Claims(parent)["evidence"]})
	m.App.HandOn(parent, selfIssued, object{"scope": "cart:read"}).OK()

	renamed := object{"agent_workload_token": kit.Sign(key, "wit+jwt", kit.Claims(m.WIT(kit.Buyer, key)))}
	id := m.App.WithKey(key).Ask(object{"policy_proposal": kit.Rego(kit.AtMost(5)), "agent_user_binding_proposal": renamed})
	m.Dashboard().Card(id).Has(t, object{"document.actors.0.name": kit.Helper})
}

func TestADelegateesOwnRestrictionsHold(t *testing.T) {
	m := kit.NewMarket(t, nil)
	parent, toClient := m.App.TokenFor(m.Framework(delegable)), object{"delegatee_id": "vc", "actor_token_type": ""}
	child := m.App.HandOn(parent, "", toClient).OK().Text("access_token")
	m.Till.Introspect(child).Has(t, object{"active": true, "client_id": "vc"})
	m.Dashboard().Post("/owner/rules", object{"effect": "deny", "client_id": "vc", "terms": object{"capability": "rego_policy"}}).Want(204)
	m.Till.Introspect(child).Has(t, object{"active": false})
	m.App.HandOn(parent, "", toClient).Refused(400, "invalid_grant", "denies")
}

func TestRevokingTheFirstAgentStopsAll(t *testing.T) {
	for name, revoke := range map[string]func(m kit.Market, parent string){
		"its token": func(m kit.Market, parent string) { m.App.Post(kit.RevokePath, object{"token": parent}).OK() },
		"its approval": func(m kit.Market, _ string) {
			listed := m.Dashboard().Get("/owner/tokens").OK().Has(m.T, object{"operations.1": nil})
			m.Dashboard().Post("/owner/tokens/revoke", object{"id": listed.Text("operations.0.document.request_id")}).Want(204)
		},
		"the actor": func(m kit.Market, _ string) {
			m.Dashboard().Post("/owner/actors/revoke", object{"id": m.Dashboard().List("/owner/actors")[0]["key"]}).Want(204)
		},
		"its client": func(m kit.Market, _ string) {
			m.Dashboard().Post("/owner/clients/revoke", object{"id": "app"}).Want(204)
		},
		"time": func(m kit.Market, _ string) { m.Advance(3600) },
	} {
		t.Run(name, func(t *testing.T) {
			m := kit.NewMarket(t, nil)
			parent, key := m.App.TokenFor(m.Framework(delegable)), kit.NewKey()
			child := m.App.HandOn(parent, m.WIT(kit.Helper, key), nil).OK().Text("access_token")
			code := m.App.Visit(m.App.Push(object{"scope": nil, "subject_token": parent, "actor_token": m.WIT(kit.Helper, key)})).SentBack().Text("code")
			m.Till.Introspect(child).Has(t, object{"active": true})
			revoke(m, parent)
			m.Till.Introspect(parent).Has(t, object{"active": false})
			m.Dashboard().Get("/owner/tokens").OK().Has(t, object{"operations": []object{}})
			m.Till.Introspect(child).Has(t, object{"active": false})
			if late := m.App.Redeem(code, nil); late.Status == 200 {
				t.Errorf("a delegation was redeemed after its parent ended: %s", late.Body)
			}
		})
	}
}
