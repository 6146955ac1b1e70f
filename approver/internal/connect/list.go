package connect

import (
	"context"
	"net/http"
	"slices"
	"time"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/agent"
)

type listing struct {
	Agents  []listedAgent `json:"agents"`
	Program string        `json:"program"`
	Manual  string        `json:"manual,omitempty"`
}

// listedAgent has no id and no state if it has made calls, but the server cannot see its settings.
type listedAgent struct {
	ID         string    `json:"id,omitempty"`
	Name       string    `json:"name"`
	State      State     `json:"state,omitempty"`
	Advice     string    `json:"advice,omitempty"`
	LastSeenAt time.Time `json:"last_seen_at,omitzero"`
	Projects   []string  `json:"projects,omitempty"` // the most recent first
}

// List answers with the coding agents that are on this computer or have made calls.
func (h *Handlers) List(w http.ResponseWriter, c *call.Call) error {
	survey := h.survey(c.Context(), c)
	return call.Read(w, h.DB, func(tx *store.Tx) (listing, error) {
		seen := slices.DeleteFunc(slices.Clone(h.Sightings.All()), func(sighting agent.Sighting) bool {
			return !h.Agents.HasHost(tx, sighting.HostID)
		})
		isPaired := h.Agents.HasHost(tx, survey.PairedHost)
		answer := listing{Agents: []listedAgent{}, Program: survey.Program, Manual: survey.Manual}
		for _, found := range survey.Agents {
			answer.Agents = append(answer.Agents, h.withState(activityOf(found.Name, seen), found, isPaired))
		}
		for _, sighting := range seen {
			if !slices.ContainsFunc(answer.Agents, func(listed listedAgent) bool { return listed.Name == sighting.Name }) {
				answer.Agents = append(answer.Agents, activityOf(sighting.Name, seen))
			}
		}
		return answer, nil
	})
}

// survey adds the reasons for using a terminal that do not lie in the machine.
func (h *Handlers) survey(ctx context.Context, c *call.Call) Survey {
	if h.Machine == nil {
		return Survey{Program: "assent", Manual: "a server for tests leaves your agents' settings alone"}
	}
	survey := h.Machine.Survey(ctx)
	if c.From == call.Phone {
		survey.Manual = "agents are connected at the computer, not from a phone"
	}
	return survey
}

// activityOf sums up an agent's sightings on every host.
func activityOf(name string, seen []agent.Sighting) listedAgent {
	listed := listedAgent{Name: name}
	for _, sighting := range seen {
		if sighting.Name != name {
			continue
		}
		if sighting.LastSeenAt.After(listed.LastSeenAt) {
			listed.LastSeenAt = sighting.LastSeenAt
		}
		for _, project := range sighting.Projects {
			if !slices.Contains(listed.Projects, project) {
				listed.Projects = append(listed.Projects, project)
			}
		}
	}
	return listed
}

func (h *Handlers) withState(listed listedAgent, found Found, isPaired bool) listedAgent {
	listed.ID, listed.State, listed.Advice = found.ID, found.State, found.Advice
	installedAt, isNew := h.installedAt.Load(found.ID)
	switch {
	case found.State.hasHook() && !isPaired:
		listed.State, listed.Advice = Unpaired, "Its hook is installed, but has not paired with Assent."
	case found.State == Connected && isNew && listed.LastSeenAt.Before(installedAt.(time.Time)):
		listed.State, listed.Advice = Restart, found.Afterwards
	}
	return listed
}
