package routing

import (
	"slices"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/rule"
)

// Title names a rule briefly, and without secrets. The project may be empty.
func (rt *Router) Title(r Rule, project string) rule.Wording {
	return r.Terms.Title(r.Effect, rt.Settings.Get().Capabilities, project)
}

// MaskedSentence is Sentence without secrets, for a rule that the owner is not being asked to approve.
func (rt *Router) MaskedSentence(r Rule) string {
	r.Terms = r.Terms.Masked()
	return rt.Sentence(r)
}

// Deciders names, for the log, the restriction that denies a request or the rules that approve it.
func (rt *Router) Deciders(ruling Ruling, project string) (deciders []audit.Rule) {
	if ruling.Denied {
		return []audit.Rule{rt.inLog(*ruling.denier, project)}
	}
	if ruling.Strength != capability.None {
		return nil
	}
	for _, covering := range ruling.Coverage.covers {
		isNamed := func(named audit.Rule) bool { return named.ID == covering.ID }
		if covering != nil && !slices.ContainsFunc(deciders, isNamed) {
			deciders = append(deciders, rt.inLog(*covering, project))
		}
	}
	return deciders
}

func (rt *Router) inLog(r Rule, project string) audit.Rule {
	return audit.Rule{
		ID: r.ID, Title: rt.Title(r, project).String(), Routine: r.Effect == rule.Allow && r.Terms.IsForRoutine(),
	}
}

func (rt *Router) note(tx *store.Tx, kind audit.Kind, r Rule) error {
	return rt.Log.Append(tx, audit.Entry{
		Kind: kind, ClientID: r.Holder.ClientID, SessionID: r.Holder.SessionID, Capability: r.Terms.Capability,
		Text: rt.MaskedSentence(r), Project: r.Terms.Place(), Rules: []audit.Rule{rt.inLog(r, "")},
	})
}
