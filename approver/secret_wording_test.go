package approver_test

import (
	"strings"
	"testing"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/base/store"
)

func TestAUseOfASecretIsToldWithoutOtherSecrets(t *testing.T) {
	owner := ownerWithSecrets(t)
	agent := owner.Pair()
	for name, test := range map[string]struct {
		use        object
		action     string
		hasButtons bool
	}{
		"a read": {apiCall("GET /a?b=c"), "GET https://api.example/a?b=c with the key github", true},
		"a token": {
			apiCall("GET /a?token=hunter2"), "GET https://api.example/a?token=••• with the key github", false,
		},
		"a body":     {apiCall("PUT /a", `{"password":"hunter2"}`), "PUT https://api.example/a with the key github", false},
		"a deletion": {apiCall("DELETE /a"), "DELETE https://api.example/a with the key github", false},
		"a login":    {sshLogin, "Log in as git at example.com with the key deploy", false},
	} {
		t.Run(name, func(t *testing.T) {
			owner, id := browserIn(t, owner), agent.In(t).Ask(asking(test.use))
			alert := kit.Must(store.Read(owner.Backend.DB, owner.Approver.Alerts))[0]
			if !strings.HasSuffix(alert.Body, "asks: "+test.action) || (alert.Digest != "") != test.hasButtons {
				t.Errorf("the alert is %+v", alert)
			}
			owner.Click(id).Want(204)
			owner.Get("/owner/activity?words="+test.use.Text("secret")).OK().Has(t, object{"entries.0.action": test.action})
		})
	}
	for _, format := range []string{"csv", "jsonl"} {
		exported := string(owner.Get("/owner/export/" + format).Want(200).Body)
		if strings.Contains(exported, "hunter2") || !strings.Contains(exported, "/src/shop") {
			t.Errorf("the export is %s", exported)
		}
	}
}

func TestTheSummarySuggestsARuleForASecret(t *testing.T) {
	owner := ownerWithSecrets(t)
	agent := owner.Pair()
	for _, line := range []string{"GET /a/1", "GET /b/1", "GET /c", "DELETE /d", "DELETE /d", "DELETE /d", "DELETE /d"} {
		owner.Click(agent.Ask(asking(apiCall(line)))).Want(204)
	}
	suggested := owner.Get("/owner/activity/summary?since=2020-01-01T00:00:00Z").OK().Has(t, object{
		"suggestion.kind": "tool", "suggestion.saved": 3,
		"prompts.0.action": "DELETE https://api.example/d with the key github",
	})
	owner.Confirm("/owner/rules", object{"effect": "allow", "host_id": agent.HostID, "terms": suggested.At("suggestion.rules.0")}).Want(204)
	wantStates(owner, agent, "approved", apiCall("GET /e"))
}
