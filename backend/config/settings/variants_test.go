package settings_test

import (
	"strings"
	"testing"

	"github.com/assent/assent/backend/config/settings"
)

func TestARefusalSaysHowToMendTheFile(t *testing.T) {
	for text, parts := range map[string][2]string{
		"{\n\"owner\": {\"name\": \"Zo\xeb\"}}":         {"line 2: owner.name", "save the text as UTF-8"},
		"{\n\"owner\": {},\n}":                          {"line 2", "remove the comma after the last item"},
		"{\"resources\": [\n{\"id\": \"urn:a\"},\r\n]}": {"line 2", "remove the comma after the last item"},
		utf16(utf16("{}")):                              {"line 1: not valid JSON", "save the text as UTF-8"},
		"// mine\n{}":                                   {"line 1", "JSON has no comments"},
		"{\"owner\": {} /* mine */}":                    {"line 1", "JSON has no comments"},
		"```json\n{}\n```":                              {"line 1", "remove the code fence"},
		"{\n“owner”: {}}":                               {"line 2", "use straight double quotes"},
		"{\n\u00a0\"owner\": {}}":                       {"line 2", "use plain spaces"},
		`{"max_delegation_depth": 5.0}`:                 {"line 1: max_delegation_depth", "must be a whole number, without a point or an exponent"},
		`{"max_delegation_depth": "5"}`:                 {"line 1: max_delegation_depth", "must be a whole number, without quotes"},
		`{"self_issued_grants": "true"}`:                {"line 1: self_issued_grants", "must be true or false, without quotes"},
		utf16("{\n\"owner\": {\"name\": \"") + "\x3d\xd8" + utf16(`"}}`): {"line 2: owner.name", "save the text as UTF-8"},
	} {
		t.Run(parts[0], func(t *testing.T) {
			if _, err := settings.Parse([]byte(text)); err == nil || !strings.HasPrefix(err.Error(), parts[0]) || !strings.HasSuffix(err.Error(), parts[1]) {
				t.Errorf("%q: got %v, want %q", text, err, parts)
			}
		})
	}
}

func TestABlankNeverLiftsABound(t *testing.T) {
	for place, text := range map[string]string{
		"owner.user_code":                 `{"owner": {"user_code": ""}}`,
		"clients[0].client_secret":        `{"clients": [{"client_id": "a", "client_secret": "", "token_endpoint_auth_method": ""}]}`,
		"clients[1].scope":                `{"clients": [{"client_id": "a"}, {"client_id": "b", "scope": ""}]}`,
		"resources[0].account":            `{"resources": [{"id": "urn:a", "account": ""}]}`,
		"trusted_issuers[0].trust_domain": `{"trusted_issuers": [{"issuer": "a", "trust_domain": ""}]}`,
	} {
		t.Run(place, func(t *testing.T) {
			if _, err := settings.Parse([]byte(text)); err == nil || !strings.HasPrefix(err.Error(), place+": is empty; ") {
				t.Errorf("got %v", err)
			}
		})
	}
}

func TestAClientThatSaysItIsPublicMayHaveABlankSecret(t *testing.T) {
	const text = `{"clients": [{"client_id": "a", "client_secret": "", "token_endpoint_auth_method": "none"}]}`
	if _, err := settings.Parse([]byte(text)); err != nil {
		t.Error(err)
	}
}

func TestAFileOfNullResetsNothing(t *testing.T) {
	current, err := settings.Parse([]byte(`{"owner": {"name": "Sam"}}`))
	if err != nil {
		t.Fatal(err)
	}
	if _, changes, err := current.Propose([]byte("null\n")); err == nil || !strings.Contains(err.Error(), "not null") {
		t.Errorf("got %v, %v", changes, err)
	}
}

func TestARefusalQuotesOnlyTheStartOfALongValue(t *testing.T) {
	for name, text := range map[string]string{
		"an address":   `{"owner": {"email": "LONG"}}`,
		"a name":       `{"capabilities": [{"name": "LONG"}]}`,
		"a capability": `{"default_policies": [{"capability": "LONG"}]}`,
		"a grant type": `{"clients": [{"client_id": "a", "grant_types": ["LONG"]}]}`,
		"a scope":      `{"resources": [{"id": "urn:a", "scopes": ["LONG"]}]}`,
	} {
		t.Run(name, func(t *testing.T) {
			_, err := settings.Parse([]byte(strings.Replace(text, "LONG", strings.Repeat("x", 5000), 1)))
			if err == nil || len(err.Error()) > 500 {
				t.Errorf("got %.600v", err)
			}
		})
	}
}

func utf16(ascii string) string { return strings.Join(strings.Split(ascii, ""), "\x00") + "\x00" }
