package rule_test

import (
	"testing"
	"time"

	kit "github.com/assent/assent/app/testkit"
	"github.com/assent/assent/backend/config/rule"
)

func TestAMissIsExplainedOnlyWhenItIsNear(t *testing.T) {
	drafted := func(kind rule.ChoiceKind) rule.Terms {
		for _, choice := range rule.Drafts(actionsOf(line("go test ./sdk")), false, time.Now()) {
			if choice.Kind == kind {
				return choice.Rules[0]
			}
		}
		t.Fatalf("there is no %s choice", kind)
		return rule.Terms{}
	}
	elsewhere := kit.Object{"cwd": "/q"}
	scale := terms("request_approval", `{"app": {"eq": "shop"}, "stage": {"eq": "test"}, "replicas": {"max": 3}}`)
	scaling := kit.Object{"type": "request_approval", "app": "shop", "stage": "test", "replicas": 2}
	for name, test := range map[string]struct {
		terms  rule.Terms
		detail kit.Object
		isNear bool
	}{
		"the same command elsewhere":    {drafted(rule.ExactChoice), line("go test ./sdk").With(elsewhere), true},
		"a like command elsewhere":      {drafted(rule.SimilarChoice), line("go test ./app").With(elsewhere), true},
		"another command":               {drafted(rule.ExactChoice), line("rm -r sdk"), false},
		"another command elsewhere":     {drafted(rule.ExactChoice), line("rm -r sdk").With(elsewhere), false},
		"routine work elsewhere":        {drafted(rule.ProjectChoice), line("go test ./sdk").With(elsewhere), false},
		"a number over its bound":       {scale, scaling.With(kit.Object{"replicas": 4}), true},
		"one difference among three":    {scale, scaling.With(kit.Object{"stage": "live"}), true},
		"two differences":               {scale, scaling.With(kit.Object{"stage": "live", "app": "blog"}), false},
		"a difference in all there is":  {terms("request_approval", `{"app": {"eq": "blog"}}`), scaling, false},
		"a bound on what is not stated": {terms("request_approval", `{"disks": {"max": 1}}`), scaling, false},
	} {
		t.Run(name, func(t *testing.T) {
			if miss := test.terms.NearMiss(actionsOf(test.detail)[0]); (miss != "") != test.isNear {
				t.Errorf("the near miss is %q", miss)
			}
		})
	}
}
