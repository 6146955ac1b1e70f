package approver

import (
	"errors"
	"net/http"
	"time"

	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/push"
	"github.com/assent/assent/backend/base/httpapi"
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
}

type listedSession struct {
	wire.AgentDisplay
	ID         string    `json:"id"`
	LastSeenAt time.Time `json:"last_seen_at"`
	ExpiresAt  time.Time `json:"expires_at"`
}

func (a *Approver) serveAgents(w http.ResponseWriter, _ *call) error {
	return answerRead(w, a.server.DB, func(tx *store.Tx) ([]listedClient, error) {
		known, err := a.server.Clients.Known(tx)
		listed := make([]listedClient, len(known))
		for i := 0; i < len(known) && err == nil; i++ {
			listed[i], err = a.listClient(tx, known[i])
		}
		return listed, err
	})
}

func (a *Approver) listClient(tx *store.Tx, known client.Client) (listedClient, error) {
	hosts, err := a.server.Agents.HostsOf(tx, known.ID)
	listed := listedClient{ID: known.ID, Name: known.Name(), Configured: known.Configured, ApprovedAt: known.ApprovedAt, Hosts: make([]listedHost, len(hosts))}
	for i := 0; i < len(hosts) && err == nil; i++ {
		listed.Hosts[i], err = a.listHost(tx, hosts[i])
	}
	return listed, err
}

func (a *Approver) listHost(tx *store.Tx, host agent.Host) (listedHost, error) {
	sessions, err := a.server.Agents.SessionsOf(tx, host.ID)
	_, attester := a.server.Agents.Trust(host)
	listed := listedHost{
		ID: host.ID, Name: host.Name, Attester: attester.Label(), RegisteredAt: host.RegisteredAt,
		Sessions: []listedSession{}, SessionCount: len(sessions),
	}
	for _, session := range sessions[:min(len(sessions), sessionsPerHost)] {
		listed.Sessions = append(listed.Sessions, listedSession{
			AgentDisplay: session.Display, ID: session.ID, LastSeenAt: session.LastSeenAt, ExpiresAt: session.ExpiresAt(),
		})
	}
	return listed, err
}

// revoking returns a handler that ends the thing whose id is in the body. That narrows access, so a click is enough.
func (a *Approver) revoking(revoke func(tx *store.Tx, id string) error) handler {
	return changing(a, func(tx *store.Tx, _ *call, body struct {
		ID string `json:"id"`
	}) error {
		return revoke(tx, body.ID)
	})
}

func (a *Approver) pause(tx *store.Tx, _ *call, _ struct{}) error { return a.server.Control.Pause(tx) }

func (a *Approver) resume(tx *store.Tx, c *call, _ struct{}) error {
	if err := a.requireToWiden(tx, c); err != nil {
		return err
	}
	return a.server.Control.Resume(tx)
}

func (a *Approver) acceptClock(tx *store.Tx, c *call, _ struct{}) error {
	if a.server.Clock.Check() == nil {
		return httpapi.Conflict(wire.NoChange, "the clock has not gone back")
	}
	if err := a.requireToWiden(tx, c); err != nil {
		return err
	}
	return a.server.Control.AcceptClock(tx)
}

// logOut is PACT's logout. From a browser it also ends that browser's session.
func (a *Approver) logOut(tx *store.Tx, c *call, _ struct{}) error {
	return errors.Join(owner.CloseSession(tx, c.session.ID),
		push.Remove(tx, func(each push.Subscription) bool {
			return c.from != window && each.Origin == c.party.Origin && each.PasskeyID == c.session.PasskeyID
		}), a.server.Control.LogOut(tx))
}

func (a *Approver) serveActors(w http.ResponseWriter, _ *call) error {
	return answerRead(w, a.server.DB, a.server.Actors.List)
}

func (a *Approver) restoreActor(tx *store.Tx, c *call, body struct {
	ID string `json:"id"`
}) error {
	if err := a.requireToWiden(tx, c); err != nil {
		return err
	}
	return a.server.Actors.Restore(tx, body.ID)
}
