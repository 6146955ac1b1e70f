package rego

import "testing"

func TestWordsForWhatAgentsWrite(t *testing.T) {
	const start, end = "time.parse_rfc3339_ns(input.start)", "time.parse_rfc3339_ns(input.end)"
	checkWords(t, [][2]string{
		{"deny contains m if { input.n > 5; m := sprintf(`%v is high`, [input.n]) }\nallow if count(deny) == 0", "n is at most 5"},
		{
			"deny[m] { i := input.items[_]; i.price > 5; m := sprintf(`%s: %.2f`, [i.name, i.price]) }\nallow { count(deny) == 0 }",
			"every item of items: price is at most 5",
		},
		{"allow if startswith(input.file, concat(`/`, [`/home`, `me`, ``]))", "file starts with “/home/me/”"},
		{"within(n, limit) if n <= limit\nallow if within(input.amount, 50)", "amount is at most 50"},
		{"ours(a) if endswith(a, `@a.com`)\nallow if every g in input.guests { ours(g.email) }", "every item of guests: email ends with “@a.com”"},
		{"hidden(f) if { some p in [`/a`, `/b`]; startswith(f, p) }\nallow if not hidden(input.file)", "file starts with none of “/a”, “/b”"},
		{"ok := true if { input.n <= 5 } else := false\nallow if ok", "n is at most 5"},
		{"allow := true if { input.n <= 5 } else := false", "n is at most 5"},
		{"default bad := false\nbad if input.n > 5\nallow if bad == false", "n is at most 5"},
		{"allow := input.n <= 5", "n is at most 5"},
		{"dear := input.n > 5\nallow if not dear", "n is at most 5"},
		{"tx := input.tx\nallow if { tx.n <= 5; not tx.recurring }", "tx n is at most 5; tx recurring is not set (missing or false)"},
		{"all := input.items\nallow if every i in all { not i.gift }", "every item of items: gift is not set (missing or false)"},
		{"allow if input.price + input.tax + input.tip <= 50", "price plus tax plus tip is at most 50"},
		{"allow if { input.day >= `2026-11-01`; input.ending < `17:00` }", "day is at or after “2026-11-01”; ending is before “17:00”"},
		{"allow if { s := " + start + "; [h, _, _] := time.clock([s, `Asia/Tokyo`]); h >= 9 }", "the hour (Asia/Tokyo) of the time in start is at least 9"},
		{"allow if time.weekday(" + start + ") != `Sunday`", "the day of the week (UTC) of the time in start is not “Sunday”"},
		{"allow if " + end + " - " + start + " <= time.parse_duration_ns(`1h`)", "the time in end minus the time in start is at most 60 minutes"},
	})
}

func TestWhatOnlyLooksOrdinaryIsSource(t *testing.T) {
	for _, rules := range []string{
		// Each deny can be undefined, and so let a large n through.
		"note := 1 if input.a\ndeny contains m if { input.n > 5; m := sprintf(`%v`, [note]) }\nallow if count(deny) == 0",
		"deny contains m if { input.n > 5; m := sprintf(`%v`, [input.notes[_]]) }\nallow if count(deny) == 0",
		"small(n) if n <= 5\nok := small(input.n)\ndeny if ok == false\nallow if not deny",
		"ok if input.n <= 5\ndeny if ok == false\nallow if not deny",
		"ok := input.n <= 5 if input.a\ndeny if ok == false\nallow if not deny",
		"note := 1 if input.a\nbig(n, _) if n > 5\ndeny if big(input.n, note)\nallow if not deny",
		"big(n, 1) if n > 5\nallow if not big(input.n, input.a)",
		"differs(a, b) if a != b\nallow if { some k in [1, 2]; differs(input.n, k) }",
		"has(l, n) if l[_] == n\nallow if every i in input.items { has(input.others, i) }",
		"default allow := true\nallow := true if { input.n <= 5 } else := false if input.a",
		"allow if input.at <= `2026-11-11T09:00:00+01:00`",
		"allow if input.day <= `2026-13-01`",
		"allow if input.a + input.b - input.c <= 5",
		"allow if time.parse_rfc3339_ns(input.end) - time.now_ns() <= 61000000000",
	} {
		t.Run(rules, func(t *testing.T) {
			if reading := compiled(t, rules).Read(); reading.IsWhole() {
				t.Errorf("%s\nreads %s", rules, told(reading))
			}
		})
	}
}

func TestVerdictsOnDatesAndMessages(t *testing.T) {
	checkVerdicts(t, "allow if input.day < `2026-02-01`", verdicts{
		`{"day":"2026-01-31"}`: allowed, `{"day":"2026-02-01"}`: notAllowed,
		`{"day":"2026-01-99"}`: "day must be written in the same form as the policy's limit",
	})
	checkVerdicts(t, "allow if input.at < `24:00`", verdicts{`{"at":"23:59"}`: allowed})
	checkVerdicts(t, "deny contains m if { input.n > 5; m := sprintf(`%v`, [input.name]) }\nallow if count(deny) == 0", verdicts{
		`{"n":5}`: allowed, `{"n":6,"name":"a"}`: notAllowed, `{"n":6}`: "name is missing",
	})
	checkVerdicts(t, "allow if sprintf(input.format, [1.5]) != ``", verdicts{
		`{"format":"%.2f%%"}`: allowed, `{"format":"%999999v"}`: "format " + mustBeFit, `{"format":"%[1]v"}`: "format " + mustBeFit,
	})
}
