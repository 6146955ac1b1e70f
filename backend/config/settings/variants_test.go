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
		"// mine\n{}":                    {"line 1", "JSON has no comments"},
		"{\"owner\": {} /* mine */}":     {"line 1", "JSON has no comments"},
		"```json\n{}\n```":               {"line 1", "remove the code fence"},
		"{\n“owner”: {}}":                {"line 2", "use straight double quotes"},
		"{\n\u00a0\"owner\": {}}":        {"line 2", "use plain spaces"},
		`{"max_delegation_depth": 5.0}`:  {"line 1: max_delegation_depth", "must be a whole number, without a point or an exponent"},
		`{"max_delegation_depth": "5"}`:  {"line 1: max_delegation_depth", "must be a whole number, without quotes"},
		`{"self_issued_grants": "true"}`: {"line 1: self_issued_grants", "must be true or false, without quotes"},
		utf16("{\n\"owner\": {\"name\": \"") + "\x3d\xd8" + utf16(`"}}`): {"line 2: owner.name", "save the text as UTF-8"},
	} {
		t.Run(parts[0], func(t *testing.T) {
			if _, err := settings.Parse([]byte(text)); err == nil || !strings.HasPrefix(err.Error(), parts[0]) || !strings.HasSuffix(err.Error(), parts[1]) {
				t.Errorf("%q: got %v, want %q", text, err, parts)
			}
		})
	}
}

func utf16(ascii string) string { return strings.Join(strings.Split(ascii, ""), "\x00") + "\x00" }
