package settings_test

import (
	"encoding/json"
	"reflect"
	"strings"
	"testing"

	"github.com/assent/assent/backend/config/settings"
)

func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		`{"owner": {"name": "Sam", "email": "sam@example.com"}, "session": {"idle_ttl_sec": 60}, "limits": {"history_days": 1}, "max_delegation_depth": 2}`,
		`{"capabilities": [{"name": "tip", "description": "Tip", "approval_strength": "none", "input_schema": {"type": "object", "$ref": "#/$defs/a", "$defs": {"a": {}}}}],
		  "default_policies": [{"capability": "tip", "constraints": {"amount.value": {"max": 5}}, "daily_limit_amount": "10.5", "expires_at": "2030-01-31T18:00:00Z"}]}`,
		`{"clients": [{"client_id": "shop", "client_secret": "hush-hush", "grant_types": ["client_credentials"]}], "resources": [{"id": "https://shop.example", "scopes": ["a"]}]}`,
		`{"trusted_issuers": [{"issuer": "https://idp.example", "jwks": {"keys": []}, "roles": ["grant"]}], "actors": [{"id": "spiffe://a/b", "sub_profile": "ai_agent"}]}`,
		"\uFEFF{\"client_id_metadata_documents\": true}\r\n", `{"ownr": 1}`,
	} {
		f.Add([]byte(seed))
	}
	defaults, _ := settings.Check(settings.Document{})
	f.Fuzz(func(t *testing.T, data []byte) {
		parsed, err := settings.Parse(data)
		if err != nil {
			return
		}
		stored, _ := json.Marshal(parsed.Document)
		if strings.Contains(string(stored), `"client_secret":"hush`) {
			t.Errorf("a secret is stored: %s", stored)
		}
		again, err := settings.Parse(stored)
		if err != nil || !reflect.DeepEqual(again.DefaultPolicies, parsed.DefaultPolicies) {
			t.Fatalf("it does not read back from %s: %v", stored, err)
		}
		if _, changes, err := again.Propose(data); err != nil || len(changes) > 0 {
			t.Errorf("it differs from itself: %+v, %v", changes, err)
		}
		// These three can spell out a default, and so change nothing.
		rest := parsed.Document
		rest.Capabilities, rest.DefaultPolicies, rest.MaxDelegationDepth = nil, nil, nil
		set, _ := json.Marshal(rest)
		if _, changes, err := defaults.Propose(data); err != nil || len(changes) == 0 && string(set) != "{}" {
			t.Errorf("the owner would be shown no change for %s: %v", set, err)
		}
	})
}
