package capability_test

import (
	"encoding/json"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/assent/assent/backend/config/capability"
)

// What is accepted means the same to a reader that ignores case, as encoding/json does.
func FuzzDetails(f *testing.F) {
	for _, seed := range []string{
		`[{"type":"purchase","merchant":"Acme","amount":{"value":"29.99","currency":"USD"}},{"type":"run_command","argv":["ls"]}]`,
		`[{"type":"purchase","amount":{"value":1e2,"currency":"USD"},"Amount":{"value":9}}]`, `[{"type":"tool_call","k":1,"\u212a":2}]`, `[]`, `{}`,
	} {
		f.Add(seed)
	}
	registry, _ := capability.NewRegistry(nil)
	f.Fuzz(func(t *testing.T, text string) {
		details, err := registry.ParseDetails(text)
		if err != nil || len(details) == 0 {
			return
		}
		if again, err := registry.ParseDetails(string(details.JSON())); err != nil || !reflect.DeepEqual(again, details) {
			t.Errorf("it does not read back from %s: %v", details.JSON(), err)
		}
		var lenient []struct {
			Type   string
			Amount json.RawMessage
		}
		if err := json.Unmarshal([]byte(text), &lenient); err != nil || len(lenient) != len(details) || len(details) > capability.MaxDetails {
			t.Fatalf("encoding/json reads %d of %d details: %v", len(lenient), len(details), err)
		}
		for i, detail := range lenient {
			if _, known := registry.Find(detail.Type); !known || detail.Type != capability.TypeOf(details[i]) {
				t.Errorf("encoding/json reads the type %q", detail.Type)
			}
			var amount struct{ Value json.Number }
			judged, _ := details[i].Member("amount")
			if value, _ := judged.Member("value"); detail.Type == capability.Purchase {
				_ = json.Unmarshal(detail.Amount, &amount)
				if amount.Value != "" && string(amount.Value) != value.Text { // it refuses a leading zero
					t.Errorf("the amount is %s, and for encoding/json %s", value.Text, amount.Value)
				}
			}
		}
	})
}

func FuzzScopes(f *testing.F) {
	f.Add(" openid  proof:age openid cart:write")
	f.Add("a\tb \"c\" é")
	syntax := regexp.MustCompile(`^[ !#-\[\]-~]*$`) // RFC 6749 section 3.3
	f.Fuzz(func(t *testing.T, text string) {
		scopes, err := capability.ParseScopes(text)
		want := slices.Compact(slices.Sorted(strings.FieldsSeq(text)))
		isValid := syntax.MatchString(text) && len(want) <= 32 && !slices.ContainsFunc(want, func(scope string) bool { return len(scope) > 128 })
		slices.Sort(scopes)
		if (err == nil) != isValid || isValid && !slices.Equal(scopes, want) {
			t.Errorf("got %q, %v", scopes, err)
		}
	})
}
