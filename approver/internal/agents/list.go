package agents

import (
	"net/http"
	"time"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/agent"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/sdk/wire"
)

const sessionsPerHost = 20

type listedClient struct {
	ID         string       `json:"id"`
	Name       string       `json:"name"`
	Configured bool         `json:"configured"`
	ApprovedAt time.Time    `json:"approved_at,omitzero"`
	Hosts      []listedHost `json:"hosts"`
}

type listedHost struct {
	ID           string          `json:"id"`
	Name         string          `json:"name"`
	Attester     string          `json:"attester,omitempty"`
	RegisteredAt time.Time       `json:"registered_at"`
	Sessions     []listedSession `json:"sessions"` // the most recently used
	SessionCount int             `json:"session_count"`
	// CodingAgents have made calls through this host's hooks, the most recent first.
	CodingAgents []agent.Sighting `json:"coding_agents,omitempty"`
}

type listedSession struct {
	wire.AgentDisplay
	ID         string    `json:"id"`
	LastSeenAt time.Time `json:"last_seen_at"`
	ExpiresAt  time.Time `json:"expires_at"`
}

// List answers with each client, its hosts and their sessions.
func (h *Handlers) List(w http.ResponseWriter, _ *call.Call) error {
	return call.Read(w, h.DB, func(tx *store.Tx) ([]listedClient, error) {
		known, err := h.Clients.Known(tx)
		listed := make([]listedClient, len(known))
		for i := 0; i < len(known) && err == nil; i++ {
			listed[i], err = h.listClient(tx, known[i])
		}
		return listed, err
	})
}

func (h *Handlers) listClient(tx *store.Tx, known client.Client) (listedClient, error) {
	hosts, err := h.Agents.HostsOf(tx, known.ID)
	listed := listedClient{
		ID: known.ID, Name: known.Name(), Configured: known.Configured, ApprovedAt: known.ApprovedAt,
		Hosts: make([]listedHost, len(hosts)),
	}
	for i := 0; i < len(hosts) && err == nil; i++ {
		listed.Hosts[i], err = h.listHost(tx, hosts[i])
	}
	return listed, err
}

func (h *Handlers) listHost(tx *store.Tx, host agent.Host) (listedHost, error) {
	sessions, err := h.Agents.SessionsOf(tx, host.ID)
	_, attester := h.Agents.Trust(host)
	listed := listedHost{
		ID: host.ID, Name: host.Name, Attester: attester.Label(), RegisteredAt: host.RegisteredAt,
		Sessions: []listedSession{}, SessionCount: len(sessions),
	}
	for _, sighting := range h.Sightings.All() {
		if sighting.HostID == host.ID {
			listed.CodingAgents = append(listed.CodingAgents, sighting)
		}
	}
	for _, session := range sessions[:min(len(sessions), sessionsPerHost)] {
		listed.Sessions = append(listed.Sessions, listedSession{
			AgentDisplay: session.Display, ID: session.ID, LastSeenAt: session.LastSeenAt, ExpiresAt: session.ExpiresAt(),
		})
	}
	return listed, err
}
