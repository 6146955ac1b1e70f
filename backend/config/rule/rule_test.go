package rule_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/internal/property"
	"github.com/assent/assent/internal/strictjson"
)

func tree(text string) strictjson.Node { return kit.Must(strictjson.Parse([]byte(text))) }

func constraints(text string) rule.Constraints { return kit.Must(rule.ParseConstraints([]byte(text))) }

func TestOperators(t *testing.T) {
	for _, test := range []struct {
		constraint, value string
		want              rule.Verdict
	}{
		{`"max": 5`, `5`, rule.Holds},
		{`"max": 5`, `"4.99"`, rule.Holds},
		{`"max": "5"`, `0.5e1`, rule.Holds},
		{`"max": 5`, `5.00000000000000000001`, rule.Fails},
		{`"min": 0.3`, `0.29999999999999999999`, rule.Fails},
		{`"min": 1, "max": 5`, `1`, rule.Holds},
		{`"eq": 5`, `"5.0"`, rule.Holds},
		{`"eq": "1.10"`, `"1.1"`, rule.Fails},
		{`"eq": "USD"`, `"usd"`, rule.Fails},
		{`"eq": "5"`, `5`, rule.Doubtful},
		{`"eq": {"x": [1], "y": null}`, `{"y": null, "x": [1]}`, rule.Holds},
		{`"eq": ["a", "b"]`, `["b", "a"]`, rule.Fails},
		{`"in": ["a", "b"]`, `"b"`, rule.Holds},
		{`"in": ["a", "b"]`, `"c"`, rule.Fails},
		{`"not_in": ["a", "b"]`, `"c"`, rule.Holds},
		{`"not_in": ["a", "b"]`, `"a"`, rule.Fails},
		{`"not_in": ["a", "b"]`, `["a"]`, rule.Doubtful},
		{`"not_in": [5]`, `"5.0"`, rule.Fails},
	} {
		t.Run(test.constraint+" of "+test.value, func(t *testing.T) {
			if got := constraints(`{"a.b": {` + test.constraint + `}}`).Test(tree(`{"a": {"b": ` + test.value + `}}`)); got != test.want {
				t.Errorf("%+v: got %v", test, got)
			}
		})
	}
	for detail, want := range map[string]rule.Verdict{
		`{}`: rule.Fails, `{"a.b": "c"}`: rule.Fails, `{"a": [{"b": "c"}]}`: rule.Doubtful, `{"A": {"b": "c"}}`: rule.Doubtful,
	} {
		t.Run(detail, func(t *testing.T) {
			if got := constraints(`[{"field": "a.b", "op": "not_in", "value": ["x"]}]`).Test(tree(detail)); got != want {
				t.Errorf("%s: got %v", detail, got)
			}
		})
	}
}

// malformed makes JSON values that are no plain, non-negative number, though a lenient reader may find a small one in them.
func malformed() *rapid.Generator[string] {
	return rapid.Custom(func(t *rapid.T) string {
		return fmt.Sprintf(rapid.SampledFrom([]string{
			`" %d"`, `"%d "`, `"%d\n"`, `"+%d"`, `"0%d"`, `"0x%d"`, `"%de9"`, `"%d,000"`, `"%d_000"`, `"%d."`, `".%d"`, `"$%d"`, `"%d\u0000"`,
			`"%d\u0660"`, `"NaN%d"`, `-%d`, `"-%d"`, `[%d]`, `{"value": [%d]}`, `[null, %d]`,
		}).Draw(t, "form"), rapid.IntRange(1, 4).Draw(t, "digit"))
	})
}

func TestMalformedValuesNeverMatch(t *testing.T) {
	others := rapid.SampledFrom([]string{`null`, `true`, `false`, `""`, `[]`, `{}`, `"Infinity"`, `"１"`})
	property.Check(t, 2000, func(t *rapid.T) {
		terms := rule.Terms{
			Capability:  "tip",
			DailyAmount: rapid.SampledFrom([]string{"", "10"}).Draw(t, "daily"),
			Constraints: constraints(rapid.SampledFrom([]string{
				`{}`, `{"amount.value": {"max": 5}}`, `{"amount.value": {"min": 0, "max": 5}}`, `{"amount.value": {"eq": 1}}`,
				`{"amount.value": {"in": [1, 2, 3, 4]}}`, `{"amount.value": {"not_in": [100]}}`, `{"amount": {"max": 5}}`,
			}).Draw(t, "constraints")),
		}
		detail := fmt.Sprintf(rapid.SampledFrom([]string{
			`{"amount": {"value": %s, "currency": "USD"}}`, `{"amount": %s}`, `{"Amount": {"value": 1, "x": %s}}`,
			`{"amount": {"VALUE": 1, "x": %s}}`, `{"amount": {"value": 1, "currency": [%s]}}`,
		}).Draw(t, "shape"), rapid.OneOf(malformed(), others).Draw(t, "value"))
		if terms.Miss(rule.Action{Capability: "tip", Detail: tree(detail)}) == "" {
			t.Fatalf("%+v covers %s", terms, detail)
		}
	})
}

func TestOtherKindsOfValuePassNoOperator(t *testing.T) {
	property.Check(t, 1000, func(t *rapid.T) {
		constraint := rapid.SampledFrom([]string{`"eq": "a"`, `"in": ["a"]`, `"not_in": ["a"]`, `"not_in": [1]`, `"max": 9`, `"min": 0`}).Draw(t, "constraint")
		value := fmt.Sprintf(rapid.SampledFrom([]string{`[%s]`, `{"v": %s}`, `[[%s]]`}).Draw(t, "wrapper"), rapid.SampledFrom([]string{`"a"`, `"b"`, `2`, `null`}).Draw(t, "inner"))
		if constraints(`{"v": {`+constraint+`}}`).Test(tree(`{"v": `+value+`}`)) == rule.Holds {
			t.Fatalf("%s holds for %s", constraint, value)
		}
	})
}

func objects(depth int) *rapid.Generator[map[string]any] {
	values := []*rapid.Generator[any]{rapid.SampledFrom([]any{"x", "y", "", true, nil, json.Number("1"), json.Number("2.5"), []any{"x"}}).AsAny()}
	if depth > 0 {
		values = append(values, objects(depth-1).AsAny())
	}
	return rapid.MapOfN(rapid.SampledFrom([]string{"a", "b", "c", "a.b", ""}), rapid.OneOf(values...), 0, 3)
}

func TestDraftCoversItsRequestAndNoOther(t *testing.T) {
	drafted := 0
	property.Check(t, 3000, func(t *rapid.T) {
		asked := objects(2).Draw(t, "asked")
		action := rule.Action{Capability: "tool_call", Detail: tree(kit.JSON(asked))}
		choices := rule.Drafts([]rule.Action{action}, false, time.Now())
		if choices == nil {
			if !slices.ContainsFunc(action.Detail.Children, func(member strictjson.Node) bool { return member.Name == "" || member.Name == "a.b" }) {
				t.Fatalf("no draft for %s", action.Detail.JSON())
			}
			return
		}
		drafted++
		terms := choices[0].Rules[0]
		other := action
		other.Detail = tree(kit.JSON(kit.Object(asked).With(objects(2).Draw(t, "changes"))))
		if covers := terms.Miss(other) == ""; covers != other.Detail.Equal(action.Detail) || terms.DailyCount == nil || terms.ExpiresAt.IsZero() {
			t.Fatalf("%+v, drafted from %s, covers %s: %v", terms, action.Detail.JSON(), other.Detail.JSON(), covers)
		}
	})
	if drafted < 500 {
		t.Errorf("only %d cases had a draft", drafted)
	}
}
