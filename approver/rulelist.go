package approver

import (
	"errors"
	"net/http"
	"slices"

	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/agent"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/backend/decision/routing"
)

// listedRule is a rule with the words and the meter that the dashboard shows.
type listedRule struct {
	routing.Rule
	Sentence string   `json:"sentence"`
	Client   string   `json:"client,omitempty"`
	Host     string   `json:"host,omitempty"`
	Session  string   `json:"session,omitempty"`
	Use      rule.Use `json:"use"`
	Expired  bool     `json:"expired,omitempty"`
	Dormant  bool     `json:"dormant,omitempty"`
}

func (a *Approver) serveRules(w http.ResponseWriter, _ *call) error {
	return answerRead(w, a.server.DB, func(tx *store.Tx) ([]listedRule, error) {
		all, err := a.rulesInForce(tx)
		listed := []listedRule{}
		for i := 0; i < len(all) && err == nil; i++ {
			var one listedRule
			var shown bool
			if one, shown, err = a.listRule(tx, all[i]); shown {
				listed = append(listed, one)
			}
		}
		return listed, err
	})
}

// rulesInForce returns the stored rules, newest first, and then the defaults of each client that has a host.
func (a *Approver) rulesInForce(tx *store.Tx) ([]routing.Rule, error) {
	all, storedErr := a.server.Rules.Stored(tx)
	slices.SortFunc(all, func(x, y routing.Rule) int { return y.CreatedAt.Compare(x.CreatedAt) })
	known, err := a.server.Clients.Known(tx)
	for _, each := range known {
		hosts, hostsErr := a.server.Agents.HostsOf(tx, each.ID)
		if err = errors.Join(err, hostsErr); len(hosts) > 0 {
			all = append(all, a.server.Rules.Defaults(tx, each.ID)...)
		}
	}
	return all, errors.Join(storedErr, err)
}

func (a *Approver) listRule(tx *store.Tx, r routing.Rule) (listed listedRule, shown bool, err error) {
	listed = listedRule{
		Rule: r, Sentence: a.server.Rules.Sentence(r), Expired: r.Terms.HasExpired(a.server.Clock.Now()),
		Dormant: a.server.Rules.IsDormant(r),
	}
	if r.Status == routing.Narrowing || listed.Dormant && r.Source == routing.HostPolicy {
		return listed, false, nil
	}
	if r.Holder.SessionID != "" {
		session, found, err := a.server.Agents.Session(tx, r.Holder.SessionID)
		if listed.Session = session.Display.Name; err != nil || !found || session.Status != agent.Active {
			return listed, false, err
		}
	}
	if r.Holder.HostID != "" {
		host, err := a.server.Agents.Host(tx, r.Holder.HostID)
		if listed.Host = host.Name; err != nil {
			return listed, false, err
		}
	}
	holder, found, findErr := a.server.Clients.Find(tx, r.Holder.ClientID)
	if found {
		listed.Client = holder.Name()
	}
	listed.Use, err = a.server.Rules.Use(tx, r)
	return listed, true, errors.Join(findErr, err)
}

func (a *Approver) countElevations(tx *store.Tx) (count int, err error) {
	granted, err := a.server.Rules.OfSessions(tx)
	for i := 0; i < len(granted) && err == nil; i++ {
		var active bool
		if active, err = a.server.Agents.IsActive(tx, granted[i].Holder.SessionID); active && granted[i].Status == routing.Pending {
			count++
		}
	}
	return count, err
}
