package rego

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"
)

// maxAllocated bounds all that one policy allocates, freed or not. It stands in for a bound on time too.
const maxAllocated = 256 << 20

// chain repeats a format in which %[1]d is 1, 2, … and %[2]d is one less.
func chain(format string, count int) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, format, i+1, i)
	}
	return text.String()
}

func nest(open, core, closing string, depth int) string {
	return strings.Repeat(open, depth) + core + strings.Repeat(closing, depth)
}

// exercise compiles, reads and evaluates, and fails the test if that allocates too much.
func exercise(t *testing.T, source, input string) (Verdict, error) {
	t.Helper()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	defer func() {
		runtime.ReadMemStats(&after)
		if after.TotalAlloc-before.TotalAlloc > maxAllocated {
			t.Errorf("allocated %d MB", (after.TotalAlloc-before.TotalAlloc)>>20)
		}
	}()
	policy, err := Compile(source, "")
	if err != nil {
		return Verdict{}, err
	}
	checkReading(t, policy.Read())
	return policy.Evaluate(t.Context(), []byte(input), noon())
}

func largeInput() string {
	return `{"n":99999999999,"text":"` + strings.Repeat("a", 20_000) + `","list":[` + chain("0.%[1]d%[2]d,", 3000) + `1]}`
}

func TestEvaluationBombsAreStopped(t *testing.T) {
	for name, bomb := range map[string]struct {
		rules string
		want  error
	}{
		"doubling variables": {"allow if { a0 := input.n;" + chain("a%[1]d := [a%[2]d, a%[2]d];", 60) + "a60 == a60 }", errOverBudget},
		"doubling rules":     {"a0 := 1\n" + chain("a%[1]d := {1: a%[2]d, 2: a%[2]d}\n", 60) + "allow if a60 == a60", errOverBudget},
		"doubling functions": {"f0(x) := [x, x]\n" + chain("f%[1]d(x) := f%[2]d(f%[2]d(x))\n", 40) + "allow if f40(1)", errOverBudget},
		"doubling columns":   {"a0 := 1\n" + chain("a%[1]d := [a%[2]d | [1, 2][_]]\n", 60) + "allow if a60", errOverBudget},
		"deepening":          {"f0(x) := [x]\n" + chain("f%[1]d(x) := f%[2]d(f%[2]d(x))\n", 40) + "allow if f40(1)", errOverBudget},
		"branching calls":    {"f0(x) := x\n" + chain("f%[1]d(x) := f%[2]d(x * 2) + f%[2]d(x * 2 + 1)\n", 60) + "allow if f60(1)", errOverBudget},
		"cross product":      {"allow if { " + strings.Repeat("input.list[_];", 5) + "false }", errOverBudget},
		"comprehensions":     {"allow if " + nest("[", "1", " | input.list[_]]", 6), errOverBudget},
		"colliding hashes":   {"allow if { input.list[_]; {x | some x in input.list} }", errOverBudget},
		"colliding calls":    {"f(x) := x\nallow if { some a in [0.1, 0.2, 0.3, 0.4]; f(input.list[_] * a) }", errOverBudget},
		"searching":          {"allow if { some x in input.list; not x in input.list }", errOverBudget},
		"splitting":          {`allow if { input.list[_]; split(input.text, "") }`, errOverBudget},
		"time zones":         {`allow if { input.list[_]; [1, 2][_]; time.clock([0, "Nowhere"]) }`, errOverBudget},
		"doubling formats":   {"a0 := input.text\n" + chain("a%[1]d := sprintf(`%%v`, [[a%[2]d, a%[2]d]])\n", 60) + "allow if a60", errOverBudget},
		"a long delimiter":   {`allow if concat(input.text, split(input.text, ""))`, errOverBudget},
		"squaring":           {"allow if { a0 := input.n;" + chain("a%[1]d := a%[2]d * a%[2]d;", 60) + "true }", errNumberTooLong},
		"squaring fractions": {"a0 := 0.1\n" + chain("a%[1]d := a%[2]d * a%[2]d\n", 60) + "allow if a60", errNumberTooLong},
		"a large regex":      {`allow if regex.match("(abcdefgh){1000}", "a")`, errPatternTooLarge},
		"a regex from input": {`allow if regex.match(input.text, "a")`, errPatternTooLarge},
		"folding case":       {"allow if regex.match(`(?i)[" + strings.Repeat("B-\U0001E942", 40) + "]`, `a`)", errOverBudget},
		"a slow regex":       {`allow if regex.match("a{900}b", input.text)`, errOverBudget},
	} {
		t.Run(name, func(t *testing.T) {
			if verdict, err := exercise(t, "package agent\n"+bomb.rules, largeInput()); !errors.Is(err, bomb.want) || verdict.Allowed {
				t.Errorf("got %+v, %v", verdict, err)
			}
		})
	}
}

// sharedItems has 16 ways that each speak of items 14 times, each time in 16 ways.
func sharedItems() string {
	return chain("c%[2]d if input.x%[1]d\nc%[2]d if input.y%[1]d\n", 8) +
		"n if {" + chain("input.n%[1]d==-1%[2]d;", 22) + "1}\nb if {n;c0;c1;c2;c3}\n" +
		"e if {" + chain("every i in input.l {i.a%[1]d%[2]d;b};", 14) + "1}\nallow if {e;c4;c5;c6;c7}"
}

// Whether these compile does not matter, only what they cost.
func TestCompilationBombsAreCheap(t *testing.T) {
	fill := func(line string) string { return strings.Repeat(line, (MaxSourceBytes-100)/len(line)) }
	for name, rules := range map[string]string{
		"nested sets":               "a := " + nest("{", "1", "}", maxNesting),
		"nested bodies":             "a if " + nest("{1|", "1", "}", maxNesting),
		"nested every":              "a if " + nest("every _ in input {", "1", "}", maxNesting),
		"nested not":                "a{" + nest("not {", "1", "}", maxNesting-1) + "}",
		"broken and deep":           "a if " + nest("{1|1,", "1+1 1", " in a}", maxNesting),
		"broken and wide":           "a if " + nest("{1|1,", strings.Repeat("1+", 1800)+"1 1", " in a}", 4),
		"broken some":               "a if " + nest("[1|some 1,", strings.Repeat("1+", 150)+"1 1", " in a]", 6),
		"a long union":              "a := " + fill("x|") + "1{1}",
		"a union of signs":          "a := " + fill("-x|") + "1{1}",
		"a long sum":                "allow if 1" + fill("+1"),
		"a long membership":         "allow if 1" + fill(" in a") + "\na := 1",
		"many signs":                "allow if " + fill("-") + "input.n",
		"a long reference":          "allow if input" + fill(".a"),
		"a long body":               "allow if {" + fill("input.a/2;") + "1}",
		"a long else":               "allow if 1" + strings.Repeat(" else if 1", 130),
		"many loops":                "a := [1]\nallow if {" + fill("a[_];") + "1}",
		"many comprehensions":       "allow if {" + chain("x%[1]d:=[%[2]d|1];", 550) + "1}",
		"many bodies":               "allow" + strings.Repeat("{1}", 130),
		"copied imports":            "import input.a.a.a.a.a.a as x\na=[" + strings.Repeat("x,", 3900) + "1]{1}{1}{1}{1}\nallow{a}",
		"anchored classes":          "allow if {" + chain("not regex.match(`^%[1]d%[2]d(\\pL\\pN?){150}$`,``);", 40) + "1}",
		"doubling predicates":       "f0(x) if x / 2\n" + chain("f%[1]d(x) if {f%[2]d(x);f%[2]d(x)}\n", 200) + "allow if f200(input.n)",
		"doubling heavy predicates": "f0(x) if x in [" + strings.Repeat("x,", 2000) + "x]\n" + chain("f%[1]d(x) if {f%[2]d(x);f%[2]d(x)}\n", 40) + "allow if f40(input.n)",
		"shared items":              sharedItems(),
		"a long chain of rules":     "a0:=1\n" + chain("a%[1]d:=a%[2]d\n", 700) + "allow:=a700",
		"a long cycle":              "a0:=a700\n" + chain("a%[1]d:=a%[2]d\n", 700),
		"colliding literals":        "allow if input.n in {" + chain(".%[1]d%[2]d,", 990) + "1}",
		"doubling ways":             "a0 if 1\n" + chain("a%[1]d if {a%[2]d;input.x%[1]d}\na%[1]d if {a%[2]d;input.y%[1]d}\n", 100) + "allow if a100",
		"many cases":                chain("allow if {input.a!=%[1]d;input.b!=%[1]d;input.c!=%[1]d;input.d!=%[2]d;input.e!=%[2]d;input.f!=%[2]d}\n", maxWays),
	} {
		t.Run(name, func(t *testing.T) {
			_, err := exercise(t, "package agent\n"+rules, `{}`)
			if err != nil && (strings.Contains(err.Error(), "longer than") || strings.Contains(err.Error(), "brackets")) {
				t.Error("the bomb is refused before it tests anything")
			}
		})
	}
}

func TestBoundsOnInput(t *testing.T) {
	policy := compiled(t, "allow := true")
	if _, err := policy.Evaluate(t.Context(), make([]byte, MaxInputBytes+1), noon()); err == nil {
		t.Error("took a request that is too long")
	}
	if verdict, err := policy.Evaluate(t.Context(), []byte(nest(`{"a":`, "1", "}", 5000)), noon()); err != nil || verdict.Allowed {
		t.Errorf("a deep request: got %+v, %v", verdict, err)
	}
}

func TestAnHonestPolicyFitsTheBudgetOnALongList(t *testing.T) {
	input := `{"items":[` + strings.Repeat(`{"price":19.99,"kind":"books"},`, 2000) + `{"price":1,"kind":"music"}]}`
	checkVerdicts(t, `allow if {
		every item in input.items { item.price <= 20; item.kind in {"books", "music"} }
		sum([item.price | some item in input.items]) <= 50000
	}`, verdicts{input: allowed})
}

func TestEvaluationEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if verdict, err := compiled(t, "allow := true").Evaluate(ctx, []byte(`{}`), noon()); !errors.Is(err, context.Canceled) || verdict.Allowed {
		t.Errorf("got %+v, %v", verdict, err)
	}
}

func TestAPanicInTheEngineIsAnError(t *testing.T) {
	broken := &Policy{entryPoint: DefaultEntryPoint}
	if verdict, err := broken.Evaluate(t.Context(), []byte(`{}`), noon()); err == nil || verdict.Allowed {
		t.Errorf("got %+v, %v", verdict, err)
	}
}
