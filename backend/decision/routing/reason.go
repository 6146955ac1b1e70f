package routing

import (
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/internal/effect"
	"github.com/assent/assent/internal/visible"
)

const noRule = "No rule covers this yet."

// whyUncovered tells the owner why no rule covers an action.
func (s snapshot) whyUncovered(action rule.Action) string {
	const maxMiss = 200
	var nearMiss string // of the newest rule that has one
	for r := range s.allowing(action) {
		switch miss, expired := r.Terms.Miss(action), r.Terms.HasExpired(s.now); {
		case miss == "" && expired:
			return "Your rule for this has expired."
		case miss == "":
			return "This is outside the limits that the agent proposed for itself."
		case !expired && nearMiss == "":
			nearMiss = r.Terms.NearMiss(action)
		}
	}
	switch {
	case nearMiss != "":
		return "Your rule for this " + visible.Excerpt(nearMiss, maxMiss) + "."
	case action.Gated != nil:
		return whyAsks(action.Gated)
	case action.Class() >= effect.Risky: // a use of a secret
		return "This is risky, so it asks unless a rule names just that."
	}
	return noRule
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
