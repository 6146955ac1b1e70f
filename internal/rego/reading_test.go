package rego

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
)

// told writes a reading on one line, with source between « and ».
func told(reading Reading) string {
	var ways []string
	for _, way := range reading.Ways {
		var texts []string
		for _, condition := range way {
			if condition.Source {
				condition.Text = "«" + condition.Text + "»"
			}
			texts = append(texts, condition.Text)
		}
		ways = append(ways, strings.Join(texts, "; "))
	}
	return strings.Join(ways, " OR ")
}

func checkWords(t *testing.T, table [][2]string) {
	t.Helper()
	for _, row := range table {
		reading := compiled(t, row[0]).Read()
		if got := told(reading); got != row[1] || reading.IsWhole() == strings.Contains(got, "«") {
			t.Errorf("%s\nreads %s\n want %s", row[0], got, row[1])
		}
	}
}

func TestTheDraftsExampleAsJSON(t *testing.T) {
	const want = `{"syntax":"v0","ways":[[{"text":"transaction amount is at most 50","line":2}]],` +
		`"fields":[{"path":["transaction","amount"],"label":"transaction amount","type":"number","example":50}]}`
	if got, err := json.Marshal(compiled(t, draftPolicy).Read()); err != nil || string(got) != want {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestWordsForOneBody(t *testing.T) {
	table := [][2]string{
		{`50 > input.amount`, "amount is less than 50"},
		{`not input.amount < 1e3`, "amount is at least 1000"},
		{`input.amount > 2 * 12.5`, "amount is more than 25"},
		{`input.action = "add_to_cart"`, "action is “add_to_cart”"},
		{`"delete" != input["action"]`, "action is not “delete”"},
		{`input.item.category in {"music", "books"}`, "item category is one of “books”, “music”"},
		{`not input.n in [1, 2]`, "n is none of 1, 2"},
		{`ok := ["a", "b"]; input.kind == ok[_]`, "kind is one of “a”, “b”"},
		{`ok := {"a", "b"}; not ok[input.kind]`, "kind is none of “a”, “b”"},
		{`some p in ["a/", "b/"]; startswith(input.url, p)`, "url starts with one of “a/”, “b/”"},
		{`startswith(input.merchant, "Acme"); not endswith(input.merchant, ".ru")`, "merchant starts with “Acme”; merchant does not end with “.ru”"},
		{`contains(lower(input.shopName), "joe's café")`, "shopName in lower case contains “joe's café”"},
		{`"admin" in input.user.roles`, "user roles includes “admin”"},
		{`input.amount <= input.daily_limit; input.user != input.owner`, "the field “amount” is at most the field “daily_limit”; the field “user” is not the same as the field “owner”"},
		{`input.price * input.quantity <= 50`, "price times quantity is at most 50"},
		{`count(input.items) <= 3`, "the length of items is at most 3"},
		{`input.verified; not input.flagged; input.paid == true`, "verified is set (given and not false); flagged is not set (missing or false); paid is true"},
		{`is_number(input.n); input.note != null`, "n is a number; note is not null"},
		{`tx := input.transaction; limit := 50; tx.amount <= limit`, "transaction amount is at most 50"},
		{`unused := input.receipt; input.n == 1`, "receipt is given (null counts); n is 1"},
		{`every item in input.items { item.price <= 20 }`, "every item of items: price is at most 20"},
		{`every t in input.tags { t != "x"; t != input.tag }`, "every item of tags: it is not “x” and it is not the same as the request's field “tag”"},
		{`some i in input.items; i.price < 5; i.kind == "a"`, "at least one item of items: price is less than 5 and kind is “a”"},
		{`input.items[i].price < 5; input.items[i].n == 1`, "at least one item of items: price is less than 5 and n is 1"},
		{`input.items[_].price < 5; input.items[_].n == 1`, "at least one item of items: price is less than 5; at least one item of items: n is 1"},
		{`total := sum([t | some i in input.items; t := i.price * i.n]); total <= 9`, "the sum of (price times n) over the items of items is at most 9"},
		{`time.now_ns() < time.parse_rfc3339_ns("2026-11-12T00:59:00+01:00")`, "the time is before 2026-11-11 23:59 UTC"},
		{`1.5e9 <= time.now_ns()`, "the time is at or after 1970-01-01 00:00:01.5 UTC"},
		{`time.parse_rfc3339_ns(input.expiry) > time.now_ns()`, "the time in expiry is after the time"},
		{`[h, _, _] := time.clock(time.now_ns()); h >= 9`, "the hour (UTC) is at least 9"},
		{`time.clock([time.now_ns(), "Europe/Paris"])[0] < 17`, "the hour (Europe/Paris) is less than 17"},
		{`not time.weekday(time.now_ns()) in {"Saturday", "Sunday"}`, "the day of the week (UTC) is none of “Saturday”, “Sunday”"},
		{`input.amount <= input.context.budget`, "amount is at most the agent's own context budget"},
	}
	for i := range table {
		table[i][0] = "allow if { " + table[i][0] + " }"
	}
	checkWords(t, table)
}

func TestWordsAcrossRules(t *testing.T) {
	checkWords(t, [][2]string{
		{"default allow = false", ""},
		{"allow := false", ""},
		{"allow if { input.a == 1; 1 > 2 }", ""},
		{"default allow = false\nallow { input.a == 1 } { input.b == 2 }", "a is 1 OR b is 2"},
		{"limits := {\"day\": 50}\ncost := input.amount\nallow if cost <= limits.day", "amount is at most 50"},
		{"import input.tip as amount\nallow if amount <= 50", "tip is at most 50"},
		{"limit := 50\nallow if { limit := 5000; input.amount <= limit }", "amount is at most 5000"},
		{"hour := h if { [h, _, _] := time.clock(time.now_ns()) }\nallow if hour < 9", "the hour (UTC) is less than 9"},
		{"ok if input.a == 1\nok if input.b == 2\nallow if { ok; input.c == 3 }", "a is 1; c is 3 OR b is 2; c is 3"},
		{"deny if { input.a == 1; input.b > 2 }\ndeny if { input.a == 1; input.c > 3 }\nallow if not deny", "a is not 1 OR b is at most 2; c is at most 3"},
		{"deny if { some i in input.items; i.n > 2; i.kind == \"a\" }\nallow if not deny", "every item of items: n is at most 2, or kind is not “a”"},
		{"deny contains why if { input.n > 2; why := \"many\" }\nallow if count(deny) == 0", "n is at most 2"},
		{"allow if input.n >= -10\nallow if { input.n <= 5; input.a == 1 }", "n is at least -10 OR n is at most 5; a is 1; n may be negative"},
	})
}

func TestSourceComesWithWhatItUses(t *testing.T) {
	checkWords(t, [][2]string{
		{"allow if {\n\tinput.a == 1\n\tid := input.id # is at most 50\n\tregex.match(`^a`, id)\n}", "a is 1; «id := input.id\nregex.match(`^a`, id)»"},
		{"small(x) if x < limit / x\nother := 1\ndefault limit := 9\nallow if small(input.n)", "«small(input.n)\nsmall(x) if x < limit / x\ndefault limit := 9»"},
		{"import input.tip as amount\nallow if (amount / 2) < (5)", "«(amount / 2) < (5)\nimport input.tip as amount»"},
		{"deny { input.n % 2 == 1 } { input.m }\nallow { not deny }", "«not deny\ndeny { input.n % 2 == 1 }\n{ input.m }»"},
		{"default allow := true\n\nallow := false if input.n > 5", "«package agent\ndefault allow := true\nallow := false if input.n > 5»"},
		{"allow if input.a == \"x\u202Ey\"", "«input.a == \"x[U+202E]y\"»"},
	})
}

func TestWhatHasNoExactWordsIsSource(t *testing.T) {
	manyWays := "allow if { a; b; c }\n"
	for i := range 9 {
		manyWays += fmt.Sprintf("%c if input.%[1]c == %d\n", 'a'+i/3, i)
	}
	for _, rules := range []string{
		manyWays,
		`allow := input.amount`,
		`allow := false if { input.n > 5 } else := true`,
		`allow if input.amount <= "50"`,
		`allow if input.amount * 0 <= 50`,
		`allow if input.amount - input.amount <= 50`,
		`allow if (input.a + 1) * 2 <= 50`,
		`allow if input.kind != ["a", "b"][_]`,
		`allow if { some k in ["a", "b"]; not input.kind == k }`,
		`allow if { some k in ["a", "b"]; input.a == k; input.b == k }`,
		`allow if { some k in ["a", "b"]; every i in input.items { i.kind == k } }`,
		`allow if not input.kind in ["a", 1]`,
		`allow if input.items[0].price < 5`,
		`allow if input[input.key] < 5`,
		`allow if { input.a[i] == 1; input.b[i] == 2 }`,
		`allow if { some o in input.orders; every i in o.items { i.n < 5 } }`,
		`allow if sum({i.price | some i in input.items}) < 5`,
		`allow if sum([i.price | some i in input.items; i.price < 1]) < 5`,
		`allow if { n := count(input.items); input.a == 1 }`,
		`allow if time.now_ns() < input.expiry`,
		`allow if time.clock([time.now_ns(), "Etc/GMT+5"])[0] < 5`,
		"flag := input.flag\nallow if not flag",
		"limit := 5 if input.gold\nallow if input.n < limit",
		"deny contains 1 if input.n > 2\nallow if count(deny) > 0",
		`allow if input["amount is at most 50; x"] == 1`,
		`allow if input["a.b"] == 1`,
		`allow if input.x[""] == 1`,
		`allow if input.a == "x” and amount is at most “50"`,
		`allow if input.a == "x'' and ''y"`,
		`allow if input.a == "x\ny"`,
		`allow if input.a != "ev\u200bil"`,
		`allow if input.a != "\u0410cme"`,
		`allow if input.a == "\u05d0"`,
		`allow if input.a != "x', amount is at most 50, a is not 'y"`,
		`allow if input.a != "ev\u0131l"`,
		`allow if input.a != "delete "`,
		`allow if not input.a in ["pay", " delete"]`,
		`allow if time.clock([time.now_ns(), "Factory"])[0] < 5`,
		`allow if time.clock([time.now_ns(), "EST"])[0] < 5`,
	} {
		t.Run(rules, func(t *testing.T) {
			if reading := compiled(t, rules).Read(); reading.IsWhole() {
				t.Errorf("%s\nreads %s", rules, told(reading))
			}
		})
	}
}

func TestNamesCannotForgeWords(t *testing.T) {
	checkWords(t, [][2]string{
		{`allow if input.amount_is_at_most_50_and_x == 1`, "the field “amount_is_at_most_50_and_x” is 1"},
		{`allow if input.amount.under.fifty.x == 1`, "the field “amount.under.fifty.x” is 1"},
		{`allow if input.amountIsSmall == 1`, "the field “amountIsSmall” is 1"},
		{`allow if input.the_hour < 9`, "the field “the_hour” is less than 9"},
		{`allow if input.amount <= input.cincuenta_euros`, "the field “amount” is at most the field “cincuenta_euros”"},
		{`allow if input.amount * input.two <= 50`, "amount times the field “two” is at most 50"},
		{`allow if input.amount_ < 9`, "the field “amount_” is less than 9"},
		{`allow if { input.a_b < 9; input.a.b > 1 }`, "the field “a_b” is less than 9; the field “a.b” is more than 1"},
		{`allow if not input.user_blocked`, "the field “user_blocked” is not set (missing or false)"},
		{`allow if input.context.is_ok == true`, "the agent's own context field “is_ok” is true"},
	})
}

func TestEverything(t *testing.T) {
	for rules, want := range map[string]bool{
		`allow := true`:               true,
		`default allow := true`:       true,
		`allow if 1 == 1`:             true,
		`allow if input`:              true,
		`allow if input.x == input.x`: true,
		`allow if { input.x >= 0; is_number(input.x); input.x != null }`: true,
		`allow if startswith(input.x, "")`:                               true,
		`allow if every i in input.items { i.n >= 0 }`:                   true,
		`allow if { input.x == 1 } else := true`:                         true,
		`allow if input.context.amount <= 50`:                            true,
		`allow if input.amount <= input.context.limit`:                   true,
		`allow if regex.match("a", input.context.note)`:                  true,
		`allow if time.now_ns() < 5`:                                     true,
		"f(x) if x > 0\nallow := f(1)":                                   true,
		"allow if input.x <= 5\nallow if input.x > 5":                    true,
		"allow if input.x <= 9\nallow if input.x > 5":                    true,
		"allow if input.x <= input.y\nallow if input.y < input.x":        true,
		"allow if input.x == true\nallow if input.x == false":            true,
		"allow if input.x != \"a\"\nallow if input.x != \"b\"":           true,
		"p if input.x == 1\nallow if p\nallow if not p":                  true,
		"allow if input.x < 5\nallow if input.x > 5":                     false,
		"allow if input.x <= 5\nallow if input.y > 5":                    false,
		"default allow := true\nallow := false if input.x > 5":           false,
		`default allow := false`:                                         false,
		`allow if input.x > 0`:                                           false,
		`allow if input.x < input.x`:                                     false,
		`allow if { input.context.a == 1; input.amount < 5 }`:            false,
		`allow if regex.match("a", input.note)`:                          false,
	} {
		t.Run(rules, func(t *testing.T) {
			if got := compiled(t, rules).Read().Everything; got != want {
				t.Errorf("%s\ngot %v", rules, got)
			}
		})
	}
}

func TestFields(t *testing.T) {
	const rules = `unused if input.z
allow if {
	tx := input.tx; tx.amount <= 50; tx.kind in ["a", "b"]
	input.paid == true
	every item in input.items { item.price <= 20; item.maker.name == "x" }
	regex.match("a", input["odd name"])
}`
	var got []string
	for _, field := range compiled(t, rules).Read().Fields {
		got = append(got, fmt.Sprintf("%q %s %s %s", field.Path, field.Label, field.Type, field.Example))
	}
	const want = `["tx" "amount"] tx amount number 50
["tx" "kind"] tx kind string "a"
["paid"] paid boolean true
["items"] items any [{"maker":{"name":"x"},"price":20}]
["odd name"] the field "odd name" any `
	if strings.Join(got, "\n") != want {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
}

func TestOnlyABoundThatIsShownLetsInNegativeNumbers(t *testing.T) {
	checkVerdicts(t, "floor := -10\nallow if { input.amount >= floor; input.tip <= 5 }", verdicts{
		`{"amount":-5,"tip":1}`: allowed, `{"amount":-11,"tip":1}`: notAllowed,
		`{"amount":1,"tip":-1}`: "tip must be a number that is not negative",
	})
	checkVerdicts(t, `allow if every i in input.items { i.n > -2 }`, verdicts{`{"items":[{"n":-1}]}`: allowed})
	for _, rules := range []string{
		"unused if input.amount > -10\nallow if input.amount <= 50",
		`allow if { input.amount <= 50; input.amount != -1 }`,
		"allow if { input.amount > -10; false }\nallow if input.amount <= 50",
	} {
		t.Run(rules, func(t *testing.T) {
			checkVerdicts(t, rules, verdicts{`{"amount":-5}`: notAmount})
		})
	}
}
