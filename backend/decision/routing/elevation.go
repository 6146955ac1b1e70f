package routing

import (
	"errors"
	"slices"
	"time"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/sdk/wire"
)

// Seed starts a session's grants (PACT section 5.4): it has its host's, and
// each other capability that it proposes becomes an elevation for the owner to answer.
func (rt *Router) Seed(
	tx *store.Tx, session Holder, sessionEnd time.Time, proposals []rule.Terms,
) ([]wire.GrantStatus, error) {
	inherited, err := rt.For(tx, session)
	if err != nil {
		return nil, err
	}
	statuses := statusesOf(inherited, rt.Clock.Now())
	inheritedCount := len(statuses)
	for _, terms := range proposals {
		proposal := Rule{
			Holder: session, Effect: rule.Allow, Terms: terms, Status: Pending, Source: SessionElevation, SessionEnd: sessionEnd,
		}
		switch index := slices.IndexFunc(statuses, func(s wire.GrantStatus) bool { return s.Capability == terms.Capability }); {
		case index < 0 && capability.UsesSecret(terms.Capability): // only a rule that the owner writes allows one
			continue
		case index < 0:
			statuses = append(statuses, wire.GrantStatus{Capability: terms.Capability, Status: string(Pending)})
		case index < inheritedCount:
			proposal.Status = Narrowing
		}
		if _, err := rt.insert(tx, proposal); err != nil {
			return nil, err
		}
	}
	return statuses, nil
}

// statusesOf reports each capability that rules allow in part, or deny in whole.
func statusesOf(applicable []Rule, now time.Time) []wire.GrantStatus {
	statuses := []wire.GrantStatus{}
	report := func(status string, matches func(Rule) bool) {
		for _, r := range applicable {
			reported := slices.ContainsFunc(statuses, func(s wire.GrantStatus) bool {
				return s.Capability == r.Terms.Capability
			})
			if !reported && !r.Terms.HasExpired(now) && matches(r) {
				statuses = append(statuses, wire.GrantStatus{Capability: r.Terms.Capability, Status: status})
			}
		}
	}
	report("denied", func(r Rule) bool { return r.Effect == rule.Deny && len(r.Terms.Constraints) == 0 })
	report(string(Active), func(r Rule) bool { return r.Effect == rule.Allow })
	return statuses
}

func (rt *Router) pendingElevation(tx *store.Tx, id string) (Rule, error) {
	elevation, err := rt.Find(tx, id, "")
	if err == nil && elevation.Status != Pending {
		err = httpapi.Conflict("not_pending", "this has been answered already")
	}
	return elevation, err
}

// Narrowed returns an elevation with the owner's terms. What the agent proposed
// is kept beside them, so the result is never wider than the proposal.
func (rt *Router) Narrowed(tx *store.Tx, id string, terms rule.Terms) (Rule, error) {
	elevation, err := rt.pendingElevation(tx, id)
	if err != nil {
		return Rule{}, err
	}
	own := slices.DeleteFunc(slices.Clone(terms.Constraints), func(c rule.Constraint) bool {
		return slices.Contains(elevation.Terms.Constraints, c)
	})
	terms.Capability, terms.Constraints = elevation.Terms.Capability, slices.Concat(elevation.Terms.Constraints, own)
	elevation.Terms = terms
	return elevation, rt.Check(rule.Allow, terms)
}

// Grant puts a pending elevation in force for its session, narrowed by the owner's terms.
func (rt *Router) Grant(tx *store.Tx, id string, terms rule.Terms) error {
	elevation, err := rt.Narrowed(tx, id, terms)
	if err != nil {
		return err
	}
	elevation.Status = Active
	return errors.Join(elevation.save(tx), rt.note(tx, audit.ElevationGranted, elevation))
}

// Refuse answers a pending elevation with no: its session is denied that capability without a prompt.
func (rt *Router) Refuse(tx *store.Tx, id string) error {
	elevation, err := rt.pendingElevation(tx, id)
	if err != nil {
		return err
	}
	elevation.Status, elevation.Effect, elevation.Terms = Active, rule.Deny, rule.Terms{
		Capability: elevation.Terms.Capability,
	}
	return errors.Join(elevation.save(tx), rt.note(tx, audit.ElevationDenied, elevation))
}
