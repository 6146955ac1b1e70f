package rego

import "testing"

func TestANegativeBoundOnOneItemTellsOfTheOthers(t *testing.T) {
	checkWords(t, [][2]string{
		{
			`allow if { some i in input.items; i.n > -1; sum([j.n | some j in input.items]) <= 50 }`,
			"at least one item of items: n is more than -1; the sum of (n) over the items of items is at most 50; n in an item of items may be negative",
		},
		{
			`deny if { some i in input.items; i.n > 20; i.n < -1 }` + "\nallow if not deny",
			"every item of items: n is at most 20, or n is at least -1; n in an item of items may be negative",
		},
		{
			"allow if every p in input.prices { p > -1 }\nallow if sum(input.prices) <= 50",
			"every item of prices: it is more than -1 OR the sum of prices is at most 50; an item of prices may be negative",
		},
	})
}

func TestAnObjectIsNoListOfItems(t *testing.T) {
	for _, rules := range []string{
		`allow if every address in input.to { address == "a" }`,
		`allow if input.to[_] == "a"`,
		"deny if input.to[_] != \"a\"\nallow if not deny",
	} {
		t.Run(rules, func(t *testing.T) {
			checkVerdicts(t, rules, verdicts{`{"to":["a"]}`: allowed, `{"to":{"evil":"a"}}`: "to must be a list", `{"to":{}}`: "to must be a list"})
		})
	}
	// Source says no more than Rego does.
	checkVerdicts(t, `allow if every name, _ in input.to { name == "a" }`, verdicts{`{"to":{"a":1}}`: allowed})
}

func TestNoConstantDependsOnTheMachine(t *testing.T) {
	for _, call := range []string{
		`time.parse_ns("RFC822", "02 Jan 27 00:00 PST")`,
		`time.parse_ns("2006 MST", "2027 CET")`,
		`time.clock([1800000000000000000, "America/Asuncion"])[0]`,
		`time.add_date([0, "America/Asuncion"], 57, 0, 0)`,
	} {
		t.Run(call, func(t *testing.T) {
			if reading := compiled(t, "allow if input.amount <= 50 + "+call).Read(); reading.IsWhole() {
				t.Errorf("%s\nreads %s", call, told(reading))
			}
		})
	}
	checkVerdicts(t, `allow if time.parse_ns("RFC822", input.at) > 0`, verdicts{`{"at":"02 Jan 27 00:00 PST"}`: notAllowed})
	checkVerdicts(t, `allow if time.parse_ns("RFC822Z", input.at) > 0`, verdicts{`{"at":"02 Jan 27 00:00 -0800"}`: allowed})
}

func TestTextDoesNotPassForWhatItIsNot(t *testing.T) {
	checkVerdicts(t, `allow if input.approved`, verdicts{`{"approved":"by me"}`: allowed, `{"approved":"False"}`: "approved must be true or false"})
	checkVerdicts(t, `allow if endswith(lower(input.to), "@gmail.com")`, verdicts{
		`{"to":"É@GMAIL.com"}`: allowed, `{"to":"a@gma\u0130l.com"}`: "to must not have a letter that passes for another in lower case",
	})
	checkVerdicts(t, `allow if upper(input.to) == "US"`, verdicts{`{"to":"u\u017f"}`: "to must not have a letter that passes for another in upper case"})
}
