package rego

import (
	"strings"
	"sync"
	"testing"
	"time"
)

const (
	draftPolicy = "package agent\nallow { input.transaction.amount <= 50.0 }"
	allowed     = "allowed"
	notAmount   = "amount must be a number that is not negative"
)

// noon is on a Wednesday.
func noon() time.Time { return time.Date(2026, 11, 11, 12, 30, 0, 0, time.UTC) }

// compiled compiles rules, which start on line 2.
func compiled(t testing.TB, rules string) *Policy {
	t.Helper()
	if !strings.HasPrefix(rules, "package") {
		rules = "package agent\n" + rules
	}
	policy, err := Compile(rules, "")
	if err != nil {
		t.Fatalf("%s\ndoes not compile: %v", rules, err)
	}
	return policy
}

// verdicts maps a request to allowed, or to the reason for its refusal.
type verdicts map[string]string

func checkVerdicts(t *testing.T, rules string, want verdicts) {
	t.Helper()
	policy := compiled(t, rules)
	for input, reason := range want {
		expected := Verdict{Reason: reason}
		if reason == allowed {
			expected = Verdict{Allowed: true}
		}
		if got, err := policy.Evaluate(t.Context(), []byte(input), noon()); err != nil || got != expected {
			t.Errorf("%s\non %s: got %+v, %v; want %s", rules, input, got, err, reason)
		}
	}
}

func TestTheDraftsExample(t *testing.T) {
	checkVerdicts(t, draftPolicy, verdicts{
		`{"transaction":{"amount":50}}`:                 allowed,
		`{"transaction":{"amount":-0}}`:                 allowed,
		`{"transaction":{"amount":5e1},"other":-1}`:     allowed,
		`{"transaction":{"amount":50.000000000000001}}`: notAllowed,
		`{"transaction":{"amount":-5}}`:                 "transaction " + notAmount,
		`{"transaction":{"amount":1e300}}`:              "transaction amount has too many digits",
		`{"transaction":7}`:                             "transaction must be an object",
		`{}`:                                            "transaction " + notAmount,
		`[]`:                                            "the request must be a JSON object",
		`{"transaction":{"amount":99,"amount":1}}`:      "the request cannot be read: transaction.amount: this name appears twice",
		`{"transaction":{"amount":1e999999999}}`:        "the request cannot be read: transaction.amount: this number is out of range",
	})
}

func TestEveryFormOfALimitTakesOnlyAnAmount(t *testing.T) {
	for _, rules := range []string{
		`allow if input.amount <= 50`,
		`allow if 50 >= input.amount`,
		`allow if not input.amount > 50`,
		`allow { not input.amount > 50 }`,
		`allow if { x := input.amount; y := x; y <= 50 }`,
		`allow if { request := input; request["amount"] < 51 }`,
		`allow if input.amount + 1 <= 51`,
		`allow if not input.amount * 2 > 100`,
		`allow if to_number(input.amount) * 1 <= 50 + 0 * input.amount`,
		`allow := input.amount <= 50`,
		"import input.amount as cost\nallow if cost <= 50",
		"deny if input.amount > 50\nallow if not deny",
		"deny { input.amount > 50 }\nallow { not deny }",
		"default deny := false\ndeny if input.amount > 50\nallow if deny == false",
		"deny if { x := input.amount; x > 50 }\nallow if not deny",
		"small if input.amount <= 50\ndeny if not small\nallow if not deny",
		"deny contains \"big\" if input.amount > 50\nallow if count(deny) == 0",
		"deny contains \"big\" if input.amount > 50\nallow if not deny[\"big\"]",
		"deny[why] if { input.amount > 50; why := \"big\" }\nallow if count(deny) == 0",
		"default allow := true\nallow := false if input.amount > 50",
		"allow := false if { input.amount > 50 } else := true",
		"allow if count([1 | input.amount > 50]) == 0",
		"allow if every limit in [50, 60] { not input.amount > limit }",
	} {
		t.Run(rules, func(t *testing.T) {
			checkVerdicts(t, rules, verdicts{
				`{"amount":50}`: allowed, `{"amount":51}`: notAllowed, `{}`: notAmount,
				`{"amount":-5}`: notAmount, `{"amount":null}`: notAmount, `{"amount":true}`: notAmount,
				`{"amount":"10"}`: notAmount, `{"amount":[1]}`: notAmount, `{"amount":{}}`: notAmount,
			})
		})
	}
}

func TestALimitBehindACallTakesOnlyAnAmount(t *testing.T) {
	for _, rules := range []string{
		"big(x) if x > 50\nallow if not big(input.amount)",
		"small(x) if x <= 50\nallow if small(input.amount)",
		"size(x) := \"big\" if { x > 50 } else := \"small\"\nallow if size(input.amount) != \"big\"",
		"cost := input.amount\nallow if not cost > 50",
		"allow if sum([input.amount, 1]) <= 51",
		"allow if max({input.amount, 1}) <= 50",
		"allow if { o := {\"a\": input.amount}; o.a <= 50 }",
		"allow if input.amount != 51",
		"allow if not input.amount == 51",
		"allow if not input.amount in [51, 52]",
		"blocked := {51}\nallow if not blocked[input.amount]",
	} {
		t.Run(rules, func(t *testing.T) {
			want := verdicts{`{"amount":50}`: allowed, `{"amount":51.0}`: notAllowed, `{}`: "amount is missing"}
			for _, unfit := range []string{`-5`, `null`, `true`, `"10"`, `[1]`} {
				want[`{"amount":`+unfit+`}`] = notAmount
			}
			checkVerdicts(t, rules, want)
		})
	}
}

func TestADoubtRefusesOnlyWhereItMatters(t *testing.T) {
	for _, rules := range []string{
		"allow if input.action == \"view\"\nallow if input.amount <= 50",
		"allow if input.amount <= 50\nallow if input.action == \"view\"",
		"deny if { input.action != \"view\"; input.amount > 50 }\nallow if not deny",
		"deny if { x := input.amount; x > 50; input.action != \"view\" }\nallow if not deny",
		"default allow := true\nallow := false if { input.amount > 50; input.action != \"view\" }",
	} {
		t.Run(rules, func(t *testing.T) {
			checkVerdicts(t, rules, verdicts{
				`{"action":"view"}`: allowed, `{"action":"view","amount":null}`: allowed,
				`{"action":"buy","amount":5}`: allowed, `{"action":"buy"}`: notAmount,
			})
		})
	}
}

func TestVerdicts(t *testing.T) {
	const notPrice = "price in an item of items must be a number that is not negative"
	items := verdicts{
		`{"items":[{"price":5},{"price":15}]}`: allowed, `{"items":[]}`: allowed, `{"items":[{"price":21}]}`: notAllowed,
		`{"items":[{"price":5},{"price":-5}]}`: notPrice, `{"items":[{"price":null}]}`: notPrice,
		`{"items":"none"}`: "items must be a list", `{}`: "items must be a list",
	}
	for rules, want := range map[string]verdicts{
		`allow if every item in input.items { item.price <= 20 }`:                items,
		"deny if input.items[_].price > 20\nallow if not deny":                   items,
		`allow if sum([i.price | some i in input.items]) <= 20`:                  items,
		`allow if sum([input.items[_].price | true]) <= 20`:                      {`{"items":[{}]}`: "price in an item of items is missing"},
		`allow if input.a + input.b <= 0.3`:                                      {`{"a":0.1,"b":0.2}`: allowed, `{"a":0.1,"b":0.2000000000000000000000001}`: notAllowed},
		`allow if input.a / input.b <= 2`:                                        {`{"a":4,"b":2}`: allowed, `{"a":4,"b":0}`: "b must not be zero"},
		`allow if input.amount <= input.limit`:                                   {`{"amount":"100","limit":"500"}`: notAmount, `{"amount":null,"limit":null}`: notAmount},
		`allow if input.user == input.owner`:                                     {`{"user":null,"owner":null}`: "user must not be null"},
		`allow if input.day <= "2026-11-11"`:                                     {`{"day":"2026-01-31"}`: allowed, `{"day":"1"}`: "day must be written in the same form as the policy's limit"},
		`allow if to_number(input.amount) <= 50`:                                 {`{"amount":"7.5"}`: allowed, `{"amount":"-5"}`: notAmount, `{"amount":"1e999999999"}`: notAmount, `{"amount":""}`: notAmount},
		`allow if not input.flagged`:                                             {`{}`: allowed, `{"flagged":false}`: allowed, `{"flagged":0}`: notAllowed, `{"flagged":null}`: "flagged must not be null"},
		`allow if input.note != null`:                                            {`{"note":"a"}`: allowed, `{"note":null}`: notAllowed},
		`allow if input.tags != ["a"]`:                                           {`{"tags":[]}`: allowed, `{"tags":[["a"]]}`: "an item of tags must be text"},
		`allow if not "admin" in input.roles`:                                    {`{"roles":["a"]}`: allowed, `{"roles":"admin"}`: "roles must be a list", `{"roles":{"admin":"yes"}}`: "roles must be a list"},
		`allow if not startswith(input.shop, "Evil")`:                            {`{"shop":"Good"}`: allowed, `{"shop":["Evil"]}`: "shop must be text"},
		`allow if object.get(input, ["a", "amount"], 0) <= 50`:                   {`{}`: allowed, `{"a":{"amount":-1}}`: "a " + notAmount, `{"a":[99]}`: "a is not of the kind that the policy expects"},
		`allow if count(object.keys(input) - {"a"}) == 0`:                        {`{"a":-1}`: allowed, `{"b":1}`: notAllowed},
		`allow if count({t | some t in input.tags} & {"x"}) == 0`:                {`{"tags":["a"]}`: allowed, `{"tags":[["x"]]}`: "an item of tags is not of the kind that the policy expects"},
		`allow if regex.match("^[a-z]+@acme\\.com$", input.mail)`:                {`{"mail":"a@acme.com"}`: allowed, `{"mail":"a@acme.org"}`: notAllowed},
		`allow if lower(split(input.mail, "@")[1]) == "acme.com"`:                {`{"mail":"a@ACME.com"}`: allowed, `{"mail":"a"}`: notAllowed},
		`allow if { is_number(input.a); count(input.b) == 1 }`:                   {`{"a":-1,"b":[-1]}`: allowed},
		"deny if split(input.mail, `@`)[1] != `a`\nallow if not deny":            {`{"mail":"x@a"}`: allowed, `{"mail":"x"}`: notAllowed},
		`allow := input.a`:                                                       {`{"a":true}`: allowed, `{"a":"true"}`: notAllowed},
		"allow := true if input.a\nallow := false if input.b":                    {`{"a":true}`: allowed, `{"a":true,"b":true}`: notAllowed},
		"limits := {\"books\": 20}\nallow if input.n <= limits[input.kind]":      {`{"kind":"books","n":20}`: allowed, `{"kind":"toys","n":1}`: notAllowed},
		"limit := 9 if input.gold\nallow if not input.n > limit":                 {`{"gold":true,"n":1}`: allowed, `{"n":1}`: notAllowed},
		"role := \"a\" if input.a\ndeny if not role == \"a\"\nallow if not deny": {`{"a":true}`: allowed, `{}`: notAllowed},
		`allow if time.now_ns() < time.parse_rfc3339_ns("2026-11-11T12:30:01Z")`: {`{}`: allowed},
		`allow if time.now_ns() < time.parse_rfc3339_ns("2026-11-11T12:30:00Z")`: {`{}`: notAllowed},
		`allow if time.clock([time.now_ns(), "Asia/Tokyo"]) == [21, 30, 0]`:      {`{}`: allowed},
		`allow if time.clock([time.now_ns(), input.zone])[0] >= 0`:               {`{"zone":"Local"}`: "zone must name a time zone", `{"zone":"Asia//Tokyo"}`: "zone must name a time zone"},
	} {
		t.Run(rules, func(t *testing.T) {
			checkVerdicts(t, rules, want)
		})
	}
}

func TestArithmeticIsDecimal(t *testing.T) {
	for _, statement := range []string{
		`input.n - 2.4 == 0.1`, `input.n / 4 == 0.625`, `(input.n * 2) % 3 == 2`, `abs(0 - input.n) == 2.5`,
		`round(input.n) == 3`, `ceil(input.n) == 3`, `floor(input.n) == 2`, `min([input.n, 3]) == 2.50`,
		`{"a": input.n} == {"a": 25e-1}`, `{"a": input.n} != {"b": 2.5}`, `[input.n, 1] = [x, 1]; x == 2.5`,
	} {
		t.Run(statement, func(t *testing.T) {
			checkVerdicts(t, "allow if { "+statement+" }", verdicts{`{"n":2.5}`: allowed})
		})
	}
}

func TestAPolicyIsSafeForConcurrentUse(t *testing.T) {
	policy := compiled(t, "kinds := {\"b\", \"a\"}\nallow if { every item in input.items { item.kind in kinds; item.kind in {\"c\", \"a\"} } }")
	var group sync.WaitGroup
	for range 8 {
		group.Go(func() {
			if verdict, err := policy.Evaluate(t.Context(), []byte(`{"items":[{"kind":"a"}]}`), noon()); err != nil || !verdict.Allowed {
				t.Errorf("got %+v, %v", verdict, err)
			}
			policy.Read().Ways[0][0].Text = "changed"
		})
	}
	group.Wait()
}

func BenchmarkEvaluate(b *testing.B) {
	policy, input := compiled(b, draftPolicy), []byte(`{"action":"buy","transaction":{"amount":42.5}}`)
	for b.Loop() {
		if verdict, err := policy.Evaluate(b.Context(), input, noon()); err != nil || !verdict.Allowed {
			b.Fatal(verdict, err)
		}
	}
}
