package rego_test

import (
	"strings"
	"testing"
	"time"

	"github.com/assent/assent/internal/rego"
	"github.com/assent/assent/sdk/wire"
)

func TestTermsKeepTheAgentsContextApart(t *testing.T) {
	served := wire.Policy{Content: "package agent\nallow if input.amount <= input.context.limit", Context: []byte(`{ "limit": 5, "amount": 1 }`)}
	ref := wire.PolicyRef{Hash: wire.PolicyHash(served.Content), ContextHash: wire.PolicyHash(`{"amount":1,"limit":5}`)}
	terms, err := rego.NewTerms(ref, served)
	if err != nil {
		t.Fatal(err)
	}
	for facts, want := range map[string]bool{`{"amount":5}`: true, `{}`: false, `{"amount":6,"context":{"limit":9}}`: false} {
		t.Run(facts, func(t *testing.T) {
			if verdict, err := terms.Judge(t.Context(), []byte(facts), time.Time{}); err != nil || verdict.Allowed != want {
				t.Errorf("%s: got %v, %v", facts, verdict, err)
			}
		})
	}
	for _, facts := range []string{`[]`, `{`, `{"a":"` + strings.Repeat("x", rego.MaxInputBytes) + `"}`} {
		if _, err := terms.Judge(t.Context(), []byte(facts), time.Time{}); err == nil {
			t.Errorf("%.20s was judged", facts)
		}
	}
}
