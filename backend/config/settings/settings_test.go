package settings_test

import (
	"os"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"github.com/assent/assent/backend/config/settings"
)

func TestEncodingsThatEditorsSave(t *testing.T) {
	const text = "{\r\n\"owner\": {\"name\": \"Zoë\"},\r\n\"session\": {\"idle_ttl_sec\": 60}}\r\n"
	for name, saved := range map[string]encoding.Encoding{
		"UTF-8":             unicode.UTF8,
		"UTF-8 with a mark": unicode.UTF8BOM,
		"UTF-16LE":          unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":          unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE unmarked": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE unmarked": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
	} {
		t.Run(name, func(t *testing.T) {
			data, _ := saved.NewEncoder().Bytes([]byte(text))
			parsed, err := settings.Parse(data)
			if err != nil || parsed.Document.Owner.Name != "Zoë" || parsed.SessionIdleTTL != time.Minute || parsed.PendingPerClient != 32 {
				t.Errorf("%s: %+v, %v", name, parsed, err)
			}
		})
	}
}

func TestRefusalsNameThePlace(t *testing.T) {
	const tip = `"name": "tip", "description": "Tip", "approval_strength": "none"`
	for document, want := range map[string]string{
		``:                                      "empty",
		`[]`:                                    "must be an object",
		"{\n\"owner\": {},\n}":                  "not valid JSON",
		"{\n\"owner\": {\"name\": \"Zo\xeb\"}}": "line 2: owner.name: not valid JSON: invalid UTF-8",
		`{"owner": {}, "owner": {}}`:            "owner: this name appears twice",
		"{\n\n\"sesion\": {}}":                  `line 3: sesion: unknown key; did you mean "session"?`,
		`{"owner": {"telephone": 1}}`:           "owner.telephone: unknown key; the keys here are [name email user_code]",
		`{"clients": [{"scopes": ""}]}`:         `clients[0].scopes: unknown key; did you mean "scope"?`,
		`{"session": {"idle_ttl_sec": "60"}}`:   "session.idle_ttl_sec: must be a whole number",
		`{"session": {"idle_ttl_sec": 1.5}}`:    "session.idle_ttl_sec: must be a whole number",
		`{"session": {"idle_ttl_sec": 0}}`:      "session.idle_ttl_sec: 0 must be from 1",
		`{"default_policies": [{"capability": "tool_call", "expires_at": ""}]}`: "default_policies[0].expires_at: is empty; give a time",
		`{"actors": [{"id": "a", "client_id": ""}]}`:                            "actors[0].client_id: is empty",
		`{"owner": {"email": "nobody"}}`:                                        "owner.email:",
		`{"resources": [{"id": "shop.example"}]}`:                               "resources[0].id: must be an absolute URI",

		`{"resources": [{"id": "https://a.example"}, {"id": "https://A.example/"}]}`:   "resources[1].id: ",
		`{"resources": [{"id": "a:b", "access_token_signed_response_alg": "none"}]}`:   "resources[0].access_token_signed_response_alg: must be one of",
		`{"resources": [{"id": "https://a.example", "scopes": ["a b"]}]}`:              "resources[0].scopes[0]: ",
		`{"resources": [{"id": "https://a.example", "scopes": ["agent:introspect"]}]}`: "Assent's own",
		`{"clients": [{}]}`: "clients[0].client_id: is required",
		`{"clients": [{"client_id": "a"}, {"client_id": "a"}]}`:                                 "clients[1].client_id: ",
		`{"clients": [{"client_id": "a", "grant_types": ["magic"]}]}`:                           "clients[0].grant_types: ",
		`{"clients": [{"client_id": "a", "token_endpoint_auth_method": "client_secret_post"}]}`: "clients[0].client_secret: is required",

		`{"default_policies": [{"capability": "fly"}]}`:                                             "default_policies[0].capability: ",
		`{"default_policies": [{"capability": "purchase", "constraints": {"a": {"like": 1}}}]}`:     `constraints: a: the operator must be`,
		`{"default_policies": [{"capability": "purchase", "constraints": {"a": {"max": "lots"}}}]}`: "max takes a number",
		`{"default_policies": [{"capability": "purchase", "constraints": {"a": {"not_in": []}}}]}`:  "not_in takes an array",
		`{"default_policies": [{"capability": "purchase", "constraints": {"a..b": {"eq": 1}}}]}`:    "dotted path",
		`{"default_policies": [{"capability": "purchase", "constraints": [{"field": "a"}]}]}`:       "exactly field, op and value",
		`{"default_policies": [{"capability": "purchase", "constraints": "none"}]}`:                 "constraints: must look like",
		`{"default_policies": [{"capability": "purchase", "daily_limit_amount": "1,50"}]}`:          "daily_limit_amount: must be a plain decimal",
		`{"default_policies": [{"capability": "purchase", "daily_limit_amount": ""}]}`:              "daily_limit_amount: must be a plain decimal",
		`{"default_policies": [{"capability": "purchase", "daily_limit_count": -1}]}`:               "daily_limit_count: ",
		`{"default_policies": [{"capability": "purchase", "cooldown_sec": -1}]}`:                    "cooldown_sec: ",
		`{"default_policies": [{"capability": "purchase", "expires_at": "tomorrow"}]}`:              "expires_at: ",
		`{"default_policies": [{"capability": "purchase"}, {"capability": "purchase"}]}`:            "default_policies[1]: an earlier policy",

		`{"trusted_issuers": [{"issuer": "a", "jwks": {"keys": []}, "roles": ["admin"]}]}`:                   "trusted_issuers[0].roles: ",
		`{"trusted_issuers": [{"issuer": "a", "roles": ["attestation"]}]}`:                                   "either this or jwks_uri",
		`{"trusted_issuers": [{"issuer": "a", "roles": ["attestation"], "jwks_uri": "https://localhost/"}]}`: "on the internet",
		`{"actors": [{}]}`:            "actors[0].id: ",
		`{"max_delegation_depth": 0}`: "max_delegation_depth: 0 must be from 1",

		`{"capabilities": [{"name": "change_settings"}]}`:                             "is reserved",
		`{"capabilities": [{"name": "Tip"}]}`:                                         "capabilities[0].name: ",
		`{"capabilities": [{"name": "openid"}]}`:                                      "is reserved",
		`{"capabilities": [{"name": "tip", "description": "a\u001b[1m"}]}`:            "capabilities[0].description: must be one line",
		`{"capabilities": [{"name": "tip"}]}`:                                         "capabilities[0].description: is required",
		`{"capabilities": [{"name": "purchase", "approval_strength": "low"}]}`:        "must be none, session or biometric",
		`{"capabilities": [{` + tip + `}, {` + tip + `}]}`:                            "capabilities[1].name: ",
		`{"capabilities": [{` + tip + `, "input_schema": {"type": "thing"}}]}`:        "capabilities[0].input_schema: is not a usable JSON Schema: type",
		`{"capabilities": [{` + tip + `, "input_schema": {"$ref": "file:///none"}}]}`: "no URLLoader",
	} {
		t.Run(want, func(t *testing.T) {
			if _, err := settings.Parse([]byte(document)); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%s\n got %v\nwant %s", document, err, want)
			}
		})
	}
}

func TestDocumentedExampleLoads(t *testing.T) {
	page, err := os.ReadFile("../../../docs/settings.md")
	_, example, _ := strings.Cut(string(page), "```json")
	example, _, _ = strings.Cut(example, "```")
	parsed, parseErr := settings.Parse([]byte(example))
	if err != nil || parseErr != nil || len(parsed.DefaultPolicies) != 3 || parsed.Document.Clients[0].Secret != "" {
		t.Errorf("%+v, %v, %v", parsed, err, parseErr)
	}
}

func TestAPolicyThatEndedInTheYearOneIsNotPermanent(t *testing.T) {
	checked, err := settings.Parse([]byte(`{"default_policies": [{"capability": "tool_call", "expires_at": "0001-01-01T00:00:00Z"}]}`))
	if err != nil || !checked.DefaultPolicies[0].Terms.HasExpired(time.Now()) {
		t.Errorf("%+v, %v", checked, err)
	}
}

func TestAFileMayHaveMoreValuesThanARequest(t *testing.T) {
	uris := strings.Repeat(`"https://app.example/back",`, 12_000) + `"https://app.example/last"`
	document, err := settings.Read([]byte(`{"clients": [{"client_id": "a", "redirect_uris": [` + uris + `]}]}`))
	if err != nil || len(document.Clients) != 1 {
		t.Errorf("got %d clients, %v", len(document.Clients), err)
	}
}
