// Package decide shows the owner the requests that wait, and takes their answers.
//
// The route table calls its Handlers. An answer comes from a card or from a notification's
// button, and an approval names the digest of what was shown.
package decide

import (
	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/approver/internal/notify"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/approver/internal/profiles"
	"github.com/assent/assent/approver/internal/push"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/agent"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/decision/routing"
	"github.com/assent/assent/backend/tokens/profile"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/wire"
)

// Handlers answers the calls about requests.
type Handlers struct {
	DB      *store.DB
	Consent *consent.Service
	Rules   *routing.Router
	Agents  *agent.Directory
	Profile *profile.Service
}

// Approve approves a request on its card, with a passkey if the card says so.
func (h *Handlers) Approve(tx *store.Tx, c *call.Call, body struct {
	Digest  string        `json:"digest"`
	Answers []wire.Answer `json:"answers"` // if it has questions
}) error {
	request, err := h.Consent.Undecided(tx, c.PathValue("id"))
	if err != nil {
		return err
	}
	decision := consent.Decision{Method: consent.Click, Digest: body.Digest, Answers: body.Answers}
	if request.Document.NeedsPasskey() {
		signed, err := request.AsShown(body.Digest).Answered(body.Answers)
		if err != nil {
			return err
		}
		proof, err := h.verifyPasskey(tx, c, signed)
		if err != nil {
			return err
		}
		decision.Method, decision.Proof = consent.Passkey, &proof
	}
	decision.OnPhone = c.From == call.Phone
	return h.Consent.Approve(tx, request.ID(), decision)
}

// verifyPasskey also stages the personal data that the request asks for, since only this call can open the vault.
func (h *Handlers) verifyPasskey(tx *store.Tx, c *call.Call, request consent.Request) (passkey.Proof, error) {
	if !request.Document.ReleasesIdentity() {
		return c.RequirePasskey(tx, request.Digest)
	}
	proof, key, err := c.RequireUnlock(tx, request.Digest)
	if err != nil {
		return proof, err
	}
	opened, err := profiles.Open(tx, key)
	if err != nil {
		return proof, err
	}
	h.Profile.Stage(request.ID(), opened, request.Document.ScopeNames())
	return proof, nil
}

// Deny never takes more than a click. The note, if any, goes to the asker.
func (h *Handlers) Deny(tx *store.Tx, c *call.Call, body struct {
	Note string `json:"note"`
}) error {
	decision := consent.Decision{Method: consent.Click, Note: body.Note, OnPhone: c.From == call.Phone}
	return h.Consent.Deny(tx, c.PathValue("id"), decision)
}

// AnswerAlert acts on a notification's button. The digest is that of its alert.
func (h *Handlers) AnswerAlert(tx *store.Tx, from call.Surface, requestID, digest string, approved bool) error {
	request, err := h.Consent.Undecided(tx, requestID)
	if err != nil {
		return err
	}
	alert, err := notify.AlertOf(tx, request)
	if err != nil {
		return err
	}
	offersButtons := alert.Digest != "" // judged anew, since the owner may have made alerts discreet since
	isAsShown := alert.Digest == digest // the button belongs to this request's alert
	if !offersButtons || !isAsShown {
		return httpapi.Forbidden("this request can only be answered on its card")
	}
	decision := consent.Decision{Method: consent.Click, Digest: digest, OnPhone: from == call.Phone}
	if approved {
		return h.Consent.Approve(tx, requestID, decision)
	}
	return h.Consent.Deny(tx, requestID, decision)
}

// AnswerPush is a pushed notification's button. A service worker has no session, so its token is the credential.
func (h *Handlers) AnswerPush(tx *store.Tx, c *call.Call, body struct {
	SubscriptionID string `json:"subscription_id"`
	RequestID      string `json:"request_id"`
	Digest         string `json:"digest"`
	ActionToken    string `json:"action_token"`
	Approve        bool   `json:"approve"`
}) error {
	from, isSubscribed, err := push.Find(tx, body.SubscriptionID) // removing a device voids its tokens
	if err != nil {
		return err
	}
	isItsOrigin := from.Origin == c.Party.Origin                                // like a session, a token has one origin
	isItsToken := secret.Equal(body.ActionToken, from.ActionToken(body.Digest)) // for this device and this document
	if !isSubscribed || !isItsOrigin || !isItsToken {
		return httpapi.Forbidden("this notification cannot answer that request, or its device was removed")
	}
	return h.AnswerAlert(tx, c.From, body.RequestID, body.Digest, body.Approve)
}
