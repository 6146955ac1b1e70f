package rule_test

import (
	"math/big"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"mvdan.cc/sh/v3/shell"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/internal/effect"
	"github.com/assent/assent/internal/strictjson"
)

func FuzzConstraints(f *testing.F) {
	f.Add(`{"amount.value": {"max": 5, "min": "0.10"}, "amount.currency": {"in": ["USD"]}}`, `{"amount": {"value": "4.99", "currency": "USD"}}`)
	f.Add(`[{"field": "a", "op": "max", "value": 1e2}, {"field": "b", "op": "not_in", "value": [1, null]}]`, `{"a": 1E-3, "b": 2}`)
	f.Add(`{"argv": {"starts_with": ["git"], "flags_in": ["-v"]}, "path": {"under": "/p"}}`, `{"argv": ["git", "-v"], "path": "/p/a"}`)
	f.Fuzz(func(t *testing.T, text, detailText string) {
		parsed, err := rule.ParseConstraints([]byte(text))
		detail, detailErr := strictjson.Parse([]byte(detailText))
		if err != nil || detailErr != nil {
			return
		}
		// The deepest operands do not fit into the other form.
		if written := kit.JSON(parsed.Wire()); strictjson.Check([]byte(written)) == nil && constraints(written).Test(detail) != parsed.Test(detail) {
			t.Errorf("a token's %s means something else", written)
		}
		for _, constraint := range parsed {
			value := detail
			for name := range strings.SplitSeq(constraint.Field, ".") {
				value, _ = value.Member(name)
			}
			if constraint.String() == "" || constraint.Test(detail) == rule.Holds && !bearsOut(constraint, value) {
				t.Errorf("%q holds for %s", constraint, value.JSON())
			}
		}
	})
}

// bearsOut is a second opinion on a constraint that holds.
func bearsOut(constraint rule.Constraint, value strictjson.Node) bool {
	operand := tree(constraint.Value)
	switch constraint.Operator {
	case rule.Max, rule.Min:
		number, isNumber := new(big.Rat).SetString(value.Text)
		bound, isBound := new(big.Rat).SetString(operand.Text)
		return isNumber && isBound && number.Cmp(bound) != map[string]int{rule.Max: 1, rule.Min: -1}[constraint.Operator]
	case rule.Under:
		return strings.HasPrefix(value.Text+"/", strings.TrimSuffix(operand.Text, "/")+"/") && !strings.Contains(value.Text+"/", "/../")
	case rule.NotIn:
		return !slices.ContainsFunc(operand.Children, value.Equal)
	}
	return value.Kind != ""
}

// The words that a rule judges are those that a shell would pass, whatever its environment.
func FuzzShellLine(f *testing.F) {
	for _, seed := range []string{
		`git status -s | wc -l && "a b" 'c;d' e""f`, "cd sub && ls *.go ~ {a,b}", "a\\\nb \"c\\\nd\" \\; !", "a $(b) `c` <(d) $e > f & g=1 h # i", "(a); { b; }; if a; then b; fi",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if !utf8.ValidString(text) {
			return
		}
		actions := actionsOf(line(text))
		if len(actions) == 0 {
			t.Fatal("there is nothing for a rule to judge")
		}
		for _, choice := range rule.Drafts(actions, false, time.Now()) {
			coversItself := choice.Kind == rule.ProjectChoice || covers(choice.Rules, line(text))
			if !coversItself || covers(choice.Rules, line("unseen-"+strings.Repeat("x", len(text))+"\n"+text)) {
				t.Errorf("%q is wrong: %+v", choice.Label, choice.Rules)
			}
		}
		report := actions[0].Gated.Call.Report
		step := report.Steps[0]
		if !report.Plain || step.Unread || slices.ContainsFunc(step.Words, func(word effect.Word) bool { return word.Expands }) {
			return
		}
		var words []string
		for _, word := range step.Words {
			words = append(words, word.Text)
		}
		if passed, err := shell.Fields(step.Source, func(string) string { return "/else" }); err != nil || !slices.Equal(passed, words) {
			t.Errorf("rules judge %q, and a shell passes %q: %v", words, passed, err)
		}
	})
}
