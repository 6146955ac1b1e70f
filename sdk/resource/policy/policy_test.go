package policy_test

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"regexp"
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/resource"
	"github.com/assent/assent/sdk/resource/policy"
	"github.com/assent/assent/sdk/wire"
)

type object = kit.Object

var delegable = object{"delegation_allowed": "true"}

type shop struct {
	kit.Market
	address string
}

func openShop(t *testing.T) shop {
	m := kit.NewMarket(t, nil)
	guard := kit.Must(resource.New(resource.Config{Issuer: m.URL, Resource: kit.Shop, AllowScripted: true, AllowBearer: true}))
	route := policy.Route{
		Scopes: []string{"cart:write"}, Fields: map[string]wire.InputField{"transaction.amount": {Type: "number", Required: true}},
		Input: func(r *http.Request) (map[string]any, error) {
			amount := json.RawMessage(r.URL.Query().Get("amount"))
			if !json.Valid(amount) {
				return nil, errors.New("no amount")
			}
			return map[string]any{"action": "buy", "transaction": map[string]any{"amount": amount}}, nil
		},
	}
	sell := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprint(w, kit.JSON(object{"consent": policy.From(r.Context())}))
	})
	mux := http.NewServeMux()
	mux.Handle("/cart", policy.Protect(guard, sell, route))
	mux.Handle("/plain", guard.Protect(sell))
	route.AllowPreconfigured = true
	mux.Handle("/lenient", policy.Protect(guard, sell, route))
	route.MinIdentity = wire.IdentityWorkload
	mux.Handle("/strict", policy.Protect(guard, sell, route))
	site := httptest.NewServer(mux)
	t.Cleanup(site.Close)
	return shop{m, site.URL}
}

func (s shop) call(path, token string, key *jose.PrivateKey, amount any) kit.Response {
	header := kit.Header{"Authorization": "Bearer " + token}
	if key != nil {
		header = kit.Presenting(key, token, http.MethodPost, kit.Shop+path)
	}
	return kit.Send(s.T, http.MethodPost, s.address+path+"?amount="+url.QueryEscape(fmt.Sprint(amount)), "", header)
}

func TestAPolicyIsEnforcedAsTheOwnerReadIt(t *testing.T) {
	s := openShop(t)
	wallet := &kit.Client{Server: s.Server, ID: "vc", Secret: "secret", Key: s.App.Key}
	for _, token := range []string{s.App.TokenFor(s.Operation(nil)), s.App.TokenFor(s.Framework(nil)), wallet.TokenFor(s.Framework(nil))} {
		if shown := s.call("/cart", token, s.App.Key, 49).OK().Text("consent.Displayed"); !strings.Contains(shown, "at most 50") {
			t.Errorf("the handler got %q", shown)
		}
		for _, amount := range []any{51, "50.000000000000001", "null", true, -5, `"10"`} {
			s.call("/cart", token, s.App.Key, amount).Refused(403, "insufficient_authorization", "the owner approved")
		}
		s.call("/cart", token, s.App.Key, "").Refused(400, "invalid_request", "no amount")
		s.call("/plain", token, s.App.Key, 1).Refused(401, "invalid_token", "enforces none")
		s.call("/cart", token, kit.NewKey(), 1).Refused(401, "invalid_token", "another key")
	}
}

func TestGuidance(t *testing.T) {
	s := openShop(t)
	want := object{
		"auth_server": s.URL, "resource": kit.Shop, "required_scope": []string{"cart:write"}, "confirmation_required": true,
		"constraints": object{"transaction.amount": object{"type": "number", "required": true, "observed": 51}},
	}
	for name, test := range map[string]struct{ token, code string }{
		"beyond the policy": {s.App.TokenFor(s.Framework(nil)), "insufficient_authorization"},
		"no policy":         {s.App.TokenFor(object{"resource": kit.Shop, "scope": "cart:write"}), "insufficient_authorization"},
		"another scope":     {s.App.TokenFor(s.Framework(object{"scope": "cart:read"})), "insufficient_scope"},
	} {
		t.Run(name, func(t *testing.T) {
			answer := s.call("/cart", test.token, s.App.Key, 51)
			answer.T = t
			answer.Refused(403, test.code, "")
			object(answer.Object()["rego_profile"].(map[string]any)).Has(t, want)
			var inHeader object
			encoded := regexp.MustCompile(`^DPoP .*error="` + test.code + `".*rego_profile="([^"]+)"`).FindStringSubmatch(answer.Header.Get("WWW-Authenticate"))[1]
			kit.Check(json.Unmarshal(kit.Must(base64.RawURLEncoding.DecodeString(encoded)), &inHeader))
			inHeader.Has(t, want)
		})
	}
}

func TestFactsComeFromTheServerAlone(t *testing.T) {
	s := openShop(t)
	tokenFor := func(condition string, more object) string {
		entry := object{"type": "rego_policy", "policy": kit.Rego("package agent\nallow if { " + condition + " }"), "context": object{"action": "view", "limit": 7}}
		return s.App.TokenFor(s.Framework(object{"policy_proposal": nil, "authorization_details": []object{entry.With(more)}}))
	}
	s.call("/cart", tokenFor(`input.action == "view"`, nil), s.App.Key, 1).Want(403)
	s.call("/cart", tokenFor(`input.agent.id == "`+kit.Buyer+`"; input.transaction.amount <= input.context.limit`, nil), s.App.Key, 7).OK()
	s.call("/cart", tokenFor(`input.transaction.amount < 5`, object{"actions": []string{"view"}}), s.App.Key, 1).Refused(403, "insufficient_authorization", "one of view")
}

func TestEveryAncestorsPolicyMustAllow(t *testing.T) {
	s := openShop(t)
	second, third := kit.NewKey(), kit.NewKey()
	atLeast := kit.Rego("package agent\nallow if input.transaction.amount >= 10")
	for _, form := range []object{s.Operation(delegable), s.Framework(delegable)} {
		child := s.App.HandOn(s.App.TokenFor(form), s.WIT(kit.Helper, second), object{"policy_proposal": atLeast}).OK().Text("access_token")
		wider := object{"policy_proposal": kit.Rego("package agent\nallow := true")}
		grandchild := s.App.WithKey(second).HandOn(child, s.WIT(kit.Helper+"2", third), wider).OK().Text("access_token")
		for token, key := range map[string]*jose.PrivateKey{child: second, grandchild: third} {
			s.call("/cart", token, key, 20).OK()
			s.call("/cart", token, key, 51).Refused(403, "insufficient_authorization", "the owner approved")
			s.call("/cart", token, key, 9).Refused(403, "insufficient_authorization", "a delegation added")
			s.call("/cart", token, s.App.Key, 20).Want(401)
		}
	}
}

// Each token here has a good signature of its own, so only the checks of evidence and chain can refuse it.
func TestAlteredEvidenceAndRecordsAreRefused(t *testing.T) {
	s := openShop(t)
	wallet := &kit.Client{Server: s.Server, ID: "vc", Secret: "secret", Key: s.App.Key}
	key := kit.NewKey()
	for _, test := range []struct {
		client *kit.Client
		form   func(object) object
	}{{s.App, s.Operation}, {s.App, s.Framework}, {wallet, s.Framework}} {
		chainOf := func(limit int) object {
			token := test.client.HandOn(test.client.TokenFor(test.form(delegable)), s.WIT(kit.Helper, key), object{"policy_proposal": kit.Rego(kit.AtMost(limit))})
			return kit.Claims(s.App.WithKey(key).HandOn(token.OK().Text("access_token"), s.WIT(kit.Helper+"2", key), object{"operation_summary": "Look"}).OK().Text("access_token"))
		}
		good, other := chainOf(20), chainOf(40)
		records := good["delegation_chain"].([]any)
		edited := func(name, old, replacement string) object {
			return object{name: json.RawMessage(strings.Replace(kit.JSON(good[name]), old, replacement, 1))}
		}
		s.call("/cart", s.Forge(good), key, 5).OK()
		for i, changes := range []object{
			edited("evidence", "at most 50", "at most 500"), edited("evidence", "scripted", "confirmed_via_passkey"), edited("evidence", "{", `{"extra":1,`),
			edited("evidence", "urn:uuid:", "urn:other:"), edited("evidence", `"as_signature":"e`, `"as_signature":"f`),
			{"evidence": nil}, {"evidence": other["evidence"]}, {"sub": "someone else"},
			edited("delegation_chain", "Look", "Buy"), edited("delegation_chain", "sha256-", "sha256-x"),
			{"delegation_chain": nil}, {"delegation_chain": records[:1]}, {"delegation_chain": records[1:]}, {"delegation_chain": []any{records[1], records[0]}},
			{"delegation_chain": []any{records[0], other["delegation_chain"].([]any)[1]}},
			{"act": good.At("act.act")}, {"policy_ref": other["policy_ref"], "agent_operation_authorization": other["agent_operation_authorization"]},
		} {
			if answer := s.call("/cart", s.Forge(good.With(changes)), key, 5); answer.Status != 401 {
				t.Errorf("change %d: got %d %s", i, answer.Status, answer.Body)
			}
		}
	}
}

func TestAPolicyThatIsNotThePinnedOneIsRefused(t *testing.T) {
	s := openShop(t)
	first, second := s.App.TokenFor(s.Framework(nil)), s.App.TokenFor(s.Operation(nil))
	s.call("/cart", s.App.TokenFor(s.Framework(nil)), s.App.Key, 1).OK() // so the guard has its keys
	served := s.Get("/policies/" + kit.Claims(second).Text("agent_operation_authorization.policy_id")).OK()
	s.Stop()
	s.call("/cart", first, s.App.Key, 1).Refused(503, "temporarily_unavailable", "cannot be had")
	for cause, changes := range map[string]object{"source": {"content": kit.AtMost(5000)}, "context": {"context": object{}}} {
		impostor := &httptest.Server{Listener: kit.Must(net.Listen("tcp", kit.Must(url.Parse(s.URL)).Host)), Config: &http.Server{
			Handler: http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, kit.JSON(served.With(changes))) }),
		}}
		impostor.Config.SetKeepAlivesEnabled(false)
		impostor.Start()
		s.call("/cart", second, s.App.Key, 1).Refused(503, "temporarily_unavailable", cause+" does not have the approved hash")
		impostor.Close()
	}
}

func TestTheDeploymentMatrix(t *testing.T) {
	s := openShop(t)
	issue := func(more object) string {
		id := s.Dashboard().Post("/owner/tokens", object{"name": "Job", "resource": kit.Shop, "scope": "cart:write", "days": 1}.With(more)).OK().Text("document.request_id")
		s.Approve(id)
		return s.Dashboard().Post("/owner/tokens/"+id+"/collect", nil).OK().Text("access_token")
	}
	preconfigured := issue(nil)
	s.call("/plain", preconfigured, nil, 99).OK()
	s.call("/lenient", preconfigured, nil, 99).OK().Has(t, object{"consent": nil})
	s.call("/cart", preconfigured, nil, 1).Refused(403, "insufficient_authorization", "a token with a policy")
	s.call("/strict", preconfigured, nil, 1).Refused(403, "actor_unauthorized", "")

	s.call("/cart", issue(object{"policy": kit.AtMost(50)}), nil, 49).OK()
	assigned := issue(object{"policy": kit.AtMost(50), "agent": kit.Buyer, "key": s.App.Key.Public().Thumbprint()})
	s.call("/strict", assigned, s.App.Key, 49).OK()
	s.call("/lenient", assigned, s.App.Key, 51).Refused(403, "insufficient_authorization", "")
	s.call("/strict", s.App.TokenFor(s.Framework(object{"agent_user_binding_proposal": nil})), s.App.Key, 1).Refused(403, "actor_unauthorized", "")
}
