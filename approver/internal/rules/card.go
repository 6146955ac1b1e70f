package rules

import (
	"net/http"
	"slices"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/decision/routing"
)

// Drafts answers with the rules that would let a request, and its like, pass next time.
func (h *Handlers) Drafts(w http.ResponseWriter, c *call.Call) error {
	return call.Read(w, h.DB, func(tx *store.Tx) ([]rule.Choice, error) {
		request, err := h.learnable(tx, c.PathValue("id"))
		if err != nil {
			return nil, err
		}
		return h.Consent.DraftRules(tx, request)
	})
}

// AllowNextTime saves rules for a request's host and approves the request, both or neither.
func (h *Handlers) AllowNextTime(tx *store.Tx, c *call.Call, body struct {
	Digest string       `json:"digest"`
	Rules  []rule.Terms `json:"rules"`
}) error {
	request, err := h.learnable(tx, c.PathValue("id"))
	if err != nil {
		return err
	}
	if err := refuseBlankLimit(c); err != nil {
		return err
	}
	if err := c.RequireToWiden(tx); err != nil {
		return err
	}
	host := routing.Holder{ClientID: request.Document.Client.ID, HostID: request.Agent.HostID}
	for _, terms := range body.Rules {
		if !asksFor(request.Document, terms.Capability) {
			return httpapi.Invalid("the request does not ask for %s", terms.Capability)
		}
		if err := h.Rules.Add(tx, host, rule.Allow, terms); err != nil {
			return err
		}
	}
	// The passkey signed the rules and not the display document, so the approval itself is a click.
	decision := consent.Decision{Method: consent.Click, Digest: body.Digest, OnPhone: c.From == call.Phone}
	if err := h.Consent.Approve(tx, request.ID(), decision); err != nil {
		return err
	}
	return h.Consent.ApproveCoveredUses(tx, host)
}

// learnable returns an undecided request that a rule could let pass.
func (h *Handlers) learnable(tx *store.Tx, id string) (consent.Request, error) {
	request, err := h.Consent.Undecided(tx, id)
	if err == nil && !request.Document.Learnable {
		err = httpapi.Conflict("not_learnable", "no rule can let this kind of request pass")
	}
	return request, err
}

// asksFor reports whether a request is about a capability. Those of gates count as one.
func asksFor(shown display.Document, name string) bool {
	return slices.ContainsFunc(shown.Capabilities, func(asked display.Capability) bool {
		bothForGates := rule.IsForGates(asked.Name) && rule.IsForGates(name)
		return asked.Name == name || bothForGates
	})
}
