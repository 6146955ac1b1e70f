package rego

import (
	"errors"
	"strings"
	"testing"
)

func TestFaults(t *testing.T) {
	for _, row := range [][2]string{
		{"allow if {\n\thttp.send({})\n}", "line 3: http.send is not allowed in a policy"},
		{"allow := true\nunused := rand.intn(`a`, 2)", "line 3: rand.intn is not allowed in a policy"},
		{`allow if print(1)`, "line 2: print is not allowed in a policy"},
		{`allow if numbers.range(1, 2)`, "line 2: numbers.range is not allowed in a policy"},
		{`allow if replace("", "", "")`, "line 2: replace is not allowed in a policy"},
		{`allow if sum([i.a * i.b | some i in input.l]) < 5`, "line 2: unexpected some keyword; arithmetic before | needs parentheses, as in [(a * b) | …]"},
		{`allow if step("(input)", [])`, "line 2: step is not allowed in a policy"},
		{`allow if $"{input.a}"`, "line 2: a template string is not allowed in a policy"},
		{"ok if input.a\nallow if ok with input.a as 1", "line 3: with is not allowed in a policy"},
		{"ok { input.a }\nallow { not ok with input.a as 1 }", "line 3: with is not allowed in a policy"},
		{`allow if data.other.x`, "line 2: a policy may read only the input and its own rules"},
		{`allow if data.agent[input.x]`, "line 2: a policy may read only the input and its own rules"},
		{`allow if { d := data; d }`, "line 2: a policy may read only the input and its own rules"},
		{"import data.agent.f as gt\nallow := true", "line 2: a policy may not import data"},
		{"lte(a, b) := true\nallow if input.a <= 5", "line 2: a rule may not be named lte"},
		{"count(a) := 0\nallow if count(input.a) <= 5", "line 2: a rule may not be named count"},
		{"input = 1\nallow { input.a }", "line 2: a rule may not be named input"},
		{`allow { input := {"a": 1}; input.a == 1 }`, "a variable may not be named input or data"},
		{"a.b := 1\nallow := true", "line 2: the name of a rule must be one word"},
		{"allow if a\na if allow", "line 2: allow depends on itself"},
		{"allow if f(1)\nf(x) if f(x)", "line 3: f depends on itself"},
		{`allow if x > 1`, "line 2: x is used before it has a value"},
		{`allow if { count([x | x = 1]) == 1; x = 2 }`, "line 2: a variable is used before it has a value"},
		{`allow if not input.a[_] == 1`, "line 2: a variable under not must have its value already"},
		{`allow if count(input.a, 1)`, "line 2: count has the wrong number of arguments: it takes 1"},
		{"f(x) := x\nallow if f", "line 3: f needs arguments"},
		{`allow { input.a or input.b }`, "line 2: this kind of statement is not allowed in a policy; for “or”, write the rule twice"},
		{`permit := true`, "the policy has no rule named allow"},
		{`allow(x) := true`, "line 2: allow must not take arguments"},
		{`allow := "yes"`, "line 2: allow must be true or false"},
		{`allow contains true`, "line 2: allow must be true or false"},
		{"allow := true\nallow contains 1", "line 3: allow is defined in two different forms"},
		{"default allow := false\ndefault allow := true", "line 3: allow has two defaults"},
		{"allow { true }\n\nallow { input.a < }", "line 4: unexpected } token"},
		{"allow if true\n\nallow if { input.a < }", "line 4: unexpected } token"},
		{"allow if input.a == `x\ny`", "line 2: a string must end on the line on which it starts"},
		{"allow := \"\xff\"", "the policy is not valid UTF-8"},
		{`allow if input.a < 1e999999999`, "line 2: a number must be well formed, with at most 40 digits on either side of the point"},
		{"allow := " + strings.Repeat("[", 9), "line 2: brackets nest deeper than 8 levels"},
		{"allow := " + nest("[", strings.Repeat("1,", 50), "]", 8), "line 2: too much of the policy stands deep inside brackets"},
		{"a = [" + strings.Repeat("1,", 1000) + "1]" + strings.Repeat("{1}", 20), "line 2: the policy has too many else branches or chained bodies"},
		{"f([" + strings.Repeat("1,", 1000) + "1]) if 1" + strings.Repeat(" else if 1", 20), "line 2: the policy has too many else branches or chained bodies"},
		{"import input.a.b.c.d.e.f.g\nallow if g", "line 2: an import goes more than 6 levels deep"},
		{"import input.a.b.c.d.e.f\nallow if [" + strings.Repeat("f,", 3000) + "f]", "line 3: the policy is too large once its imports are spelled out"},
		{strings.Repeat(" ", MaxSourceBytes), "the policy is longer than 8192 bytes"},
	} {
		t.Run(row[1], func(t *testing.T) {
			_, err := Compile("package agent\n"+row[0], "")
			if fault, ok := errors.AsType[*Fault](err); !ok || fault.Error() != row[1] {
				t.Errorf("%s\n got %v\nwant %s", row[0], err, row[1])
			}
		})
	}
}

func TestAPolicyNeedsAPackage(t *testing.T) {
	for source, want := range map[string]string{
		"": "the policy is empty", "# only": "the policy is empty", "allow := true": "line 1: package expected",
		"package a.b.c.d.e.f.g\nallow := true": "line 1: the name of the package has more than 6 parts",
	} {
		t.Run(source, func(t *testing.T) {
			if _, err := Compile(source, ""); err == nil || err.Error() != want {
				t.Errorf("%q: got %v, want %s", source, err, want)
			}
		})
	}
}

func TestSyntaxes(t *testing.T) {
	for source, want := range map[string]string{
		"package a.b[\"c-d\"]\npermit if input.n in [1]":                         "v1",
		"package guarded\nimport rego.v1\npermit if input.n == 1":                "v1",
		"package agent\nimport future.keywords\npermit if not input.n != 1":      "v1",
		"\uFEFFpackage agent\r\n# \"{\r\npermit if {\r\n\tinput.n == 1\r\n}\r\n": "v1",
		"package agent\ndefault permit = false\npermit { input.n in [1] }":       "v0",
		"package agent\nok if input.n == 1\npermit { data.agent.ok }":            "v0",
	} {
		t.Run(source, func(t *testing.T) {
			policy, err := Compile(source, "permit")
			if err != nil {
				t.Errorf("%q: %v", source, err)
				return
			}
			verdict, err := policy.Evaluate(t.Context(), []byte(`{"n":1}`), noon())
			if reading := policy.Read(); err != nil || !verdict.Allowed || reading.Syntax != want || told(reading) != "n is 1" {
				t.Errorf("%q: got %+v, %v, %+v", source, verdict, err, reading)
			}
		})
	}
}
