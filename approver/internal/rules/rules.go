// Package rules lets the owner list, write and revoke rules, and answer elevations.
//
// The route table calls its Handlers. A change that lets more pass takes a passkey,
// and one that lets less pass takes a click. The rules are applied by backend/decision/routing.
package rules

import (
	"cmp"
	"net/http"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/agent"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/decision/routing"
)

// Handlers answers the calls about rules.
type Handlers struct {
	DB      *store.DB
	Clock   *clock.Clock
	Rules   *routing.Router
	Consent *consent.Service
	Clients *client.Directory
	Agents  *agent.Directory
}

// ruleDraft is a rule that the owner is writing.
type ruleDraft struct {
	Effect    rule.Effect `json:"effect"`
	Terms     rule.Terms  `json:"terms"`
	ClientID  string      `json:"client_id"`
	HostID    string      `json:"host_id"`
	Elevation string      `json:"elevation"` // the id of the elevation that the terms narrow
}

// Preview says in a sentence what saving a draft would do.
func (h *Handlers) Preview(w http.ResponseWriter, c *call.Call) error {
	var draft ruleDraft
	if err := cmp.Or(c.Decode(&draft), refuseBlankLimit(c)); err != nil {
		return err
	}
	return call.Read(w, h.DB, func(tx *store.Tx) (_ map[string]string, err error) {
		previewed := routing.Rule{Effect: draft.Effect, Terms: draft.Terms}
		if draft.Elevation != "" {
			previewed, err = h.Rules.Narrowed(tx, draft.Elevation, draft.Terms)
		} else {
			err = h.Rules.Check(draft.Effect, draft.Terms)
		}
		return map[string]string{"sentence": h.Rules.Sentence(previewed)}, err
	})
}

// Save adds a rule, or grants an elevation.
func (h *Handlers) Save(tx *store.Tx, c *call.Call, draft ruleDraft) error {
	if err := refuseBlankLimit(c); err != nil {
		return err
	}
	allows := draft.Effect == rule.Allow
	grantsElevation := draft.Elevation != "" // which allows, whatever effect the draft names
	if allows || grantsElevation {
		if err := c.RequireToWiden(tx); err != nil {
			return err
		}
	}
	if grantsElevation {
		return h.Rules.Grant(tx, draft.Elevation, draft.Terms)
	}
	holder, err := h.holderOf(tx, draft)
	if err != nil {
		return err
	}
	if err := h.Rules.Add(tx, holder, draft.Effect, draft.Terms); err != nil {
		return err
	}
	return h.Consent.CancelOutdated(tx)
}

func (h *Handlers) holderOf(tx *store.Tx, draft ruleDraft) (routing.Holder, error) {
	if draft.HostID != "" {
		host, err := h.Agents.Host(tx, draft.HostID)
		return routing.Holder{ClientID: host.ClientID, HostID: host.ID}, err
	}
	_, found, err := h.Clients.Find(tx, draft.ClientID)
	if err == nil && !found && draft.ClientID != "" {
		err = httpapi.NotFound("there is no such client")
	}
	return routing.Holder{ClientID: draft.ClientID}, err
}

type ruleName struct {
	ID       string `json:"id"`
	ClientID string `json:"client_id"`
}

// Revoke ends a rule. If the rule holds something back, that widens access.
func (h *Handlers) Revoke(tx *store.Tx, c *call.Call, name ruleName) error {
	revoked, err := h.Rules.Find(tx, name.ID, name.ClientID)
	if err != nil {
		return err
	}
	restrains, err := h.Rules.Restrains(tx, revoked)
	if err != nil {
		return err
	}
	if restrains {
		if err := c.RequireToWiden(tx); err != nil {
			return err
		}
	}
	return h.Rules.Revoke(tx, revoked)
}

// DenyElevation refuses what a session has asked to do without the owner.
func (h *Handlers) DenyElevation(tx *store.Tx, id string) error {
	if err := h.Rules.Refuse(tx, id); err != nil {
		return err
	}
	return h.Consent.CancelOutdated(tx)
}
