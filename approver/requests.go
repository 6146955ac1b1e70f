package approver

import (
	"errors"
	"net/http"

	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/decision/consent"
)

const inboxPage = 20

// card is a request as the UI gets it.
type card struct {
	Document     display.Document `json:"document"`
	Digest       string           `json:"digest"`
	NeedsPasskey bool             `json:"needs_passkey"`
	State        consent.State    `json:"state"`
	Method       consent.Method   `json:"method,omitempty"`
	Delegation   *choice          `json:"delegation,omitempty"`
}

// choice is a sentence that the owner can add to a card. They do so by approving this digest in place of the card's.
type choice struct {
	Text   string `json:"text"`
	Digest string `json:"digest"`
}

func cardOf(request consent.Request) card {
	shown := card{Document: request.Document, Digest: request.Digest, NeedsPasskey: request.Document.NeedsPasskey(), State: request.State}
	if request.Decision != nil {
		shown.Method = request.Decision.Method
	}
	if chosen, offered := request.Delegating(); offered && request.State == consent.Pending {
		shown.Delegation = &choice{consent.DelegationSentence, chosen.Digest}
	}
	return shown
}

type inbox struct {
	Cards      []card `json:"cards"`
	Elevations int    `json:"elevations"` // that wait for an answer
	Total      int    `json:"total"`
}

func (a *Approver) serveInbox(w http.ResponseWriter, _ *call) error {
	return answerRead(w, a.server.DB, func(tx *store.Tx) (inbox, error) {
		pending, total, err := a.server.Consent.Inbox(tx, inboxPage)
		elevations, elevationsErr := a.countElevations(tx)
		answer := inbox{Cards: []card{}, Total: total, Elevations: elevations}
		for _, request := range pending {
			answer.Cards = append(answer.Cards, cardOf(request))
		}
		return answer, errors.Join(err, elevationsErr)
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

func (a *Approver) approve(tx *store.Tx, c *call, body struct {
	Digest string `json:"digest"`
}) error {
	request, err := a.server.Consent.Undecided(tx, c.PathValue("id"))
	if err != nil {
		return err
	}
	decision := consent.Decision{Method: consent.Click, Digest: body.Digest}
	if request.Document.NeedsPasskey() {
		proof, err := a.provePresence(tx, c, request.AsShown(body.Digest))
		if err != nil {
			return err
		}
		decision.Method, decision.Proof = consent.Passkey, &proof
	}
	return a.server.Consent.Approve(tx, request.ID(), decision)
}

// provePresence verifies the passkey for a request, and stages the personal data that the request asks for.
func (a *Approver) provePresence(tx *store.Tx, c *call, request consent.Request) (passkey.Proof, error) {
	if !request.Document.ReleasesIdentity() {
		return a.requirePasskey(tx, c, request.Digest)
	}
	proof, key, err := a.requireUnlock(tx, c, request.Digest)
	if err != nil {
		return proof, err
	}
	opened, err := openProfile(tx, key)
	if err == nil {
		a.server.Profile.Stage(request.ID(), opened, request.Document.ScopeNames())
	}
	return proof, err
}

func (a *Approver) deny(tx *store.Tx, c *call, _ struct{}) error {
	return a.server.Consent.Deny(tx, c.PathValue("id"), consent.Click)
}
