package proposal_test

import (
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/wire"
)

// assistant is the framework's agent: a client whose id is its SPIFFE ID, and that authenticates with its WIT-SVID.
type assistant struct {
	kit.Market
	client *kit.Client
}

func newAssistant(t *testing.T) assistant {
	grants := []string{wire.GrantAuthorizationCode, wire.GrantCIBA, wire.GrantTokenExchange}
	m := kit.NewMarket(t, object{
		"clients": []object{{
			"client_id": kit.Buyer, "spiffe_id": kit.Buyer, "token_endpoint_auth_method": wire.AuthSPIFFEWIT, "redirect_uris": []string{kit.Callback}, "grant_types": grants,
		}},
		"resources": []object{{"id": kit.Shop, "scopes": []string{"cart:write"}, "account_issuers": []string{kit.Provider}}},
	})
	return assistant{m, &kit.Client{Server: m.Server, ID: kit.Buyer}}
}

func (a assistant) svid() kit.Header {
	proof := kit.Sign(a.App.Key, "oauth-client-attestation-pop+jwt", kit.Fresh("").With(object{"aud": a.URL}))
	return kit.Header{"OAuth-Client-Attestation": a.WIT(kit.Buyer, a.App.Key), "OAuth-Client-Attestation-PoP": proof}
}

func (a assistant) hint(changes object) string {
	return a.Issue("JWT", object{"third_party_binding": object{"app": "shop.example", "user_id": "user_12345", "bound_at": 1}}.With(changes))
}

func (a assistant) tokenByPAR(parameters object) string {
	code := a.client.CodeFor(a.client.Push(parameters, a.svid()))
	form := object{"grant_type": wire.GrantAuthorizationCode, "code": code, "redirect_uri": kit.Callback, "code_verifier": kit.Verifier}
	return a.client.Post(kit.TokenPath, form, a.svid()).OK().Text("access_token")
}

func TestTheFrameworksExample(t *testing.T) {
	a := newAssistant(t)
	example := object{
		"scope": nil, "resource": kit.Shop, "id_token_hint": a.hint(nil), "policy_proposal": kit.Rego(kit.AtMost(50)),
		"policy_context": object{"user": object{"id": "user_12345"}, "action": "add_to_cart"},
	}
	began := time.Now().Unix()
	claims := kit.Claims(a.tokenByPAR(example))
	claims.Has(t, object{
		"iss": a.URL, "sub": "user_12345", "aud": kit.Shop, "client_id": kit.Buyer, "act": object{"sub": kit.Buyer, "iss": kit.Provider, "agent_user_id": "user-1"},
		"policy_ref.endpoint": a.URL + "/policies/" + claims.Text("policy_ref.id"), "policy_ref.hash": "sha256-" + secret.Hash(kit.AtMost(50)),
		"evidence.user_confirmation.displayed_content": displayedWithAccount, "evidence.user_confirmation.user_action": "scripted",
		"evidence.user_confirmation.policy_hash": claims.Text("policy_ref.hash"), "audit_trail.evidence_ref": claims.Text("evidence.id"),
		"evidence.session_context": nil, "agent_identity": nil, "auditTrail": nil,
	})
	confirmedAt, _ := claims.At("evidence.user_confirmation.timestamp").(float64)
	if claims.Text("evidence.id") == "" || claims.Text("jti") == "" || int64(confirmedAt) < began || confirmedAt > claims["iat"].(float64) {
		t.Errorf("want a jti, and evidence with an id and the time of the approval: %v", claims)
	}
	wantSigned(t, a.Market, claims.Text("evidence.as_signature"), object{"id": claims.At("evidence.id"), "user_confirmation": claims.At("evidence.user_confirmation")}, true)
	kit.Send(t, "GET", claims.Text("policy_ref.endpoint"), "").OK().Has(t, object{"content": kit.AtMost(50), "context": example["policy_context"]})

	a.client.Push(example).Refused(401, "invalid_client", "OAuth-Client-Attestation")
	a.client.Push(example, a.svid(), kit.Header{"OAuth-Client-Attestation": a.WIT(kit.Helper, a.App.Key)}).Refused(401, "invalid_client", "another client")
	a.client.Push(example, a.svid(), kit.Header{"OAuth-Client-Attestation": a.WIT(kit.Buyer, kit.NewKey())}).Refused(401, "invalid_client", "")
	a.client.Push(example.With(object{"id_token_hint": a.hint(object{"aud": kit.Helper})}), a.svid()).Refused(400, "invalid_request", "names neither")
	a.Open(a.client.Authorization(example)).SentBack().Has(t, object{"error": "invalid_request"})
}

const displayedWithAccount = "“" + kit.Buyer + "” may make any number of requests to https://shop.example for 1 hour, each only if:\n" +
	"- transaction amount is at most 50\nIt acts there as your account “user_12345”.\nExample vouches for this agent."

func TestAnotherIssuersHintNeedsNoPolicy(t *testing.T) {
	a := newAssistant(t)
	plain := object{"scope": "openid cart:write", "resource": kit.Shop, "id_token_hint": a.hint(nil), "delegation_allowed": "true"}
	id := a.client.Ask(plain.With(object{"login_hint": nil}), a.svid())
	a.Dashboard().Card(id).Has(t, object{
		"document.capabilities.0.description": "Let an agent act for you", "document.operation.policy": nil,
		"document.operation.statement.1.text": "It acts there as your account “user_12345”.",
	})
	a.Approve(id)
	for flow, token := range map[string]string{"CIBA": a.client.Poll(id, a.svid()).OK().Text("access_token"), "PAR": a.tokenByPAR(plain)} {
		t.Run(flow, func(t *testing.T) {
			kit.Claims(token).Has(t, object{
				"sub": "user_12345", "aud": kit.Shop, "scope": "openid cart:write", "act.sub": kit.Buyer, "act.agent_user_id": "user-1",
				"policy_ref": nil, "delegation_allowed": nil,
			})
		})
	}
	detailed := a.tokenByPAR(plain.With(object{"authorization_details": []object{{"type": "tool_call"}}}))
	kit.Claims(detailed).Has(t, object{"sub": "user_12345", "authorization_details.0.type": "tool_call"})

	for cause, hint := range map[string]string{
		"trusts no such issuer":   a.hint(object{"iss": "https://elsewhere.example"}),
		"no known key":            kit.Sign(kit.NewKey(), "JWT", kit.Claims(a.hint(nil))),
		"names neither":           a.hint(object{"aud": kit.Helper}),
		"azp is another client":   a.hint(object{"azp": kit.Helper}),
		"not the owner's account": a.hint(object{"sub": "user-2"}),
		"exp has passed":          a.hint(object{"iat": 1, "exp": 2}),
	} {
		t.Run(cause, func(t *testing.T) {
			form := plain.With(object{"id_token_hint": hint})
			a.client.In(t).Push(form, a.svid()).Refused(400, "invalid_request", cause)
			a.client.In(t).Request(form, a.svid()).Refused(400, "invalid_request", cause)
		})
	}
}
