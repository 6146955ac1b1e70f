package routing

import (
	"encoding/json"
	"testing"

	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/internal/strictjson"
)

func TestARuleFromBeforeTheBrokerAllowsNoUseOfASecret(t *testing.T) {
	const stored = `{"id": "a.1", "effect": "allow", "status": "active", "source": "user_grant", "terms": {
		"capability": "secret_api_call", "constraints": [
			{"field": "secret", "op": "eq", "value": "\"a\""}, {"field": "origin", "op": "eq", "value": "\"https://a\""}
		]}}`
	var earlier Rule
	if err := json.Unmarshal([]byte(stored), &earlier); err != nil {
		t.Fatal(err)
	}
	call, err := strictjson.Parse([]byte(
		`{"type": "secret_api_call", "secret": "a", "origin": "https://a", "method": "GET", "path": "/"}`,
	))
	if err != nil {
		t.Fatal(err)
	}
	for _, forBroker := range []bool{false, true} {
		earlier.ForBroker = forBroker
		if _, covers := (snapshot{rules: prepare([]Rule{earlier})}).covering(rule.ActionsOfCall(call)[0]); covers != forBroker {
			t.Errorf("with ForBroker %t, covering gives %t", forBroker, covers)
		}
	}
}
