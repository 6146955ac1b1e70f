// Package agents lets the owner see who can ask (clients, hosts, sessions
// and actors), pause them all, and issue tokens.
//
// The route table calls its Handlers. Revoking needs no handler here: the table calls the backend for it.
package agents

import (
	"net/http"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/actor"
	"github.com/assent/assent/backend/callers/agent"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/owner/control"
)

// Handlers answers the calls about agents and tokens.
type Handlers struct {
	DB      *store.DB
	Control *control.Service
	Clients *client.Directory
	Agents  *agent.Directory
	Actors  *actor.Directory

	Sightings *agent.Sightings
}

// Pause stops all agents. That narrows access, so a click is enough.
func (h *Handlers) Pause(tx *store.Tx, _ *call.Call, _ struct{}) error { return h.Control.Pause(tx) }

// Resume undoes Pause.
func (h *Handlers) Resume(tx *store.Tx, c *call.Call, _ struct{}) error {
	if err := c.RequireToWiden(tx); err != nil {
		return err
	}
	return h.Control.Resume(tx)
}

// ListActors answers with the actors of delegation chains.
func (h *Handlers) ListActors(w http.ResponseWriter, _ *call.Call) error {
	return call.Read(w, h.DB, h.Actors.List)
}

// RestoreActor lets a revoked actor act again.
func (h *Handlers) RestoreActor(tx *store.Tx, c *call.Call, body struct {
	ID string `json:"id"`
}) error {
	if err := c.RequireToWiden(tx); err != nil {
		return err
	}
	return h.Actors.Restore(tx, body.ID)
}
