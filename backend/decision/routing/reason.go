package routing

import (
	"fmt"

	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/internal/effect"
	"github.com/assent/assent/internal/visible"
)

const noRule = "No rule covers this yet."

// whyUncovered tells the owner why no rule covers an action.
func (s snapshot) whyUncovered(action rule.Action) string {
	const maxMiss = 200
	var misses []string
	for r := range s.allowing(action) {
		switch miss, expired := r.Terms.Miss(action), r.Terms.HasExpired(s.now); {
		case miss == "" && expired:
			return "Your rule for this has expired."
		case miss == "":
			return "This is outside the limits that the agent proposed for itself."
		case !expired:
			misses = append(misses, miss)
		}
	}
	switch {
	case action.Gated != nil: // whose rules are mostly about other commands, so that a miss would say nothing
		return whyAsks(action.Gated)
	case len(misses) == 0:
		return noRule
	case len(misses) == 1:
		return "Your rule for this " + visible.Excerpt(misses[0], maxMiss) + "."
	}
	return fmt.Sprintf("None of your %d rules for this covers it. The newest %s.", len(misses), visible.Excerpt(misses[0], maxMiss))
}

func whyAsks(gated *rule.Gated) string {
	done := gated.Effect
	switch {
	case gated.Step.Unread, done.Vague && done.Class() >= effect.Risky:
		return "Assent cannot tell all that this does, so it always asks."
	case done.Vague:
		return "Assent cannot tell all that this does, so only a rule for exactly this call can cover it."
	case done.Class() >= effect.Risky:
		return "This asks because it involves " + done.Kind.Doing() + ", and no rule names just that."
	case done.Class() == effect.Notable:
		return noRule + " It involves " + done.Kind.Doing() + ", which is more than routine work."
	}
	return noRule
}
