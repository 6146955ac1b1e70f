package history

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/decision/routing"
	"github.com/assent/assent/internal/effect"
)

const (
	fewestSaved = 2  // a single prompt is no habit
	finalists   = 12 // the drafts that are tried against every prompt
)

// suggestion is the rule that would have saved the most prompts. It is only a draft: the
// owner saves it as any other, with its preview and a passkey.
type suggestion struct {
	rule.Choice              // with one rule
	Title       rule.Wording `json:"title"`
	HostID      string       `json:"host_id"`
	Saved       int          `json:"saved"`
}

// prompt is an answered request, with what no rule covers of it even today.
type prompt struct {
	request   consent.Request
	uncovered []rule.Action
}

func (s suggestion) wouldPass(p prompt) bool {
	isMissed := func(action rule.Action) bool { return s.Rules[0].Miss(action) != "" }
	return !slices.ContainsFunc(p.uncovered, isMissed)
}

func (s suggestion) wouldSave(p prompt) bool {
	return p.request.Agent.HostID == s.HostID && s.wouldPass(p)
}

// suggest returns nil if no rule would have saved enough. Earlier days count only with their denials.
func (h *Handlers) suggest(tx *store.Tx, entries []audit.Entry, since time.Time) (*suggestion, error) {
	approved, denied, err := h.sortPrompts(tx, entries, since)
	if err != nil {
		return nil, err
	}
	candidates, err := h.candidates(tx, approved)
	if err != nil {
		return nil, err
	}
	var best *suggestion
	tried := 0
	for _, candidate := range candidates {
		if slices.ContainsFunc(denied, candidate.wouldPass) { // the owner has said no to something that it would allow
			continue
		}
		candidate.Saved = 0
		for _, each := range approved {
			if candidate.wouldSave(each) {
				candidate.Saved++
			}
		}
		if candidate.Saved >= fewestSaved && (best == nil || candidate.Saved > best.Saved) {
			best = &candidate
		}
		tried++
		if tried == finalists {
			break
		}
	}
	if best != nil {
		best.Title = h.Consent.Rules.Title(routing.Rule{Effect: rule.Allow, Terms: best.Rules[0]}, "")
	}
	return best, nil
}

// sortPrompts returns the approved prompts that a suggestion may be about, and the denied ones that it must not cover.
func (h *Handlers) sortPrompts(
	tx *store.Tx, entries []audit.Entry, since time.Time,
) (approved, denied []prompt, _ error) {
	refused := map[[2]string]bool{} // known from the log, also when the request itself is gone
	for _, entry := range entries {
		if entry.Kind == audit.RequestDenied {
			refused[[2]string{entry.Project, entry.Action}] = true
		}
	}
	for _, entry := range entries {
		isDenied := entry.Kind == audit.RequestDenied
		isApproved := entry.Kind == audit.RequestApproved && !entry.Time.Before(since) &&
			!refused[[2]string{entry.Project, entry.Action}]
		isJudged := rule.IsForGates(entry.Capability) || capability.UsesSecret(entry.Capability)
		if !isJudged || !isDenied && !isApproved {
			continue
		}
		request, ruling, found, err := h.reroute(tx, entry.RequestID)
		if err != nil {
			return nil, nil, err
		}
		asked := prompt{request: request, uncovered: ruling.Coverage.Uncovered()}
		switch {
		case !found, len(asked.uncovered) == 0: // a rule covers it already, and at most its limit was in the way
		case isDenied:
			denied = append(denied, asked)
		case request.Abridged: // no rule is drafted from a part of a request
		case ruling.Learnable && isHarmless(asked, entry):
			approved = append(approved, asked)
		}
	}
	return approved, denied, nil
}

// reroute does not find a request whose host is gone, or that a broken rule keeps from being routed.
func (h *Handlers) reroute(
	tx *store.Tx, id string,
) (request consent.Request, ruling routing.Ruling, found bool, err error) {
	request, found, err = h.Consent.Peek(tx, id)
	if err != nil || !found || request.Agent == nil {
		return request, ruling, false, err
	}
	if _, err = h.Consent.Agents.Host(tx, request.Agent.HostID); err == nil {
		ruling, err = h.Consent.Reroute(tx, request)
	}
	if _, isRefusal := errors.AsType[*httpapi.Refusal](err); isRefusal {
		return request, ruling, false, nil
	}
	return request, ruling, err == nil, err
}

func isHarmless(p prompt, entry audit.Entry) bool {
	needsCare := func(action rule.Action) bool {
		isJudged := action.Gated != nil || action.Brokered != nil
		return !isJudged || action.Class() >= effect.Risky
	}
	movesMoney := entry.Amount != ""
	return !movesMoney && !p.request.Document.HasWarning() && !slices.ContainsFunc(p.uncovered, needsCare)
}

// candidates returns the rules that the prompts' cards would offer: first those
// that most of them offer, and of those the narrowest.
func (h *Handlers) candidates(tx *store.Tx, approved []prompt) (all []suggestion, _ error) {
	places := map[string]int{}
	for _, each := range approved {
		choices, err := h.Consent.DraftRules(tx, each.request)
		if err != nil {
			return nil, err
		}
		for _, choice := range choices {
			candidate := suggestion{Choice: choice, HostID: each.request.Agent.HostID}
			if len(choice.Rules) != 1 || !candidate.wouldSave(each) || choice.Rules[0].HasSecret() {
				continue
			}
			key := fmt.Sprintf("%q %q %q", candidate.HostID, choice.Rules[0].Constraints.Wire(), choice.Rules[0].Free)
			if _, isKnown := places[key]; !isKnown {
				places[key], all = len(all), append(all, candidate)
			}
			all[places[key]].Saved++
		}
	}
	widths := []rule.ChoiceKind{
		rule.ExactChoice, rule.SimilarChoice, rule.FolderChoice, rule.ToolChoice, rule.ProjectChoice,
	}
	slices.SortStableFunc(all, func(one, other suggestion) int {
		return cmp.Or(other.Saved-one.Saved, slices.Index(widths, one.Kind)-slices.Index(widths, other.Kind))
	})
	return all, nil
}
