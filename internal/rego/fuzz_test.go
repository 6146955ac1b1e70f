package rego

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/assent/assent/internal/visible"
)

func checkReading(t *testing.T, reading Reading) {
	t.Helper()
	if _, err := json.Marshal(reading); err != nil {
		t.Error(err)
	}
	for _, way := range reading.Ways {
		for _, condition := range way {
			text := condition.Text
			if condition.Source {
				text = strings.ReplaceAll(text, "\n", " ")
			}
			if text == "" || visible.Text(text) != text {
				t.Errorf("a condition reads %q", condition.Text)
			}
		}
	}
}

func FuzzCompile(f *testing.F) {
	const input = `{"n":-1,"kind":"a","transaction":{"amount":5},"items":[{"price":1.5,"tags":["a",null]}]}`
	f.Add(draftPolicy, input)
	for _, rules := range []string{
		"default allow = false\nallow { not deny; input.kind in {\"a\", \"b\"} }\ndeny { input.items[_].price > 20 }",
		"import input.items as all\nallow if every k, i in all { i.price * 2 <= 20; some t in i.tags; lower(t) == \"a\" }",
		"f(x, [y, 1]) := x if { x > y } else := 0\nallow if f(input.n, [1, 1]) != -1",
		"deny contains m if { input.n > 1; m := \"x\" }\no[k] := v if { some k, v in input }\nallow if { count(deny) == 0; o.kind }",
		"allow if { [h, _, _] := time.clock([time.now_ns(), \"UTC\"]); h >= 9; time.now_ns() < time.parse_rfc3339_ns(\"2030-01-01T00:00:00Z\") }",
		"allow if { sum([i.price | some i in input.items]) / 3 < max({1, 2}); regex.match(`^a+$`, input.kind) }",
		"allow if { some [a, b] in [[1, 2]]; {a: b | a}[1] == object.get(input, [\"n\"], 2); object.keys(input) - {\"n\"} }",
	} {
		f.Add("package agent\n"+rules, input)
	}
	f.Fuzz(func(t *testing.T, source, input string) {
		// A panic is recovered, but it should not have happened.
		if _, err := exercise(t, source, input); err != nil &&
			(strings.HasPrefix(err.Error(), "the policy could not be compiled") || strings.HasPrefix(err.Error(), "the policy engine")) {
			t.Error(err)
		}
	})
}
