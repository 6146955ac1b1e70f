package decide

import (
	"encoding/json"
	"errors"
	"net/http"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/decision/routing"
)

const inboxPage = 20

// Card is a request as the UI gets it.
type Card struct {
	Document     display.Document `json:"document"`
	Digest       string           `json:"digest"`
	NeedsPasskey bool             `json:"needs_passkey"`
	State        consent.State    `json:"state"`
	Method       consent.Method   `json:"method,omitempty"`
	Delegation   *choice          `json:"delegation,omitempty"`
	Note         string           `json:"note,omitempty"` // the owner's, with a denial
	// Abridged means that Document is cut short, since it is large. Show has the one to approve.
	Abridged bool `json:"abridged,omitempty"`
}

// choice is a sentence that the owner can add to a card. They do so by approving this digest in place of the card's.
type choice struct {
	Text   string `json:"text"`
	Digest string `json:"digest"`
}

// CardOf returns a request's card.
func CardOf(request consent.Request) Card {
	shown := Card{
		Document: request.Document, Digest: request.Digest, NeedsPasskey: request.Document.NeedsPasskey(),
		State: request.State, Abridged: request.Abridged,
	}
	if request.Decision != nil {
		shown.Method = request.Decision.Method
		shown.Note = request.Decision.Note
	}
	if chosen, offered := request.Delegating(); offered && request.State == consent.Pending && !request.Abridged {
		shown.Delegation = &choice{consent.DelegationSentence, chosen.Digest}
	}
	return shown
}

type inbox struct {
	Cards      []Card `json:"cards"`
	Elevations int    `json:"elevations"` // that wait for an answer
	Total      int    `json:"total"`
}

// Inbox answers with the first page of what waits for the owner. It has nothing of a request that has ended.
func (h *Handlers) Inbox(w http.ResponseWriter, _ *call.Call) error {
	return call.Read(w, h.DB, func(tx *store.Tx) (inbox, error) {
		pending, total, err := h.Consent.Inbox(tx, inboxPage)
		elevations, elevationsErr := h.countElevations(tx)
		answer := inbox{Cards: []Card{}, Total: total, Elevations: elevations}
		for _, request := range pending {
			answer.Cards = append(answer.Cards, CardOf(request))
		}
		return answer, errors.Join(err, elevationsErr)
	})
}

func (h *Handlers) countElevations(tx *store.Tx) (count int, err error) {
	elevations, err := h.Rules.OfSessions(tx)
	if err != nil {
		return 0, err
	}
	for _, each := range elevations {
		active, err := h.Agents.IsActive(tx, each.Holder.SessionID)
		if err != nil {
			return 0, err
		}
		if active && each.Status == routing.Pending {
			count++
		}
	}
	return count, nil
}

// Show answers with one request's whole card, whether or not it has been decided.
func (h *Handlers) Show(w http.ResponseWriter, c *call.Call) error {
	return h.show(w, c.PathValue("id"), h.Consent.Get)
}

// ShowSummary is Show for a page that asks again at each change. A large card is abridged, as in the inbox.
func (h *Handlers) ShowSummary(w http.ResponseWriter, c *call.Call) error {
	return h.show(w, c.PathValue("id"), h.Consent.Peek)
}

func (h *Handlers) show(
	w http.ResponseWriter, id string, find func(*store.Tx, string) (consent.Request, bool, error),
) error {
	return call.Read(w, h.DB, func(tx *store.Tx) (Card, error) {
		request, found, err := find(tx, id)
		if err == nil && !found {
			err = httpapi.NotFound("there is no such request")
		}
		return CardOf(request), err
	})
}

// TryPolicy answers with what a request's Rego policy says to an input that the owner has typed.
func (h *Handlers) TryPolicy(w http.ResponseWriter, c *call.Call) error {
	var body struct {
		Input json.RawMessage `json:"input"`
	}
	if err := c.Decode(&body); err != nil {
		return err
	}
	request, err := store.Read(h.DB, func(tx *store.Tx) (request consent.Request, err error) {
		request, _, err = h.Consent.Get(tx, c.PathValue("id"))
		return request, err
	})
	if err != nil {
		return err
	}
	verdict, err := h.Consent.TryPolicy(c.Context(), request, body.Input)
	if err != nil {
		return err
	}
	return httpapi.OK(w, verdict)
}
