package approver

import (
	"encoding/json"
	"net/http"

	"github.com/assent/assent/backend/audit"
	"github.com/assent/assent/backend/consent"
	"github.com/assent/assent/backend/display"
	"github.com/assent/assent/backend/httpapi"
	"github.com/assent/assent/backend/store"
)

const inboxPage, historyPage = 20, 50

// card is a request as the UI gets it.
type card struct {
	Document display.Document `json:"document"`
	Digest   string           `json:"digest"`
	State    consent.State    `json:"state"`
	Method   consent.Method   `json:"method,omitempty"`
}

func cardOf(request consent.Request) card {
	shown := card{Document: request.Document, Digest: request.Digest, State: request.State}
	if request.Decision != nil {
		shown.Method = request.Decision.Method
	}
	return shown
}

type inbox struct {
	Cards []card `json:"cards"`
	Total int    `json:"total"`
}

func (a *Approver) serveInbox(w http.ResponseWriter, _ *call) error {
	return answerRead(w, a.server.DB, func(tx *store.Tx) (inbox, error) {
		pending, total, err := a.server.Consent.Inbox(tx, inboxPage)
		answer := inbox{Cards: []card{}, Total: total}
		for _, request := range pending {
			answer.Cards = append(answer.Cards, cardOf(request))
		}
		return answer, err
	})
}

func (a *Approver) serveRequest(w http.ResponseWriter, c *call) error {
	return answerRead(w, a.server.DB, func(tx *store.Tx) (card, error) {
		request, found, err := a.server.Consent.Get(tx, c.PathValue("id"))
		if err == nil && !found {
			err = httpapi.NotFound("there is no such request")
		}
		return cardOf(request), err
	})
}

func (a *Approver) serveHistory(w http.ResponseWriter, c *call) error {
	return answerRead(w, a.server.DB, func(tx *store.Tx) (audit.Page, error) {
		return audit.History(tx, c.URL.Query().Get("before"), historyPage)
	})
}

func (a *Approver) approve(w http.ResponseWriter, c *call) error {
	var body struct {
		Digest string `json:"digest"`
	}
	if err := c.decode(&body); err != nil {
		return err
	}
	return httpapi.NoContent(w, a.server.DB.Update(func(tx *store.Tx) error {
		request, err := a.server.Consent.Undecided(tx, c.PathValue("id"))
		if err != nil {
			return err
		}
		decision := consent.Decision{Method: consent.Click, Digest: body.Digest}
		if !decision.Method.Meets(request.Document.Strength) {
			proof, err := a.requirePasskey(tx, c, request.Digest)
			if err != nil {
				return err
			}
			decision.Method = consent.Passkey
			if decision.Proof, err = json.Marshal(proof); err != nil {
				return err
			}
		}
		return a.server.Consent.Approve(tx, request.ID(), decision)
	}))
}

func (a *Approver) deny(w http.ResponseWriter, c *call) error {
	return httpapi.NoContent(w, a.server.DB.Update(func(tx *store.Tx) error {
		return a.server.Consent.Deny(tx, c.PathValue("id"), consent.Click)
	}))
}
