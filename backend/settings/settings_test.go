package settings_test

import (
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"github.com/assent/assent/backend/settings"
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
		data, _ := saved.NewEncoder().Bytes([]byte(text))
		parsed, err := settings.Parse(data)
		if err != nil || parsed.Document.Owner.Name != "Zoë" || parsed.SessionIdleTTL != time.Minute || parsed.PendingPerClient != 32 {
			t.Errorf("%s: %+v, %v", name, parsed, err)
		}
	}
}

func TestRefusalsNameThePlace(t *testing.T) {
	const tip = `"name": "tip", "description": "Tip", "approval_strength": "none"`
	for document, want := range map[string]string{
		``:                                        "empty",
		`[]`:                                      "must be an object",
		"{\n\"owner\": {},\n}":                    "not valid JSON",
		"{\n\"owner\": {\"name\": \"Zo\xeb\"}}":   "line 2: owner.name: not valid JSON: invalid UTF-8",
		`{"owner": {}, "owner": {}}`:              "owner: this name appears twice",
		"{\n\n\"sesion\": {}}":                    `line 3: sesion: unknown key; did you mean "session"?`,
		`{"owner": {"telephone": 1}}`:             "owner.telephone: unknown key; the keys here are [name email user_code]",
		`{"clients": [{"scopes": ""}]}`:           `clients[0].scopes: unknown key; did you mean "scope"?`,
		`{"session": {"idle_ttl_sec": "60"}}`:     "session.idle_ttl_sec: must be a whole number",
		`{"session": {"idle_ttl_sec": 1.5}}`:      "session.idle_ttl_sec: must be a whole number",
		`{"session": {"idle_ttl_sec": 0}}`:        "session.idle_ttl_sec: 0 must be from 1",
		`{"owner": {"email": "nobody"}}`:          "owner.email:",
		`{"resources": [{"id": "shop.example"}]}`: "resources[0].id: must be an absolute URI",

		`{"resources": [{"id": "https://a.example"}, {"id": "https://A.example/"}]}`:   "resources[1].id: ",
		`{"resources": [{"id": "https://a.example", "scopes": ["a b"]}]}`:              "resources[0].scopes[0]: ",
		`{"resources": [{"id": "https://a.example", "scopes": ["agent:introspect"]}]}`: "Assent's own",
		`{"clients": [{}]}`: "clients[0].client_id: is required",
		`{"clients": [{"client_id": "a"}, {"client_id": "a"}]}`:                                 "clients[1].client_id: ",
		`{"clients": [{"client_id": "a", "grant_types": ["magic"]}]}`:                           "clients[0].grant_types: ",
		`{"clients": [{"client_id": "a", "token_endpoint_auth_method": "client_secret_post"}]}`: "clients[0].client_secret: is required",

		`{"capabilities": [{"name": "Tip"}]}`:                                         "capabilities[0].name: ",
		`{"capabilities": [{"name": "openid"}]}`:                                      "is a scope of OpenID Connect",
		`{"capabilities": [{"name": "tip"}]}`:                                         "capabilities[0].description: is required",
		`{"capabilities": [{"name": "purchase", "approval_strength": "low"}]}`:        "must be none, session or biometric",
		`{"capabilities": [{` + tip + `}, {` + tip + `}]}`:                            "capabilities[1].name: ",
		`{"capabilities": [{` + tip + `, "input_schema": {"type": "thing"}}]}`:        "capabilities[0].input_schema: is not a usable JSON Schema: type",
		`{"capabilities": [{` + tip + `, "input_schema": {"$ref": "file:///none"}}]}`: "no URLLoader",
	} {
		if _, err := settings.Parse([]byte(document)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\n got %v\nwant %s", document, err, want)
		}
	}
}
