package routing

import (
	"time"

	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/rule"
)

// Match is a rule that covered an approved action.
type Match struct {
	RuleID      string           `json:"rule_id"`
	Capability  string           `json:"capability"`
	Constraints rule.Constraints `json:"constraints,omitempty"`
}

// Charge enters an approved request's actions in the ledger, and returns the
// rules that cover them. An action that the owner approved above a rule's
// amount still counts against that rule; one that no rule resembles is entered under its session.
func (rt *Router) Charge(tx *store.Tx, requestID string, question Question) ([]Match, error) {
	if question.Asker.SessionID == "" {
		return nil, nil
	}
	applicable, err := rt.preparedFor(tx, question.Asker)
	if err != nil {
		return nil, err
	}
	return rt.ChargeCovered(tx, requestID, snapshot{rules: applicable, now: rt.Clock.Now()}.cover(question))
}

// ChargeCovered is Charge for a question that was routed in the same transaction.
func (rt *Router) ChargeCovered(tx *store.Tx, requestID string, coverage Coverage) (matches []Match, _ error) {
	at, counted := coverage.at, tally{}
	for i, action := range coverage.question.Actions {
		var charged Rule
		found := coverage.covers[i] != nil
		if found {
			charged = *coverage.covers[i]
		} else {
			charged = at.resembling(action, Rule{ID: coverage.question.Asker.SessionID})
		}
		if !counted.isNewUse(charged, action) {
			continue
		}
		if found {
			matches = append(matches, Match{
				RuleID: charged.ID, Capability: action.Capability, Constraints: charged.Terms.Constraints,
			})
		}
		keep := max(rt.Settings.Get().History, time.Duration(charged.Terms.CooldownSec)*time.Second)
		if err := record(tx, charged.ID, requestID, action.Detail, at.now, keep); err != nil {
			return nil, err
		}
	}
	return matches, nil
}

func (s snapshot) resembling(action rule.Action, fallback Rule) Rule {
	for r := range s.allowing(action) {
		if !r.Terms.HasExpired(s.now) && r.Terms.Resembles(action) {
			return r
		}
	}
	return fallback
}
