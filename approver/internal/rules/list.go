package rules

import (
	"errors"
	"net/http"
	"slices"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/agent"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/backend/decision/routing"
)

// listedRule is a rule with the words and the meter that the dashboard shows.
type listedRule struct {
	routing.Rule
	Sentence string       `json:"sentence"`
	Title    rule.Wording `json:"title"`
	Project  string       `json:"project,omitempty"` // empty for a rule that holds in all
	Client   string       `json:"client,omitempty"`
	Host     string       `json:"host,omitempty"`
	Session  string       `json:"session,omitempty"`
	Use      rule.Use     `json:"use"`
	Expired  bool         `json:"expired,omitempty"`
	Dormant  bool         `json:"dormant,omitempty"`
}

// List answers with the rules that the dashboard shows.
func (h *Handlers) List(w http.ResponseWriter, _ *call.Call) error {
	return call.Read(w, h.DB, func(tx *store.Tx) ([]listedRule, error) {
		all, err := h.inForce(tx)
		if err != nil {
			return nil, err
		}
		listed, known := []listedRule{}, projectsOf(all)
		for _, each := range all {
			one, shown, err := h.describe(tx, each)
			if err != nil {
				return nil, err
			}
			if shown {
				one.Project = known.of(each.Terms.Place())
				one.Title = h.Rules.Title(each, one.Project)
				listed = append(listed, one)
			}
		}
		return listed, nil
	})
}

// inForce returns the stored rules, newest first, and then the defaults of each client that has a host.
func (h *Handlers) inForce(tx *store.Tx) ([]routing.Rule, error) {
	all, storedErr := h.Rules.Stored(tx)
	known, knownErr := h.Clients.Known(tx)
	if err := errors.Join(storedErr, knownErr); err != nil {
		return nil, err
	}
	slices.SortFunc(all, func(x, y routing.Rule) int { return y.CreatedAt.Compare(x.CreatedAt) })
	for _, each := range known {
		hosts, err := h.Agents.HostsOf(tx, each.ID)
		if err != nil {
			return nil, err
		}
		if len(hosts) > 0 {
			all = append(all, h.Rules.Defaults(tx, each.ID)...)
		}
	}
	return all, nil
}

func (h *Handlers) describe(tx *store.Tx, r routing.Rule) (listed listedRule, shown bool, err error) {
	listed = listedRule{
		Rule: r, Sentence: h.Rules.MaskedSentence(r), Expired: r.Terms.HasExpired(h.Clock.Now()),
		Dormant: h.Rules.IsDormant(r),
	}
	isDormantDefault := listed.Dormant && r.Source == routing.DefaultRule
	if r.Status == routing.Narrowing || isDormantDefault {
		return listed, false, nil
	}
	if r.Holder.SessionID != "" {
		session, found, err := h.Agents.Session(tx, r.Holder.SessionID)
		if err != nil || !found || session.Status != agent.Active {
			return listed, false, err
		}
		listed.Session = session.Display.Name
	}
	if r.Holder.HostID != "" {
		host, err := h.Agents.Host(tx, r.Holder.HostID)
		if err != nil {
			return listed, false, err
		}
		listed.Host = host.Name
	}
	holder, found, findErr := h.Clients.Find(tx, r.Holder.ClientID)
	if found {
		listed.Client = holder.Name()
	}
	listed.Use, err = h.Rules.Use(tx, r)
	return listed, true, errors.Join(findErr, err)
}
