package routing

import (
	"iter"
	"path/filepath"
	"slices"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/internal/effect"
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
	// ConfirmTwice stands in for a passkey that the owner does not have.
	ConfirmTwice bool
	Reason       string // why it was not silent, if rules had a say
	// Learnable means that only the lack of a rule, or of room in one, keeps it from being silent.
	Learnable bool
	// Restricted means that a restriction holds for it, or may.
	Restricted bool
	Coverage   Coverage

	denier *Rule // the restriction, if it is denied
}

// Coverage is a question with, for each of its actions, the rule that covers it or nil.
type Coverage struct {
	question Question
	covers   []*Rule
	at       snapshot
}

// Uncovered returns the actions that no rule covers.
func (c Coverage) Uncovered() (actions []rule.Action) {
	for i, covering := range c.covers {
		if covering == nil {
			actions = append(actions, c.question.Actions[i])
		}
	}
	return actions
}

// Route decides where a request goes. Call Charge in the same transaction if it is approved.
func (rt *Router) Route(tx *store.Tx, question Question) (Ruling, error) {
	applicable, err := rt.preparedFor(tx, question.Asker)
	if err != nil {
		return Ruling{}, err
	}
	at := snapshot{rules: applicable, now: rt.Clock.Now(), uses: map[string]rule.Use{}}
	at.isClickOnly = func() bool { return rt.IsClickOnly != nil && rt.IsClickOnly(tx) }
	for _, r := range applicable {
		if r.flaw != nil && slices.ContainsFunc(question.Actions, r.Terms.Concerns) {
			return Ruling{}, httpapi.Refuse(
				"constraint_violated", "a rule for %s cannot be evaluated: %v", r.Terms.Capability, r.flaw,
			)
		}
	}
	coverage := at.cover(question)
	for _, covering := range coverage.covers {
		if covering == nil {
			continue
		}
		if at.uses[covering.ID], err = useOf(tx, covering.ID, at.now); err != nil {
			return Ruling{}, err
		}
	}
	ruling := at.route(question, coverage.covers)
	ruling.Coverage = coverage
	return ruling, nil
}

func (s snapshot) cover(question Question) Coverage {
	coverage := Coverage{question: question, covers: make([]*Rule, len(question.Actions)), at: s}
	for i, action := range question.Actions {
		if covering, found := s.covering(action); found {
			coverage.covers[i] = &covering
		}
	}
	return coverage
}

// Restrictions is Route without the rules that allow.
func (rt *Router) Restrictions(tx *store.Tx, question Question) (Ruling, error) {
	// Only a client or everyone has restrictions, so a host's many rules need not be read.
	applicable, err := rt.storedFor(tx, Holder{ClientID: question.Asker.ClientID})
	return snapshot{rules: applicable, now: rt.Clock.Now()}.restrict(question), err
}

// Drafts returns the ways in which rules could let a request pass silently, the narrowest first.
func (rt *Router) Drafts(tx *store.Tx, question Question) ([]rule.Choice, error) {
	applicable, err := rt.preparedFor(tx, question.Asker)
	now := rt.Clock.Now()
	isTrusted := slices.ContainsFunc(applicable, func(r *prepared) bool {
		return r.allowsAt(now) && r.Terms.TrustsProject(question.Actions[0])
	})
	return rule.Drafts(question.Actions, isTrusted, now), err
}

// Denies reports whether a rule now denies what an asker was once granted.
func (rt *Router) Denies(tx *store.Tx, asker Holder, granted display.Document) (bool, error) {
	applicable, err := rt.storedFor(tx, asker) // since a default only allows
	if err != nil || !slices.ContainsFunc(applicable, func(r *prepared) bool { return r.Effect == rule.Deny }) {
		return false, err
	}
	at := snapshot{rules: applicable, now: rt.Clock.Now()}
	return at.restrict(Question{Actions: rule.ActionsOf(granted, rt.Settings.Get().Capabilities)}).Denied, nil
}

// snapshot is all that routing depends on, so that routing itself is pure.
type snapshot struct {
	rules []*prepared
	uses  map[string]rule.Use // of each rule that covers an action
	now   time.Time
	// isClickOnly is asked only for a call that needs care. It is nil where the strength does not matter.
	isClickOnly func() bool
}

// route takes, for each of the question's actions, the rule that covers it or nil.
func (s snapshot) route(question Question, covers []*Rule) Ruling {
	ruling := s.restrict(question)
	if ruling.Denied || ruling.Strength == capability.Biometric {
		return ruling
	}
	asked := Ruling{Strength: capability.Session}
	if ruling.Strength == capability.None && question.Asker.SessionID != "" {
		asked = s.permit(question.Actions, covers)
	}
	isDangerous := func(action rule.Action) bool { return action.Class() == effect.Dangerous }
	switch {
	case asked.Strength != capability.None && slices.ContainsFunc(question.Actions, isDangerous):
		return s.withCare("This cannot be undone, and reaches beyond the project.")
	case ruling.Strength != capability.None:
		return ruling
	}
	return asked
}

// withCare asks for a passkey or, so that an owner without one can still approve, for a second confirmation.
func (s snapshot) withCare(reason string) Ruling {
	if s.isClickOnly != nil && s.isClickOnly() {
		return Ruling{Strength: capability.Session, ConfirmTwice: true, Reason: reason}
	}
	return Ruling{Strength: capability.Biometric, Reason: reason}
}

// permit is silent if each action has a rule with room. Otherwise it explains the action that matters most.
func (s snapshot) permit(actions []rule.Action, covers []*Rule) Ruling {
	worst := -1
	for i, action := range actions {
		if covers[i] == nil && (worst < 0 || action.Class() > actions[worst].Class()) {
			worst = i
		}
	}
	if worst >= 0 {
		return Ruling{Strength: capability.Session, Reason: s.whyUncovered(actions[worst]), Learnable: true}
	}
	counted := tally{}
	for i, action := range actions {
		covering := covers[i]
		if !counted.isNewUse(*covering, action) {
			continue
		}
		use := s.uses[covering.ID]
		if limit := covering.Terms.NoRoom(use, action.Detail, s.now); limit != "" {
			return Ruling{Strength: capability.Session, Reason: "Your rule for this " + limit + ".", Learnable: true}
		}
		s.uses[covering.ID] = use.Plus(action.Detail, s.now)
	}
	return Ruling{Strength: capability.None}
}

// tally keeps the several effects of one command or call from counting as several uses of a rule.
type tally map[[2]any]bool

func (t tally) isNewUse(r Rule, action rule.Action) bool {
	use := r.Terms.UseOf(action)
	isNew := use == nil || !t[[2]any{r.ID, use}]
	t[[2]any{r.ID, use}] = true
	return isNew
}

// restrict applies the rules that deny or need a passkey. What cannot be read does not slip past one.
func (s snapshot) restrict(question Question) Ruling {
	const unreadable = "One of your rules may restrict this, and cannot read its details."
	ruling := Ruling{Strength: question.Strength}
	for _, r := range s.rules {
		if r.Effect == rule.Allow || r.Terms.HasExpired(s.now) {
			continue
		}
		for _, action := range question.Actions {
			if !r.Terms.Concerns(action) {
				continue
			}
			switch verdict := r.Terms.Restricts(action, followLinks); {
			case verdict == rule.Fails:
				continue
			case verdict == rule.Holds && r.Effect == rule.Deny:
				return Ruling{
					Denied: true, Restricted: true, Strength: question.Strength, Reason: "One of your rules denies this.",
					denier: &r.Rule,
				}
			case verdict == rule.Holds:
				ruling = Ruling{Strength: capability.Biometric, Reason: "One of your rules needs a passkey for this."}
			case action.Gated == nil && action.Brokered == nil:
				ruling = Ruling{Strength: capability.Biometric, Reason: unreadable}
			case ruling.Strength != capability.Biometric:
				ruling = s.withCare(unreadable)
			}
			ruling.Restricted = true
		}
	}
	return ruling
}

// followLinks finds where a restricted folder leads now, since a gate reports each file by where it really is.
func followLinks(folder string) string {
	if followed, err := filepath.EvalSymlinks(folder); err == nil {
		return filepath.ToSlash(followed)
	}
	return folder
}

func (r Rule) allows() bool {
	return r.Effect == rule.Allow && r.Status == Active && !r.predatesBroker()
}

func (r Rule) predatesBroker() bool { return !r.ForBroker && capability.UsesSecret(r.Terms.Capability) }

func (r Rule) allowsAt(now time.Time) bool { return r.allows() && !r.Terms.HasExpired(now) }

// allowing returns the rules that could allow an action, expired ones included.
func (s snapshot) allowing(action rule.Action) iter.Seq[Rule] {
	return func(yield func(Rule) bool) {
		for _, r := range s.rules {
			if r.allows() && r.Terms.Concerns(action) && !yield(r.Rule) {
				return
			}
		}
	}
}

// covering returns the first rule that covers an action, whether or not it has room.
func (s snapshot) covering(action rule.Action) (Rule, bool) {
	for _, candidate := range s.rules {
		if candidate.filter.Excludes(&action) || !candidate.allowsAt(s.now) || candidate.Terms.Miss(action) != "" {
			continue
		}
		r := candidate.Rule
		if proposed, within := s.proposal(r, action); within {
			r.Terms.Constraints = slices.Concat(r.Terms.Constraints, proposed)
			return r, true
		}
	}
	return Rule{}, false
}

// proposal keeps a rule within what the session proposed after that rule was
// made (PACT section 5.3). It returns the proposal that the action is within.
func (s snapshot) proposal(r Rule, action rule.Action) (rule.Constraints, bool) {
	within := true
	for _, proposed := range s.rules {
		if proposed.Status != Narrowing || proposed.Terms.Capability != action.Capability || r.CreatedAt.After(proposed.CreatedAt) {
			continue
		}
		if proposed.Terms.Constraints.Fit(action) {
			return proposed.Terms.Constraints, true
		}
		within = false
	}
	return nil, within
}
