package policy

import (
	"time"

	"github.com/assent/assent/backend/rule"
	"github.com/assent/assent/backend/store"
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
func (b *Book) Charge(tx *store.Tx, requestID string, question Question) (matches []Match, err error) {
	if question.Asker.SessionID == "" {
		return nil, nil
	}
	at := moment{now: b.Clock.Now()}
	if at.rules, err = b.For(tx, question.Asker); err != nil {
		return nil, err
	}
	counted := tally{}
	for _, action := range question.Actions {
		charged, found := at.covering(action)
		if !found {
			charged = at.resembling(action, Rule{ID: question.Asker.SessionID})
		}
		if !counted.isNewUse(charged, action) {
			continue
		}
		if found {
			matches = append(matches, Match{RuleID: charged.ID, Capability: action.Capability, Constraints: charged.Terms.Constraints})
		}
		keep := max(b.Settings.Get().History, time.Duration(charged.Terms.CooldownSec)*time.Second)
		if err := record(tx, charged.ID, requestID, action.Detail, at.now, keep); err != nil {
			return nil, err
		}
	}
	return matches, nil
}

func (m moment) resembling(action rule.Action, fallback Rule) Rule {
	for r := range m.allowing(action) {
		if !r.Terms.HasExpired(m.now) && r.Terms.Resembles(action) {
			return r
		}
	}
	return fallback
}
