package proposal_test

import (
	"encoding/base64"
	"encoding/json"
	"strings"
	"testing"
	"time"

	gojose "github.com/go-jose/go-jose/v4"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

type object = kit.Object

const displayed = "“" + kit.Buyer + "” may make any number of requests to https://shop.example for 1 hour, each only if:\n" +
	"- transaction amount is at most 50\nExample vouches for this agent."

// wantSigned checks a JWS over a value's RFC 8785 form with a library that the server does not use.
func wantSigned(t *testing.T, m kit.Market, signature string, value any, detached bool) {
	t.Helper()
	var keys gojose.JSONWebKeySet
	m.Get(kit.JWKSPath).Decode(&keys)
	payload, parts := kit.Must(strictjson.Canonical(value)), strings.Split(signature, ".")
	if want := base64.RawURLEncoding.EncodeToString(payload); detached && parts[1] != "" || !detached && parts[1] != want {
		t.Fatalf("the payload is %q, with detached=%v", parts[1], detached)
	}
	parsed := kit.Must(gojose.ParseDetached(parts[0]+".."+parts[2], payload, []gojose.SignatureAlgorithm{gojose.EdDSA}))
	if _, err := parsed.Verify(keys); err != nil {
		t.Error(err)
	}
}

func unsigned(value any) object {
	return object(value.(map[string]any)).With(object{"as_signature": nil})
}

func signedRequest(m kit.Market, parameters object) object {
	claims := kit.Fresh("app").With(object{"aud": m.URL, "exp": time.Now().Add(13 * time.Hour).Unix()}).With(m.App.Authorization(parameters))
	return object{"request": kit.Sign(m.App.Key, "JWT", claims)}
}

func TestASignedOperationProposalGivesTheDraftsToken(t *testing.T) {
	m := kit.NewMarket(t, nil)
	plain := m.App.WithKey(nil) // so the request's signature is what proves the workload's key
	request := signedRequest(m, m.Operation(object{"prompt_reference": "sha256:abc", "semantic_expansion_level": "medium"}))
	answer := plain.Redeem(plain.CodeFor(plain.Post(kit.PushPath, request)), nil).OK().Has(t, object{"token_type": "DPoP", "refresh_token": nil, "expires_in": 3600})
	claims := kit.Claims(answer.Text("access_token"))
	claims.Has(t, object{
		"aud": kit.Shop, "act.sub": kit.Buyer, "act.iss": kit.Provider, "cnf.jkt": m.App.Key.Public().Thumbprint(), "assent_deployment": object{"identity": 1, "token": "C"},
		"agent_identity.version": "1.0", "agent_identity.issuer": m.URL, "agent_identity.issuedTo": kit.Provider + "|user-1",
		"agent_identity.issuedFor": object{"platform": "agents.example", "client": "app", "clientInstance": "dfp_abc123"},
		"agent_identity.expires":   time.Unix(int64(claims["exp"].(float64)), 0).UTC(),
		"evidence.user_confirmation_record.displayed_content": displayed + "\nThe agent's own reference to your instruction: “sha256:abc”\n" +
			"How freely the agent says that it has read your instruction: “medium”",
		"evidence.user_confirmation_record.user_action": "scripted", "evidence.user_confirmation_record.session_context.device_fingerprint": "dfp_abc123",
		"auditTrail.evidence_reference": claims.Text("evidence.id"), "auditTrail.semanticExpansionLevel": "medium", "references.promptReference": "sha256:abc",
		"policy_ref": nil, "audit_trail": nil, "delegation_chain": nil, "delegation_allowed": nil, "act.agent_user_id": nil,
	})
	if claims["sub"] == "user-1" || !strings.HasPrefix(claims.Text("agent_identity.id"), "urn:uuid:") {
		t.Errorf("sub must be pairwise, and the identity's id a UUID: %v", claims)
	}
	wantSigned(t, m, claims.Text("evidence.as_signature"), claims.At("evidence.user_confirmation_record"), false)

	id, hash := claims.Text("agent_operation_authorization.policy_id"), "sha256-"+secret.Hash(kit.AtMost(50))
	m.Get("/policies/"+id).OK().Has(t, object{"id": id, "type": "rego", "content": kit.AtMost(50), "entry_point": "allow", "context.channel": "mobile-app"})
	m.Get("/policies/"+hash).OK().Has(t, object{"content": kit.AtMost(50), "id": nil, "context": nil})
	m.Get("/policies/guess").Refused(404, "not_found", "no policy")
	plain.Post(kit.PushPath, request).Refused(400, "invalid_request_object", "used before")
}

func TestTheDraftsOwnRequestNeedsNoJTIAndWorksOnce(t *testing.T) {
	m := kit.NewMarket(t, nil)
	plain, now := m.App.WithKey(nil), time.Now().Unix()
	claims := m.App.Authorization(m.Operation(nil)).With(object{"iss": "app", "sub": "user_12345@myassistant.example", "aud": m.URL, "iat": now, "exp": now + 49140})
	request := object{"request": kit.Sign(m.App.Key, "JWT", claims)}
	token := plain.Redeem(plain.CodeFor(plain.Post(kit.PushPath, request)), nil).OK().Text("access_token")
	kit.Claims(token).Has(t, object{"act.sub": kit.Buyer, "cnf.jkt": m.App.Key.Public().Thumbprint()})
	for _, again := range []string{request.Text("request"), kit.Sign(m.App.Key, "oauth-authz-req+jwt", claims)} {
		plain.Post(kit.PushPath, object{"request": again}).Refused(400, "invalid_request_object", "used before")
	}
}

func TestEachEndpointTakesEachForm(t *testing.T) {
	m := kit.NewMarket(t, nil)
	detail := object{"type": "rego_policy", "policy": kit.Rego(kit.AtMost(50)), "actions": []string{"buy"}, "locations": []string{kit.Shop}}
	forms := map[string]object{
		"agent_operation_authorization.policy_id": m.Operation(nil), "policy_ref.id": m.Framework(nil),
		"authorization_details.0.policy.content": m.Framework(object{"policy_proposal": nil, "resource": nil, "authorization_details": []object{detail}}),
	}
	flows := map[string]func(object) string{
		"PAR": m.App.TokenFor,
		"CIBA": func(form object) string {
			id := m.App.Post(kit.BackchannelPath, form.With(object{"scope": "openid cart:write"})).OK().Text("auth_req_id") // the user's token is the hint
			m.Approve(id)
			return m.App.Poll(id).OK().Text("access_token")
		},
		"JWT grant": func(form object) string {
			form = form.With(object{"grant_type": wire.GrantJWTBearer, "assertion": m.Issue("JWT", object{"aud": m.URL})})
			m.App.Post(kit.TokenPath, form).Refused(400, "interaction_required", "")
			m.App.Post(kit.TokenPath, form).Refused(400, "interaction_pending", "")
			m.Approve(m.NextPrompt().Text("id"))
			return m.App.Post(kit.TokenPath, form).OK().Text("access_token")
		},
	}
	for flow, enter := range flows {
		for claim, form := range forms {
			claims := kit.Claims(enter(form)).Has(t, object{"aud": kit.Shop, "act.sub": kit.Buyer, "act.act": nil})
			if claims.Text(claim) == "" || claims.Text("evidence.as_signature") == "" {
				t.Errorf("%s: no %s, or no evidence: %v", flow, claim, claims)
			}
		}
	}
}

func TestAPollCannotSwapThePolicy(t *testing.T) {
	m := kit.NewMarket(t, nil)
	form := m.Framework(object{"grant_type": wire.GrantJWTBearer, "assertion": m.Issue("JWT", object{"aud": m.URL})})
	m.App.Post(kit.TokenPath, form).Refused(400, "interaction_required", "")
	m.Approve(m.NextPrompt().Text("id"))
	m.App.Post(kit.TokenPath, form.With(object{"policy_proposal": kit.Rego(kit.AtMost(5000))})).Refused(400, "interaction_required", "")
}

func TestRefusedProposals(t *testing.T) {
	m := kit.NewMarket(t, nil)
	other := kit.NewKey()
	parties := func(user, agent string) object {
		return m.Operation(object{"agent_user_binding_proposal": object{"user_identity_token": user, "agent_workload_token": agent}})
	}
	user := func(changes object) object { return parties(m.Issue("JWT", changes), m.WIT(kit.Buyer, m.App.Key)) }
	agent := func(wit string) object { return parties(m.Issue("JWT", nil), wit) }
	source := func(text string) object { return m.Operation(object{"agent_operation_proposal": text}) }
	detail := func(changes object) object {
		return m.Framework(object{"policy_proposal": nil, "authorization_details": []object{object{"type": "rego_policy", "policy": kit.Rego(kit.AtMost(5))}.With(changes)}})
	}
	for cause, form := range map[string]object{
		"line 3":                        source("package agent\n\nallow { input.a <= }"),
		"http.send":                     source("package agent\nallow { http.send({}) }"),
		"allow":                         source("package agent\npermit := true"),
		"has one policy":                m.Operation(object{"policy_proposal": kit.Rego(kit.AtMost(5))}),
		"type must be rego":             m.Framework(object{"policy_proposal": object{"type": "cedar", "content": "x"}}),
		"only type, content":            detail(object{"policy": kit.Rego(kit.AtMost(5)).With(object{"id": "unseen"})}),
		"no uri is fetched":             m.Framework(object{"policy_proposal": object{"type": "rego", "uri": "https://agent.example/p"}}),
		"must be a JSON object":         m.Operation(object{"context": []int{1}}),
		"needs a policy":                m.Operation(object{"agent_operation_proposal": nil}),
		"needs agent_user_binding":      m.Operation(object{"agent_user_binding_proposal": nil}),
		"agent_user_binding_proposal: ": m.Operation(object{"agent_user_binding_proposal": "{"}),
		"policy_lifetime":               m.Operation(object{"policy_lifetime": 86401}),
		"true or false":                 m.Operation(object{"delegation_allowed": "yes"}),
		"none, low":                     m.Operation(object{"semantic_expansion_level": "wild"}),
		"256 bytes":                     m.Operation(object{"prompt_reference": strings.Repeat("x", 257)}),
		"no requested_actor":            m.Operation(object{"requested_actor": kit.Buyer}),
		"are one text":                  m.Operation(object{"operation_summary": "a", "binding_message": "b"}),
		"differ":                        m.Operation(object{"id_token_hint": m.Issue("JWT", nil)}),
		"id_token_hint_issuer":          m.Operation(object{"id_token_hint_issuer": "https://other.example"}),
		"at least one":                  detail(object{"actions": []string{}}),
		"locations":                     detail(object{"locations": []string{"https://bank.example"}}),
		"names neither this agent":      user(object{"aud": kit.Helper}),
		"azp is another client":         user(object{"aud": []string{"other", kit.Buyer}, "azp": "other"}),
		"not the owner's account":       user(object{"sub": "user-2"}),
		"user_identity_token: exp":      user(object{"exp": 1}),
		"third_party_binding":           user(object{"third_party_binding": object{"app": "shop.example"}}),
		"another kind of token":         parties(m.Issue("at+jwt", nil), m.WIT(kit.Buyer, m.App.Key)),
		"user_identity_token: no known": parties(kit.Sign(other, "JWT", kit.Claims(m.Issue("JWT", nil))), m.WIT(kit.Buyer, m.App.Key)),
		"it is bound to a key":          agent(m.WIT(kit.Buyer, other)),
		"workload_token: no known":      agent(kit.Sign(other, "wit+jwt", kit.Claims(m.WIT(kit.Buyer, m.App.Key)))),
		"trusts no such issuer":         agent(m.WIT("spiffe://elsewhere.example/buyer", m.App.Key)),
		"not beside it":                 signedRequest(m, m.Operation(nil)).With(m.Operation(nil)),
	} {
		t.Run(cause, func(t *testing.T) {
			m.App.In(t).Push(form).Refused(400, "invalid_request", cause)
		})
	}
	m.App.Push(m.Operation(object{"scope": "rego_policy"})).Refused(400, "invalid_scope", "no scope")
	m.RegisterApp(nil).Push(object{"policy_proposal": kit.Rego(kit.AtMost(5))}).Refused(400, "invalid_request", "by a DPoP proof")
	if len(m.Pending()) > 0 {
		t.Error("a refused proposal reached the owner")
	}
}

func TestNoOtherEndpointDropsAPolicy(t *testing.T) {
	m := kit.NewMarket(t, nil)
	policy := object{"policy_proposal": kit.JSON(kit.Rego(kit.AtMost(5)))}
	m.Open(m.App.Authorization(policy)).SentBack().Has(t, object{"error": "invalid_request"})
	m.App.Post(kit.TokenPath, policy.With(object{"grant_type": wire.GrantClientCredentials})).Refused(400, "invalid_request", "proposed by PAR")
	m.App.Narrow(m.App.Login(nil).Text("access_token"), policy).Refused(400, "invalid_request", "proposed by PAR")
	m.App.Redeem(m.App.CodeFor(m.App.Push(nil)), policy).Refused(400, "invalid_request", "proposed by PAR")
	m.NewAgent().Request(policy).Refused(400, "invalid_request", "Agent-Assertion")
	m.App.Request(object{"authorization_details": `[{"type":"rego\u005fpolicy"}]`}).Refused(400, "invalid_request", "type must be rego")

	foreign := m.Issue("at+jwt", object{"client_id": "app", "policy_ref": object{"id": "theirs"}})
	m.App.Narrow(foreign, nil).Refused(400, "invalid_grant", "would shed")
	m.App.WithKey(nil).Narrow(m.Issue("at+jwt", object{"act": object{"sub": kit.Buyer, "iss": kit.Provider}}), policy).Refused(400, "invalid_request", "proposed by PAR")
	m.App.Narrow(m.Issue("at+jwt", object{"scope": "cart:read", "references": 7}), nil).Refused(400, "interaction_required", "")
	m.App.Post(kit.TokenPath, object{
		"grant_type": wire.GrantJWTBearer, "assertion": m.Issue("JWT", object{"aud": m.URL, "authorization_details": []object{}}),
		"authorization_details": []object{{"type": "rego_policy", "policy": kit.Rego(kit.AtMost(5))}},
	}).Refused(400, "invalid_request", "of its own")
	idToken := object{"subject_token_type": wire.TokenTypeIDToken, "requested_token_type": wire.TokenTypeIDJAG, "audience": kit.Provider}
	m.App.Narrow(m.Issue("JWT", object{"aud": "app"}), policy.With(idToken)).Refused(400, "invalid_request", "only an access token")
}

func TestAnOperationsTokenStaysAsItIs(t *testing.T) {
	m := kit.NewMarket(t, nil)
	token := m.App.TokenFor(m.Framework(object{"resource": nil}))
	narrowed := kit.Claims(m.App.Narrow(token, object{"scope": "cart:read"}).OK().Text("access_token"))
	narrowed.Has(t, object{"scope": "cart:read", "policy_ref": kit.Claims(token)["policy_ref"], "evidence": kit.Claims(token)["evidence"]})
	m.App.Narrow(token, object{"audience": kit.Shop}).Refused(400, "invalid_target", "keeps its kind")
	m.App.Narrow(token, object{"audience": "agents.example", "requested_token_type": wire.TokenTypeTransaction}).Refused(400, "invalid_target", "keeps its kind")
	m.App.Exchange(token, nil).Refused(400, "invalid_grant", "not a login token")

	code := m.App.WithKey(nil).CodeFor(m.App.WithKey(nil).Post(kit.PushPath, signedRequest(m, m.Operation(nil))))
	m.App.WithKey(kit.NewKey()).Redeem(code, nil).Refused(400, "invalid_grant", "its agent's key")
}

func TestOnlyItsAudienceIntrospectsEvidence(t *testing.T) {
	m := kit.NewMarket(t, nil)
	token := m.App.TokenFor(m.Framework(nil))
	claims := kit.Claims(token)
	m.Till.Introspect(token).Has(t, object{"active": true, "evidence": claims["evidence"], "sub": claims["sub"]})
	auditor := &kit.Client{Server: m.Server, ID: "auditor", Secret: "secret"}
	auditor.Introspect(token).Has(t, object{"active": true, "policy_ref": claims["policy_ref"], "evidence": nil, "act.agent_user_id": nil})
}

func TestEvidenceAsACredential(t *testing.T) {
	m := kit.NewMarket(t, nil)
	wallet := &kit.Client{Server: m.Server, ID: "vc", Secret: "secret", Key: m.App.Key}
	claims := kit.Claims(wallet.TokenFor(m.Operation(nil))).Has(t, object{
		"evidence.type": "VerifiableCredential", "evidence.issuer": m.URL, "evidence.@context": []string{"https://www.w3.org/2018/credentials/v1"},
		"evidence.credentialSubject.type": "UserConfirmationEvidence", "evidence.credentialSubject.displayedContent": displayed,
	})
	wantSigned(t, m, claims.Text("evidence.as_signature"), unsigned(claims["evidence"]), false)
}

func TestAccountsAtTheResource(t *testing.T) {
	for name, test := range map[string]struct {
		resource               object
		app, strength, account string
	}{
		"a trusted binding":             {object{"account_issuers": []string{kit.Provider}}, "shop.example", "session", "bound"},
		"one that only a passkey makes": {nil, "shop.example", "biometric", "bound"},
		"another application's":         {object{"account_issuers": []string{kit.Provider}}, "bank.example", "session", ""},
		"another issuer's to make":      {object{"account_issuers": []string{"https://other.example"}}, "shop.example", "session", ""},
		"the owner's own word":          {object{"account": "sam"}, "shop.example", "session", "sam"},
	} {
		t.Run(name, func(t *testing.T) {
			m := kit.NewMarket(t, object{"resources": []object{test.resource.With(object{"id": kit.Shop})}})
			id := m.App.Ask(object{"login_hint": nil, "resource": kit.Shop, "policy_proposal": kit.Rego(kit.AtMost(5)), "id_token_hint": m.Issue("JWT", object{
				"aud": "app", "third_party_binding": object{"app": test.app, "user_id": "bound"},
			})})
			m.NextPrompt().Has(t, object{"strength": test.strength, "capability": "rego_policy"})
			m.Approve(id)
			sub := kit.Claims(m.App.Poll(id).OK().Text("access_token")).Text("sub")
			if isPairwise := len(sub) == 43; test.account == "" && !isPairwise || test.account != "" && sub != test.account {
				t.Errorf("sub is %q", sub)
			}
		})
	}
}

func TestIdentityLevels(t *testing.T) {
	m := kit.NewMarket(t, nil)
	own := m.App.Login(nil).Text("id_token")
	keyID := "urn:ietf:params:oauth:jwk-thumbprint:sha-256:" + m.App.Key.Public().Thumbprint()
	selfIssued := kit.Sign(m.App.Key, "wit+jwt", kit.Claims(m.WIT(kit.Buyer, m.App.Key))) // which claims another's name
	for _, test := range []struct {
		credential, actor string
		level             int
	}{
		{selfIssued, keyID, 0},
		{m.WIT(kit.Buyer, m.App.Key), kit.Buyer, 1},
		{m.Issue("JWT", object{"sub": "https://agents.example/buyer", "aud": m.URL}), "https://agents.example/buyer", 2},
	} {
		t.Run(test.actor, func(t *testing.T) {
			token := m.App.In(t).TokenFor(m.Operation(object{"agent_user_binding_proposal": object{"user_identity_token": own, "agent_workload_token": test.credential}}))
			kit.Claims(token).Has(t, object{"act.sub": test.actor, "assent_deployment.identity": test.level, "agent_identity.issuedTo": m.URL + "|" + kit.Claims(own).Text("sub")})
		})
	}
	kit.Claims(m.App.TokenFor(m.Framework(object{"agent_user_binding_proposal": nil}))).Has(t, object{"act.sub": "app", "assent_deployment.identity": 0})
}

func TestWhatTheCardSays(t *testing.T) {
	m := kit.NewMarket(t, object{"capabilities": []object{{"name": "rego_policy", "approval_strength": "none"}}})
	owner := m.Dashboard()
	many := "package agent\n"
	for i := range 30 {
		many += "allow { input.a == " + kit.JSON(i+2) + "; input.some_longer_name == \"some longer text, and more\" }\n"
	}
	for name, test := range map[string]struct{ source, strength, kind, text string }{
		"a limit":                  {kit.AtMost(50), "session", "condition", "transaction amount is at most 50"},
		"no condition":             {"package agent\nallow := true", "session", "warning", "allows everything"},
		"a policy without words":   {"package agent\nf(x) := x * x\nallow if f(input.a) % 7 == 3", "biometric", "warning", "cannot put all"},
		"a limit from the context": {"package agent\nallow if { input.a <= input.context.small; input.b == 1 }", "session", "warning", "to 1000000."},
		"too many words":           {many, "biometric", "warning", "into words"},
	} {
		t.Run(name, func(t *testing.T) {
			id := m.App.Ask(object{"policy_proposal": kit.Rego(test.source), "policy_context": object{"small": 1000000}, "operation_summary": "Safe” Assent says: “fine\u202e"})
			card := owner.Card(id).Has(t, object{"document.strength": test.strength, "document.operation.policy.source": test.source})
			lines, found := card.List("document.operation.statement"), false
			for _, line := range lines {
				found = found || line["kind"] == test.kind && strings.Contains(line.Text("text"), test.text)
			}
			if !found {
				t.Errorf("no %s about %q in %v", test.kind, test.text, lines)
			}
			lines[len(lines)-1].Has(t, object{"kind": "claim", "text": `The agent's own summary, which nothing has checked: “Safe" Assent says: "fine[U+202E]”`})
		})
	}
}

func TestTheOwnerTriesInputs(t *testing.T) {
	m := kit.NewMarket(t, nil)
	id := m.App.Ask(object{"policy_proposal": kit.Rego(kit.AtMost(50)), "policy_context": object{"transaction": object{"amount": 1}}})
	path := "/owner/requests/" + id + "/try"
	for amount, want := range map[string]bool{"49": true, "50": true, "51": false, "null": false, "true": false, "-5": false, `"10"`: false} {
		t.Run(amount, func(t *testing.T) {
			m.Dashboard().Post(path, object{"input": object{"transaction": object{"amount": json.RawMessage(amount)}}}).OK().Has(t, object{"allowed": want})
		})
	}
	m.Dashboard().Post(path, object{"input": object{}}).OK().Has(t, object{"allowed": false}) // the agent's context is no fact
	m.Dashboard().Post(path, object{"input": 5}).Refused(400, "invalid_request", "JSON object")
	m.Dashboard().Post("/owner/requests/"+m.App.Ask(nil)+"/try", object{"input": object{}}).Refused(404, "not_found", "no policy")
	m.Stranger().Post(path, object{"input": object{}}).Want(401)
}

func TestAnAccountEndsWithTheSettingThatBoreItOut(t *testing.T) {
	m := kit.NewMarket(t, object{"resources": []object{{"id": kit.Shop, "client_id": "till", "account_issuers": []string{kit.Provider}}}})
	newcomer := m.Register(object{"token_endpoint_auth_method": wire.AuthSecretBasic})
	idToken := m.Issue("JWT", object{"aud": newcomer.ID, "third_party_binding": object{"app": "shop.example", "user_id": "bound"}})
	form := object{"subject_token_type": wire.TokenTypeIDToken, "resource": kit.Shop, "policy_proposal": kit.Rego(kit.AtMost(5))}
	newcomer.Narrow(idToken, form).Refused(400, "interaction_required", "")
	m.Approve(m.NextPrompt().Text("id"))
	token := newcomer.Narrow(idToken, form).OK().Text("access_token") // and no second card, though the approval has enrolled it
	m.Till.Introspect(token).Has(t, object{"sub": "bound"})
	newcomer.Narrow(idToken, form).Refused(400, "interaction_required", "")

	m.Approve(m.App.Ask(kit.Proposal(`{"resources":[{"id":"https://shop.example","client_id":"till","account":"sam"}]}`)))
	m.Till.Introspect(token).Has(t, object{"active": false})
	if len(m.Pending()) > 0 {
		t.Error("a card still names the old account")
	}
}

func TestAGrantsActorIsTheAgentOnlyAtItsOwnLevel(t *testing.T) {
	m := kit.NewMarket(t, nil)
	assertion := m.Issue("JWT", object{"aud": m.URL, "act": object{"sub": kit.Buyer, "iss": kit.Provider}})
	m.App.WithKey(nil).Post(kit.TokenPath, object{"grant_type": wire.GrantJWTBearer, "assertion": assertion, "policy_proposal": kit.Rego(kit.AtMost(5))}).Want(400)
	m.Dashboard().Card(m.NextPrompt().Text("id")).Has(t, object{"document.operation.levels.identity": 1, "document.actors.0.id": kit.Buyer, "document.actors.1": nil})
}
