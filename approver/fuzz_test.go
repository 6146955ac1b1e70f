package approver_test

import (
	"encoding/base64"
	"encoding/json"
	"net/http"
	"testing"

	kit "github.com/assent/assent/app/testkit"
)

func FuzzRuleTerms(f *testing.F) {
	f.Add("allow", `{"capability":"purchase","constraints":[{"field":"amount.value","op":"max","value":"5"}],"daily_limit_count":3,"daily_limit_amount":"9.50","cooldown_sec":90}`)
	f.Add("deny", `{"capability":"run_command","constraints":[{"field":"argv","op":"starts_with","value":"[\"rm\"]"}],"expires_at":"2100-01-01T00:00:00Z"}`)
	f.Add("allow", `{"capability":"tool_call","exact":true,"free":["input"],"scopes":["a"],"resource":"https://shop.example"}`)
	owner := *kit.Dev(f, "").Dashboard()
	f.Fuzz(func(t *testing.T, effect, terms string) {
		if !json.Valid([]byte(terms)) {
			return
		}
		browser := kit.Browser{Server: owner.In(t), Session: owner.Session}
		got := browser.Post("/owner/rules/preview", kit.Object{"effect": effect, "terms": json.RawMessage(terms)})
		if got.Status >= http.StatusInternalServerError || (got.Status == http.StatusOK) != (got.Object().Text("sentence") != "") {
			t.Errorf("got %d %s", got.Status, got.Body)
		}
	})
}

// The seed is a true assertion, for another request.
func FuzzPasskeyAssertion(f *testing.F) {
	owner := kit.Real(f).Owner()
	agent := owner.Pair()
	path, body := owner.Approval(agent.Ask(kit.Purchase()))
	f.Add(kit.Must(base64.RawURLEncoding.DecodeString(owner.Passkey.Assert(owner.Post(path, body))["Passkey-Assertion"])))
	path, body = owner.Approval(agent.Ask(kit.Purchase()))
	f.Fuzz(func(t *testing.T, assertion []byte) {
		browser := kit.Browser{Server: owner.In(t), Session: owner.Session}
		if got := browser.Post(path, body, kit.Header{"Passkey-Assertion": base64.RawURLEncoding.EncodeToString(assertion)}); got.Status/100 != 4 {
			t.Errorf("got %d %s", got.Status, got.Body)
		}
	})
}
