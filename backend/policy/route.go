package policy

import (
	"fmt"
	"slices"
	"time"

	"github.com/assent/assent/backend/capability"
	"github.com/assent/assent/backend/display"
	"github.com/assent/assent/backend/httpapi"
	"github.com/assent/assent/backend/rule"
	"github.com/assent/assent/backend/store"
	"github.com/assent/assent/internal/visible"
)

// Question is a request as the router sees it.
type Question struct {
	Asker    Holder // without a session, the request is never silent
	Actions  []rule.Action
	Strength capability.Strength // the least that its capabilities and acr_values allow
}

// Ruling is where a request goes. Unless it is denied, the strength None means that rules approve it.
type Ruling struct {
	Denied   bool
	Strength capability.Strength
	Reason   string // why it was not silent, if rules had a say
	// Learnable means that only the lack of a rule, or of room in one, keeps it from being silent.
	Learnable bool
}

// Route decides where a request goes. Call Charge in the same transaction if it is approved.
func (b *Book) Route(tx *store.Tx, question Question) (Ruling, error) {
	applicable, err := b.For(tx, question.Asker)
	if err != nil {
		return Ruling{}, err
	}
	at := moment{rules: applicable, now: b.Clock.Now(), uses: map[string]rule.Use{}}
	for _, action := range question.Actions {
		for _, r := range at.about(action) {
			if err := r.Terms.Constraints.Check(); err != nil {
				return Ruling{}, httpapi.Refuse("constraint_violated", "a rule for %s cannot be evaluated: %v", action.Capability, err)
			}
		}
		if covering, found := at.covering(action); found {
			if at.uses[covering.ID], err = useOf(tx, covering.ID, at.now); err != nil {
				return Ruling{}, err
			}
		}
	}
	return at.route(question), nil
}

// Denies reports whether a rule now denies what an asker was once granted.
func (b *Book) Denies(tx *store.Tx, asker Holder, granted display.Document) (bool, error) {
	applicable, err := storedFor(tx, asker) // since a default only allows
	if err != nil || !slices.ContainsFunc(applicable, func(r Rule) bool { return r.Effect == rule.Deny }) {
		return false, err
	}
	at := moment{rules: applicable, now: b.Clock.Now()}
	return at.restrict(Question{Actions: rule.ActionsOf(granted, b.Settings.Get().Capabilities)}).Denied, nil
}

// moment is all that routing depends on, so that routing itself is pure.
type moment struct {
	rules []Rule
	uses  map[string]rule.Use // of each rule that covers an action
	now   time.Time
}

func (m moment) route(question Question) Ruling {
	ruling := m.restrict(question)
	if ruling.Denied || ruling.Strength != capability.None {
		return ruling
	}
	if question.Asker.SessionID == "" {
		return Ruling{Strength: capability.Session}
	}
	for _, action := range question.Actions {
		covering, found := m.covering(action)
		if !found {
			return Ruling{Strength: capability.Session, Reason: m.whyUncovered(action), Learnable: true}
		}
		use := m.uses[covering.ID]
		if limit := covering.Terms.NoRoom(use, action.Detail, m.now); limit != "" {
			return Ruling{Strength: capability.Session, Reason: "Your rule for this " + limit + ".", Learnable: true}
		}
		m.uses[covering.ID] = use.Plus(action.Detail, m.now)
	}
	return ruling
}

// restrict applies the rules that deny or need a passkey. A malformed value
// does not slip past one: it takes a passkey.
func (m moment) restrict(question Question) Ruling {
	ruling := Ruling{Strength: question.Strength}
	for _, action := range question.Actions {
		for _, r := range m.about(action) {
			if r.Effect == rule.Allow || r.Terms.HasExpired(m.now) {
				continue
			}
			switch verdict := action.Restricted(r.Terms.Constraints); {
			case verdict == rule.Holds && r.Effect == rule.Deny:
				return Ruling{Denied: true, Strength: question.Strength, Reason: "One of your rules denies this."}
			case verdict == rule.Holds:
				ruling = Ruling{Strength: capability.Biometric, Reason: "One of your rules needs a passkey for this."}
			case verdict == rule.Doubtful:
				ruling = Ruling{Strength: capability.Biometric, Reason: "One of your rules may restrict this, and cannot read its details."}
			}
		}
	}
	return ruling
}

// about returns the rules that speak of an action's capability.
func (m moment) about(action rule.Action) (found []Rule) {
	for i := range m.rules {
		if m.rules[i].Terms.Capability == action.Capability {
			found = append(found, m.rules[i])
		}
	}
	return found
}

// allowing returns the rules that could allow an action, expired ones included.
func (m moment) allowing(action rule.Action) []Rule {
	return slices.DeleteFunc(m.about(action), func(r Rule) bool { return r.Effect != rule.Allow || r.Status != Active })
}

// covering returns the first rule that covers an action, whether or not it has room.
func (m moment) covering(action rule.Action) (Rule, bool) {
	for _, r := range m.allowing(action) {
		if !r.Terms.HasExpired(m.now) && r.Terms.Miss(action) == "" {
			if proposed, within := m.proposal(r, action); within {
				r.Terms.Constraints = slices.Concat(r.Terms.Constraints, proposed)
				return r, true
			}
		}
	}
	return Rule{}, false
}

// proposal keeps a rule within what the session proposed after that rule was
// made (PACT section 5.3). It returns the proposal that the action is within.
func (m moment) proposal(r Rule, action rule.Action) (rule.Constraints, bool) {
	within := true
	for _, proposed := range m.about(action) {
		if proposed.Status != Narrowing || r.CreatedAt.After(proposed.CreatedAt) {
			continue
		}
		if proposed.Terms.Constraints.Test(action.Detail) == rule.Holds {
			return proposed.Terms.Constraints, true
		}
		within = false
	}
	return nil, within
}

func (m moment) whyUncovered(action rule.Action) string {
	if action.Obstacle != "" {
		return "This has " + action.Obstacle + ", so it always asks."
	}
	const maxMiss = 200
	var misses []string
	for _, r := range m.allowing(action) {
		switch miss, expired := r.Terms.Miss(action), r.Terms.HasExpired(m.now); {
		case miss == "" && expired:
			return "Your rule for this has expired."
		case miss == "":
			return "This is outside the limits that the agent proposed for itself."
		case !expired:
			misses = append(misses, visible.Excerpt(miss, maxMiss))
		}
	}
	switch len(misses) {
	case 0:
		return "No rule covers this yet."
	case 1:
		return "Your rule for this " + misses[0] + "."
	}
	return fmt.Sprintf("None of your %d rules for this covers it. The newest %s.", len(misses), misses[0])
}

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
	for _, action := range question.Actions {
		charged, found := at.covering(action)
		if found {
			matches = append(matches, Match{RuleID: charged.ID, Capability: action.Capability, Constraints: charged.Terms.Constraints})
		} else {
			charged = at.resembling(action, Rule{ID: question.Asker.SessionID})
		}
		keep := max(b.Settings.Get().History, time.Duration(charged.Terms.CooldownSec)*time.Second)
		if err := record(tx, charged.ID, requestID, action.Detail, at.now, keep); err != nil {
			return nil, err
		}
	}
	return matches, nil
}

func (m moment) resembling(action rule.Action, fallback Rule) Rule {
	for _, r := range m.allowing(action) {
		if !r.Terms.HasExpired(m.now) && r.Terms.Resembles(action) {
			return r
		}
	}
	return fallback
}
