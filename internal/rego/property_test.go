package rego

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/open-policy-agent/opa/v1/ast"
	"github.com/open-policy-agent/opa/v1/topdown"
	"pgregory.net/rapid"
)

const (
	generatedPolicies = 200
	requestsPerPolicy = 25
)

func oneOf(t *rapid.T, texts ...string) string { return rapid.SampledFrom(texts).Draw(t, "text") }

func drawTest(t *rapid.T, number, text, flag string) string {
	operator, limit := oneOf(t, "<", "<=", ">", ">=", "==", "!="), oneOf(t, "5", "limit", "50.0", "input.b", "-2")
	return oneOf(t, "", "", "not ") + oneOf(t,
		number+operator+" "+limit, limit+" "+operator+number, number+" in [5, 7]",
		text+oneOf(t, ` == "ab"`, ` != "ab"`, ` = "c"`, ` in kinds`), "kinds["+text+"]", "startswith("+text+`, "a")`,
		flag, flag+" == true", "big("+number+")", "fits("+number+", "+text+")",
	)
}

// drawStatement may use the given rules. Its variables end in id.
func drawStatement(t *rapid.T, rules []string, id int) string {
	x := fmt.Sprint("x", id)
	ofItem := func() string { return drawTest(t, x+".price", x+".kind", x+".gift") }
	switch oneOf(t, "test", "test", "rule", "rule", "rule", "truth", "call", "alias", "choice", "some", "every", "unworded") {
	case "rule":
		if len(rules) > 0 {
			return oneOf(t, "", "not ", "not ") + oneOf(t, rules...)
		}
	case "truth":
		return oneOf(t, "", "not ") + oneOf(t, "cheap", "plain", "free") + oneOf(t, "", " == true", " == false", " != true")
	case "call":
		return oneOf(t, "", "not ") + oneOf(t, "count(faults) == 0", "has_gift(input.items)")
	case "alias":
		return x + " := input.a; " + drawTest(t, x, "input.kind", "input.gift")
	case "choice":
		return "some " + x + " in kinds; input.kind == " + x
	case "some":
		return "some " + x + " in input.items; " + ofItem() + "; " + oneOf(t, "true", ofItem(), "input.a < 7")
	case "every":
		return "every " + x + " in input.items { " + ofItem() + "; " + oneOf(t, "true", ofItem()) + " }"
	case "unworded":
		return oneOf(t, "", "not ") + oneOf(t, "big(input.a)", `size(input.b) == "big"`, "gifted > 5", "gifted == 7",
			"count([1 | input.items[_].price > 5]) == 0")
	}
	return drawTest(t, oneOf(t, "input.a", "cost"), "input.kind", "input.gift")
}

func drawPolicy(t *rapid.T) string {
	source := `package agent
limit := 7
kinds := {"ab", "c"}
cost := input.b
gifted := 7 if input.gift
big(n) if n > 7
fits(n, kind) if { n <= 5; kind in kinds }
fits(n, _) if n == 7
has_gift(all) if { some item in all; not item.gift }
cheap := input.a <= 6
plain := true if { input.kind == "c" } else := false
default free := false
free if input.b == 0
faults contains why if { some item in input.items; item.price > 6; why := sprintf("%v", [item.kind]) }
size(n) := "big" if { big(n) } else := "small"
`
	var defined []string
	for _, name := range []string{"p", "q", "allow"} {
		source += oneOf(t, "", "default "+name+" := false\n")
		for range rapid.IntRange(1, 2).Draw(t, "bodies") {
			var statements []string
			for id := range rapid.IntRange(1, 2).Draw(t, "statements") {
				statements = append(statements, drawStatement(t, defined, id))
			}
			source += name + " if { " + strings.Join(statements, "; ") + " }\n"
		}
		defined = append(defined, name)
	}
	return source
}

func drawObject(t *rapid.T, members map[string]string) string {
	members = maps.Clone(members)
	var written []string
	for _, name := range []string{"a", "b", "price", "kind", "gift", "items"} {
		value, wanted := members[name]
		if rapid.IntRange(0, 7).Draw(t, "unfit") == 7 {
			value = oneOf(t, "", "", "null", "true", "-1", "-5", `"7"`, "[]")
		}
		if wanted && value != "" {
			written = append(written, fmt.Sprintf("%q:%s", name, value))
		}
	}
	return "{" + strings.Join(written, ",") + "}"
}

func drawRequest(t *rapid.T) string {
	number := func() string { return oneOf(t, "0", "5", "6", "7", "50", "50.000000000000001") }
	text := func() string { return oneOf(t, `"ab"`, `"ax"`, `"c"`, `"d"`) }
	var items []string
	for range rapid.IntRange(0, 2).Draw(t, "items") {
		items = append(items, drawObject(t, map[string]string{"price": number(), "kind": text(), "gift": oneOf(t, "true", "false")}))
	}
	return drawObject(t, map[string]string{
		"a": number(), "b": number(), "kind": text(), "gift": oneOf(t, "true", "false"), "items": "[" + strings.Join(items, ",") + "]",
	})
}

func plainOPAAllows(t *testing.T, compiler *ast.Compiler, input string) bool {
	t.Helper()
	results, err := topdown.NewQuery(ast.MustParseBody("data.agent.allow = true")).
		WithCompiler(compiler).WithInput(ast.MustParseTerm(input)).Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return len(results) > 0
}

func TestEvaluateDoesWhatTheSentencesSayAndNoMoreThanOPA(t *testing.T) {
	policies, requests := rapid.Custom(drawPolicy), rapid.Custom(drawRequest)
	inputs := make([]string, 20*requestsPerPolicy)
	for seed := range inputs {
		inputs[seed] = requests.Example(seed)
	}
	worded := map[bool]int{}
	for seed := range generatedPolicies {
		source := policies.Example(seed)
		policy, plain := compiled(t, source), ast.MustCompileModules(map[string]string{fileName: source})
		reading := policy.Read()
		for i := range requestsPerPolicy {
			input := inputs[(seed*requestsPerPolicy+i)%len(inputs)]
			verdict, err := policy.Evaluate(t.Context(), []byte(input), noon())
			if err != nil || verdict.Allowed && !plainOPAAllows(t, plain, input) {
				t.Fatalf("%s\non %s: got %+v, %v, beyond plain OPA", source, input, verdict, err)
			}
			if !reading.IsWhole() {
				continue
			}
			worded[verdict.Allowed]++
			if verdict.Allowed != sentencesAllow(t, reading, input) {
				t.Fatalf("%s\nreads %s\non %s: got %+v", source, told(reading), input, verdict)
			}
		}
	}
	if least := generatedPolicies * requestsPerPolicy / 10; worded[true] < least || worded[false] < least {
		t.Errorf("too few cases were worded: %v", worded)
	}
}
