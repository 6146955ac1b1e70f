package settings

import (
	"reflect"
	"strings"
	"testing"
)

// A key that no card showed could ride unseen beside another change.
func TestEveryKeyShowsOnTheCard(t *testing.T) {
	samples := map[string]string{
		"owner": `{"name":"A"}`, "capabilities": `[{"name":"tip","description":"Tip","approval_strength":"none"}]`,
		"default_policies": `[{"capability":"run_command","expires_at":"2030-01-31 18:00:00Z"}]`, "clients": `[{"client_id":"a","client_secret":"s"}]`,
		"resources": `[{"id":"https://a.example"}]`, "trusted_issuers": `[{"issuer":"a","jwks":{"keys":[]},"roles":["grant"]}]`,
		"actors": `[{"id":"a"}]`, "session": `{"idle_ttl_sec":5}`, "limits": `{"history_days":5}`, "max_delegation_depth": "1",
		"client_id_metadata_documents": "true", "self_issued_grants": "true", "test_users": `[{"login_hint":"a"}]`,
	}
	current, err := Check(Document{})
	if err != nil {
		t.Fatal(err)
	}
	current.isDev = true
	for field := range reflect.TypeFor[Document]().Fields() {
		key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if _, changes, err := current.Propose([]byte(`{"` + key + `":` + samples[key] + `}`)); err != nil || len(changes) != 1 {
			t.Errorf("%s gives %v, %v", key, changes, err)
		}
	}
}
