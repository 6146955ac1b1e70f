package asking

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/assent/assent/internal/strictjson"
)

func FuzzDetailsFlag(f *testing.F) {
	for _, seed := range []string{`{"type":"tip","amount":1.50}`, "\uFEFF [{}, {}]\r\n", `{},{}`, `"a"`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, argument string) {
		if strings.HasPrefix(argument, "@") {
			return
		}
		details, err := ReadDetails(argument)
		if err != nil {
			return
		}
		var entries []json.RawMessage
		given := strings.TrimSpace(string(strictjson.FromEditor([]byte(argument))))
		if json.Unmarshal(details, &entries) != nil || string(details) != given && (len(entries) != 1 || string(entries[0]) != given) {
			t.Errorf("it sends %s", details)
		}
	})
}
