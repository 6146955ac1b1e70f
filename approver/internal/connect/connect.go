// Package connect lets the owner see the coding agents on this computer, and connect and disconnect them.
//
// The route table calls its Handlers. To connect an agent is to install its hook and to pair. The host
// program's Machine does both as a client would, and this package answers the pairing's request for the owner.
package connect

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/agent"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/decision/consent"
)

// patience leaves the owner time for a pairing that takes a passkey.
const patience = 2 * time.Minute

// Handlers answers the calls about coding agents.
type Handlers struct {
	DB        *store.DB
	Clock     *clock.Clock
	Log       *audit.Log
	Consent   *consent.Service
	Agents    *agent.Directory
	Sightings *agent.Sightings
	Machine   Machine // nil for a server that leaves this computer's agents alone
	Announce  func()

	changing    sync.Mutex // one change at a time, since all agents share one pairing
	installedAt sync.Map   // by agent id: when this process installed its hook
}

// Connect installs an agent's hook, and pairs. It takes what a pairing's card takes, which is usually a click.
func (h *Handlers) Connect(w http.ResponseWriter, c *call.Call) error {
	return h.change(w, c, func(ctx context.Context, found Found) error {
		if !found.State.hasHook() {
			if err := h.install(ctx, c, found); err != nil {
				return err
			}
		}
		if err := h.pair(ctx); err != nil {
			return httpapi.Conflict("not_paired", "the hook is installed, but not paired: %v", err)
		}
		return nil
	})
}

// Disconnect takes an agent's hook out. The pairing stays, since other gates share it.
func (h *Handlers) Disconnect(w http.ResponseWriter, c *call.Call) error {
	return h.change(w, c, func(ctx context.Context, found Found) error {
		if found.State == NotConnected {
			return nil
		}
		if err := h.DB.Update(c.RequireToWiden); err != nil { // an agent without its hook asks nobody
			return err
		}
		if err := h.Machine.Uninstall(ctx, found.ID); err != nil {
			return cannotDoIt(err.Error())
		}
		return h.record(audit.AgentDisconnected, found)
	})
}

// change does something to the agent that a call names.
func (h *Handlers) change(w http.ResponseWriter, c *call.Call, do func(context.Context, Found) error) error {
	if err := c.Decode(&struct{}{}); err != nil {
		return err
	}
	h.changing.Lock()
	defer h.changing.Unlock()
	ctx, cancel := context.WithTimeout(c.Context(), patience)
	defer cancel()
	survey := h.survey(ctx, c)
	if survey.Manual != "" {
		return cannotDoIt(survey.Manual)
	}
	index := slices.IndexFunc(survey.Agents, func(found Found) bool { return found.ID == c.PathValue("id") })
	if index < 0 {
		return httpapi.NotFound("no such coding agent was found on this computer")
	}
	return httpapi.NoContent(w, do(ctx, survey.Agents[index]))
}

// cannotDoIt is the refusal at which the UI shows the command to run by hand.
func cannotDoIt(why string) error { return httpapi.Conflict("use_terminal", "%s", why) }

func (h *Handlers) install(ctx context.Context, c *call.Call, found Found) error {
	replacesHook := found.State == Outdated || found.State == Broken // and the new one may ask about less
	if replacesHook {
		if err := h.DB.Update(c.RequireToWiden); err != nil {
			return err
		}
	}
	if err := h.Machine.Install(ctx, found.ID); err != nil {
		return cannotDoIt(err.Error())
	}
	h.installedAt.Store(found.ID, h.Clock.Now())
	return h.record(audit.AgentConnected, found)
}

func (h *Handlers) record(kind audit.Kind, found Found) error {
	return h.DB.Update(func(tx *store.Tx) error { return h.Log.Append(tx, audit.Entry{Kind: kind, Who: found.Name}) })
}

func (h *Handlers) pair(ctx context.Context) error {
	endHush := h.Consent.HushFirstContacts()
	showPrompts := sync.OnceValue(func() error {
		defer h.Announce()
		return endHush()
	})
	err := h.Machine.Pair(ctx, func(requestID string) error {
		err := h.DB.Update(func(tx *store.Tx) error { return h.approvePairing(tx, requestID) })
		return errors.Join(err, showPrompts())
	})
	if err != nil {
		_ = showPrompts() // the first failure says more
		return err
	}
	return showPrompts()
}

// approvePairing takes the owner's click on Connect as their click on the pairing's card.
// The id is all that picks the request, so none that merely looks like it can take its place.
func (h *Handlers) approvePairing(tx *store.Tx, requestID string) error {
	request, err := h.Consent.Undecided(tx, requestID)
	if err != nil {
		return err
	}
	shown := request.Document
	isPairing := shown.Gives(display.RegisterAgents) // which is what Connect promises
	asksForMore := len(shown.Details) > 0            // which the owner has not seen
	switch {
	case !isPairing, asksForMore:
		return errors.New("the request is not a plain pairing")
	case shown.NeedsPasskey(): // its card then waits in the inbox
		return nil
	}
	return h.Consent.Approve(tx, requestID, consent.Decision{Method: consent.Click, Digest: request.Digest})
}
