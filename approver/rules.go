package approver

import (
	"net/http"
	"slices"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/decision/routing"
)

// ruleDraft is a rule that the owner is writing.
type ruleDraft struct {
	Effect    rule.Effect `json:"effect"`
	Terms     rule.Terms  `json:"terms"`
	ClientID  string      `json:"client_id"`
	HostID    string      `json:"host_id"`
	Elevation string      `json:"elevation"` // the id of the elevation that the terms narrow
}

// previewRule says in a sentence what saving a draft would do.
func (a *Approver) previewRule(w http.ResponseWriter, c *call) error {
	var draft ruleDraft
	if err := c.decode(&draft); err != nil {
		return err
	}
	return answerRead(w, a.server.DB, func(tx *store.Tx) (_ map[string]string, err error) {
		previewed := routing.Rule{Effect: draft.Effect, Terms: draft.Terms}
		if draft.Elevation != "" {
			previewed, err = a.server.Rules.Narrowed(tx, draft.Elevation, draft.Terms)
		} else {
			err = a.server.Rules.Check(draft.Effect, draft.Terms)
		}
		return map[string]string{"sentence": a.server.Rules.Sentence(previewed)}, err
	})
}

func (a *Approver) saveRule(tx *store.Tx, c *call, draft ruleDraft) error {
	if draft.Effect == rule.Allow || draft.Elevation != "" {
		if err := a.requireToWiden(tx, c); err != nil {
			return err
		}
	}
	if draft.Elevation != "" {
		return a.server.Rules.Grant(tx, draft.Elevation, draft.Terms)
	}
	holder, err := a.holderOf(tx, draft)
	if err != nil {
		return err
	}
	if err := a.server.Rules.Add(tx, holder, draft.Effect, draft.Terms); err != nil {
		return err
	}
	return a.server.Consent.CancelOutdated(tx)
}

func (a *Approver) holderOf(tx *store.Tx, draft ruleDraft) (routing.Holder, error) {
	if draft.HostID != "" {
		host, err := a.server.Agents.Host(tx, draft.HostID)
		return routing.Holder{ClientID: host.ClientID, HostID: host.ID}, err
	}
	_, found, err := a.server.Clients.Find(tx, draft.ClientID)
	if err == nil && !found && draft.ClientID != "" {
		err = httpapi.NotFound("there is no such client")
	}
	return routing.Holder{ClientID: draft.ClientID}, err
}

type ruleName struct {
	ID       string `json:"id"`
	ClientID string `json:"client_id"`
}

func (a *Approver) revokeRule(tx *store.Tx, c *call, name ruleName) error {
	doomed, err := a.server.Rules.Find(tx, name.ID, name.ClientID)
	if err != nil {
		return err
	}
	restrains, err := a.server.Rules.Restrains(tx, doomed)
	if err == nil && restrains {
		err = a.requireToWiden(tx, c)
	}
	if err != nil {
		return err
	}
	return a.server.Rules.Revoke(tx, doomed)
}

func (a *Approver) denyElevation(tx *store.Tx, id string) error {
	if err := a.server.Rules.Refuse(tx, id); err != nil {
		return err
	}
	return a.server.Consent.CancelOutdated(tx)
}

func (a *Approver) learnable(tx *store.Tx, id string) (consent.Request, error) {
	request, err := a.server.Consent.Undecided(tx, id)
	if err == nil && !request.Document.Learnable {
		err = httpapi.Conflict("not_learnable", "no rule can let this kind of request pass")
	}
	return request, err
}

func (a *Approver) serveDrafts(w http.ResponseWriter, c *call) error {
	return answerRead(w, a.server.DB, func(tx *store.Tx) ([]rule.Choice, error) {
		request, err := a.learnable(tx, c.PathValue("id"))
		if err != nil {
			return nil, err
		}
		return a.server.Consent.DraftRules(tx, request)
	})
}

// allowNextTime saves rules for a request's host and approves the request, both or neither.
func (a *Approver) allowNextTime(tx *store.Tx, c *call, body struct {
	Digest string       `json:"digest"`
	Rules  []rule.Terms `json:"rules"`
}) error {
	request, err := a.learnable(tx, c.PathValue("id"))
	if err != nil {
		return err
	}
	if err := a.requireToWiden(tx, c); err != nil {
		return err
	}
	host := routing.Holder{ClientID: request.Document.Client.ID, HostID: request.Agent.HostID}
	for _, terms := range body.Rules {
		isAsked := func(asked display.Capability) bool {
			return asked.Name == terms.Capability || rule.IsForGates(asked.Name) && rule.IsForGates(terms.Capability)
		}
		if !slices.ContainsFunc(request.Document.Capabilities, isAsked) {
			return httpapi.Invalid("the request does not ask for %s", terms.Capability)
		}
		if err := a.server.Rules.Add(tx, host, rule.Allow, terms); err != nil {
			return err
		}
	}
	// The passkey signed the rules and not the display document, so the approval itself is a click.
	return a.server.Consent.Approve(tx, request.ID(), consent.Decision{Method: consent.Click, Digest: body.Digest})
}
