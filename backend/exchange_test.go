package backend_test

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/property"
	"github.com/assent/assent/sdk/wire"
)

const audienceSettings = `{
	"capabilities": [{"name": "tip", "description": "Leave a tip", "approval_strength": "none"}],
	"resources": [{"id": "https://shop.example", "scopes": ["cart:write", "cart:read"], "client_id": "till"}, {"id": "https://bank.example"}],
	"clients": [
		{"client_id": "shop", "client_secret": "s", "grant_types": ["client_credentials"], "scope": "agent:introspect"},
		{"client_id": "monitor", "client_secret": "s", "grant_types": ["client_credentials"], "scope": "agent:introspect cart:read openid purchase"},
		{"client_id": "till", "client_secret": "s"},
		{"client_id": "helper", "agent": true},
		{"client_id": "auditor", "agent_subject_type": "public"},
		{"client_id": "regulator", "agent_subject_type": "public"}
	],
	"max_delegation_depth": 3
}`

func narrowed(agent *kit.Agent, token string, parameters object) string {
	agent.T.Helper()
	return agent.Narrow(token, parameters).OK().Text("access_token")
}

func TestExchangeNarrowsClaimsForItsAudience(t *testing.T) {
	s := kit.Dev(t, audienceSettings)
	agent := s.NewAgent()
	token := agent.Token(kit.Purchase())
	root := kit.Claims(token)

	answer := agent.Narrow(token, object{"audience": "shop"}).OK().Has(t, object{
		"token_type": "DPoP", "issued_token_type": wire.TokenTypeAccessToken, "refresh_token": nil, "id_token": nil,
	})
	claims := verified(t, s, answer.Text("access_token"), "EdDSA", "at+jwt")
	claims.Has(t, object{
		"aud": "shop", "cnf": root["cnf"], "authorization_details.0.merchant": "Acme",
		"agent": nil, "task": nil, "capabilities": nil, "oversight": nil, "audit": nil,
		"delegation": object{"depth": 1, "max_depth": 3, "chain": []any{claims.At("act.sub")}, "parent_jti": root["jti"], "root_jti": root["jti"]},
	})
	for _, foreign := range []string{root.Text("sub"), root.Text("act.sub"), root.Text("audit.trace_id"), agent.SessionID, agent.HostID} {
		if strings.Contains(kit.JSON(claims), foreign) {
			t.Errorf("the token for the shop holds %s", foreign)
		}
	}
	kit.Claims(narrowed(agent, token, object{"audience": "shop"})).Has(t, object{"sub": claims["sub"], "assent_approval": claims.Text("assent_approval")})

	forAgent := kit.Claims(narrowed(agent, agent.Token(kit.Tip(1).With(object{"scope": "openid proof:age"})), object{"audience": "helper", "scope": "openid"}))
	forAgent.Has(t, object{"agent.id": forAgent.At("act.sub"), "task.id": "task-1", "capabilities": []object{{"action": "tip", "constraints": []any{}}}})
}

func TestStableAgentIDsAreAnOptInOfTheirOwn(t *testing.T) {
	agent := kit.Dev(t, audienceSettings).NewAgent()
	token := agent.Token(nil)
	view := func(audience string) object { return kit.Claims(narrowed(agent, token, object{"audience": audience})) }
	auditor, regulator, shop := view("auditor"), view("regulator"), view("shop")
	stable := auditor.Text("act.sub")
	if stable != regulator.Text("act.sub") || stable == shop.Text("act.sub") || stable == agent.SessionID || auditor["sub"] == regulator["sub"] {
		t.Errorf("auditor %v, regulator %v, shop %v", auditor, regulator, shop)
	}
}

func TestExchangeRefusals(t *testing.T) {
	s := kit.Dev(t, audienceSettings)
	agent := s.NewAgent()
	token := agent.Token(kit.Tip(1, 2))
	for _, test := range []struct {
		parameters  object
		code, cause string
	}{
		{object{"scope": "openid email"}, "invalid_scope", "email"},
		{kit.Tip(3), "invalid_authorization_details", "[0] is not one"},
		{kit.Tip(1, 1), "invalid_authorization_details", "[1] is not one"},
		{object{"authorization_details": "{}"}, "invalid_authorization_details", "array"},
		{object{"audience": "nobody"}, "invalid_target", "is no client"},
		{object{"resource": "https://other.example"}, "invalid_target", "neither on loopback"},
		{object{"audience": "shop", "resource": "https://bank.example"}, "invalid_target", "one audience"},
		{object{"max_depth": 4}, "invalid_request", "from 1 to 3"},
	} {
		t.Run(test.code+": "+test.cause, func(t *testing.T) {
			agent.In(t).Narrow(token, test.parameters).Refused(400, test.code, test.cause)
		})
	}
	agent.Narrow(agent.Bootstrap, nil).Refused(400, "invalid_grant", "owner's approval")
	agent.WithKey(nil).Narrow(token, nil).Refused(400, "invalid_dpop_proof", "required")

	unbound := *agent
	unbound.Client = agent.WithKey(nil)
	unbound.Narrow(unbound.Token(nil), nil).Refused(400, "invalid_dpop_proof", "agent's token")

	s.Advance(599)
	agent.Narrow(token, nil).Refused(400, "invalid_grant", "expire")
}

func TestOneApprovalGoesToOnePlace(t *testing.T) {
	agent := kit.Dev(t, audienceSettings).NewAgent()
	token := agent.Token(kit.Tip(1, 2))
	narrowed(agent, token, kit.Tip(1).With(object{"audience": "shop"}))
	agent.Narrow(token, kit.Tip(2).With(object{"audience": "monitor"})).Refused(400, "invalid_target", "has gone to shop")
	narrowed(agent, token, object{"audience": "monitor", "authorization_details": "[]"})

	named := agent.Token(object{"resource": "https://shop.example"})
	agent.Narrow(named, object{"resource": "https://bank.example"}).Refused(400, "invalid_target", "https://shop.example only")
	narrowed(agent, named, object{"audience": "https://shop.example/"})
}

func TestAnApprovalForTheIssuerItselfGoesToOneMerchant(t *testing.T) {
	s := kit.Dev(t, audienceSettings)
	agent := s.NewAgent()
	token := agent.Token(kit.Purchase().With(object{"resource": s.URL}))
	forIssuer := narrowed(agent, token, object{"audience": s.URL}) // which is not its one audience
	kit.Claims(narrowed(agent, forIssuer, object{"audience": "shop"})).Has(t, object{"aud": "shop", "authorization_details.0.merchant": "Acme"})
	narrowed(agent, token, object{"audience": "shop"})
	agent.Narrow(token, object{"resource": "https://bank.example"}).Refused(400, "invalid_target", "has gone to shop")
	agent.Exchange(token, nil).Refused(400, "invalid_grant", "not a login token")
}

func TestDepthAndFamilyRevocation(t *testing.T) {
	agent := kit.Dev(t, audienceSettings).NewAgent()
	family := []string{agent.Token(nil)}
	for range 3 {
		family = append(family, narrowed(agent, family[len(family)-1], nil))
	}
	agent.Narrow(family[3], nil).Refused(400, "invalid_request", "maximum delegation depth of 3")
	cousin := narrowed(agent, family[0], object{"max_depth": 1})
	agent.Narrow(cousin, nil).Refused(400, "invalid_request", "maximum delegation depth of 1")

	agent.Post(kit.RevokePath, object{"token": family[1]}).Want(200)
	for _, descendant := range family[1:] {
		agent.Userinfo(descendant).Refused(401, "invalid_token", "revoked")
	}
	agent.Userinfo(family[0]).Want(200)
	agent.Userinfo(cousin).Want(200)
}

func TestLoginTokenStillBootstrapsAfterAnExchange(t *testing.T) {
	s := kit.Dev(t, "")
	client := s.Register(nil).WithKey(kit.NewKey())
	login := client.Login(object{"resource": s.URL}).Text("access_token")
	forIssuer := client.Narrow(login, object{"audience": s.URL}).OK().Text("access_token")
	kit.Claims(forIssuer).Has(t, object{"scope": "openid", "token_use": nil, "act": nil, "delegation": nil})
	client.AgentFrom(forIssuer).Ask(nil)
}

// isWithin reports whether each item of part is in whole, as often.
func isWithin(part, whole []string) bool {
	for _, item := range part {
		at := slices.Index(whole, item)
		if at < 0 {
			return false
		}
		whole = slices.Delete(slices.Clone(whole), at, at+1)
	}
	return true
}

func rightsOf(answer object) []string {
	rights := strings.Fields(kit.Claims(answer.Text("access_token")).Text("scope"))
	for _, detail := range answer.List("authorization_details") {
		rights = append(rights, kit.JSON(detail))
	}
	return rights
}

func TestExchangeNeverWidens(t *testing.T) {
	s := kit.Dev(t, audienceSettings)
	agent := s.NewAgent()
	scopes := rapid.SliceOfN(rapid.SampledFrom([]string{"openid", "email", "cart:read", "cart:write", "agent:host.register"}), 0, 2)
	details := rapid.SliceOfN(rapid.SampledFrom([]object{{"type": "tip", "amount": 1}, {"type": "tip", "amount": 2}, {"type": "tool_call"}}), 0, 3)
	granted := 0
	property.Check(t, 25, func(t *rapid.T) {
		id := agent.Ask(object{"scope": "openid email cart:read", "authorization_details": details.Draw(t, "approved")})
		s.Approve(id)
		family, paid := []object{agent.Poll(id).OK()}, map[string]bool{}
		for range 8 {
			parent := family[rapid.IntRange(0, len(family)-1).Draw(t, "parent")]
			parameters := object{
				"scope":     strings.Join(scopes.Draw(t, "scopes"), " "),
				"audience":  rapid.SampledFrom([]string{"", "shop", "helper", "https://bank.example", s.URL}).Draw(t, "audience"),
				"max_depth": rapid.SampledFrom([]string{"", "", "", "2", "9"}).Draw(t, "max_depth"),
			}
			if rapid.Bool().Draw(t, "names details") {
				parameters["authorization_details"] = details.Draw(t, "details")
			}
			response := agent.Narrow(parent.Text("access_token"), parameters)
			if response.Status != 200 {
				response.Want(400)
				continue
			}
			child := response.Object()
			was, is := kit.Claims(parent.Text("access_token")), kit.Claims(child.Text("access_token"))
			depth, _ := was.At("delegation.depth").(float64)
			limit, limited := was.At("delegation.max_depth").(float64)
			if strings.Contains(kit.JSON(is["authorization_details"]), "amount") && is.Text("aud") != agent.ID && is.Text("aud") != s.URL {
				paid[is.Text("aud")] = true
			}
			if !isWithin(rightsOf(child), rightsOf(parent)) || is["exp"].(float64) >= was["exp"].(float64) || is.Text("cnf.jkt") != was.Text("cnf.jkt") ||
				is.At("delegation.depth") != depth+1 || depth >= 3 || limited && is.At("delegation.max_depth").(float64) > limit || len(paid) > 1 {
				t.Fatalf("%v became %v", was, is)
			}
			family, granted = append(family, child), granted+1
		}
	})
	if granted < 25 {
		t.Errorf("only %d exchanges were granted", granted)
	}
}
