package history

import (
	"cmp"
	"maps"
	"net/http"
	"slices"
	"time"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/backend/decision/routing"
	"github.com/assent/assent/internal/visible"
)

const (
	mostListed = 3
	// The counts are of the whole day. What asked most, and the suggestion, are of this many prompts at most.
	promptsStudied = 500
)

// summary is the owner's day. It comes from tallies and the latest prompts, so the log's length does not matter.
type summary struct {
	Since      time.Time `json:"since"`
	Silent     int       `json:"silent"`
	Restricted int       `json:"restricted"`
	Asked      int       `json:"asked"` // the sum of the next three
	Approved   int       `json:"approved"`
	Denied     int       `json:"denied"`
	Unanswered int       `json:"unanswered"`

	Rules []usedRule `json:"rules"` // that let the most pass
	hindsight
}

type usedRule struct {
	ID    string       `json:"id"`
	Title rule.Wording `json:"title,omitempty"` // empty if the rule has ended
	Count int          `json:"count"`
}

// hindsight is what the prompts of a day teach.
type hindsight struct {
	Prompts    []repeatedPrompt `json:"prompts"` // that came most often
	Suggestion *suggestion      `json:"suggestion,omitempty"`
}

type repeatedPrompt struct {
	Action  string `json:"action"`
	Project string `json:"project,omitempty"`
	Count   int    `json:"count"`
}

// Summary answers with what has happened since the start of the owner's day, which a page gives as since.
func (h *Handlers) Summary(w http.ResponseWriter, c *call.Call) error {
	since, err := h.startOfDay(c.URL.Query().Get("since"))
	if err != nil {
		return err
	}
	return call.Read(w, h.DB, func(tx *store.Tx) (summary, error) {
		total, err := audit.TotalSince(tx, since)
		if err != nil {
			return summary{}, err
		}
		day := summary{
			Since: since, Silent: total.Silent, Restricted: total.Restricted,
			Approved: total.Approved, Denied: total.Denied - total.Restricted, Unanswered: total.Unanswered,
		}
		day.Asked = day.Approved + day.Denied + day.Unanswered
		if day.Rules, err = h.mostUsed(tx, total.ByRule); err != nil {
			return summary{}, err
		}
		day.hindsight, err = h.rememberedHindsight(tx, since)
		return day, err
	})
}

func (h *Handlers) startOfDay(given string) (time.Time, error) {
	if given == "" {
		year, month, day := h.Clock.Now().Local().Date()
		return time.Date(year, month, day, 0, 0, 0, 0, time.Local), nil
	}
	since, err := time.Parse(time.RFC3339, given)
	if err != nil {
		return since, httpapi.Invalid("since must be a time such as 2030-01-31T00:00:00Z")
	}
	return since, nil
}

func (h *Handlers) mostUsed(tx *store.Tx, uses map[string]int) ([]usedRule, error) {
	ids := slices.SortedFunc(maps.Keys(uses), func(one, other string) int {
		return cmp.Or(uses[other]-uses[one], cmp.Compare(one, other))
	})
	used := []usedRule{}
	for _, id := range ids[:min(len(ids), mostListed)] {
		title, err := h.titleOf(tx, id)
		if err != nil {
			return nil, err
		}
		used = append(used, usedRule{ID: id, Title: title, Count: uses[id]})
	}
	return used, nil
}

// titleOf tries each client, since a default rule is found only with its own.
func (h *Handlers) titleOf(tx *store.Tx, id string) (rule.Wording, error) {
	known, err := h.Consent.Clients.Known(tx)
	for _, holder := range known {
		if found, err := h.Consent.Rules.Find(tx, id, holder.ID); err == nil {
			return h.Consent.Rules.Title(found, ""), nil
		}
	}
	return nil, err
}

// rememberedHindsight studies the prompts again only when they or the rules have changed, or a minute has
// passed. An open page asks after every silent call.
func (h *Handlers) rememberedHindsight(tx *store.Tx, since time.Time) (hindsight, error) {
	latest, err := audit.LatestAsked(tx, 1)
	if err != nil || len(latest) == 0 {
		return hindsight{Prompts: []repeatedPrompt{}}, err
	}
	edition, err := routing.Edition(tx)
	if err != nil {
		return hindsight{}, err
	}
	key := latest[0].ID + edition + since.String() + h.Clock.Now().Truncate(time.Minute).String()
	return h.hindsights.Get(key, func() (hindsight, error) {
		prompts, err := audit.LatestAsked(tx, promptsStudied)
		if err != nil {
			return hindsight{}, err
		}
		suggested, err := h.suggest(tx, prompts, since)
		return hindsight{Prompts: mostRepeated(prompts, since), Suggestion: suggested}, err
	})
}

func mostRepeated(prompts []audit.Entry, since time.Time) []repeatedPrompt {
	const longest = 200
	repeated := []repeatedPrompt{}
	for _, entry := range prompts {
		action := visible.Excerpt(cmp.Or(entry.Action, entry.Text), longest)
		if entry.Time.Before(since) || action == "" {
			continue
		}
		isSame := func(other repeatedPrompt) bool { return other.Action == action && other.Project == entry.Project }
		if index := slices.IndexFunc(repeated, isSame); index >= 0 {
			repeated[index].Count++
		} else {
			repeated = append(repeated, repeatedPrompt{Action: action, Project: entry.Project, Count: 1})
		}
	}
	slices.SortStableFunc(repeated, func(one, other repeatedPrompt) int { return other.Count - one.Count })
	return repeated[:min(len(repeated), mostListed)]
}
