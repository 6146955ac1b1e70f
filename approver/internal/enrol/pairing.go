package enrol

import (
	"net/http"
	"slices"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
)

// setupHeader carries the set-up link's secret, with which a browser pairs a phone as the first passkey.
const setupHeader = "Setup-Token"

// mayPair reports whether a call can invite a phone and confirm a candidate. Before there is
// a passkey, that takes what the first passkey takes, and a click-only session is too little.
func (h *Handlers) mayPair(c *call.Call, account owner.Account) bool {
	if account.Mode == owner.WithPasskey || c.From == call.Window {
		return c.IsOwner
	}
	isLocal := c.From == call.Browser // set-up is never done from the public URL
	linkIsEnough := !h.HasWindow      // where there is a window, only the window confirms
	hasLink := h.SetupLink.Matches(c.Header.Get(setupHeader))
	return isLocal && linkIsEnough && hasLink
}

func (h *Handlers) requireToPair(tx *store.Tx, c *call.Call) (owner.Account, error) {
	account, err := owner.Load(tx)
	if err == nil && !h.mayPair(c, account) {
		err = httpapi.Forbidden("to pair a phone, sign in with a passkey; or if there is none, use Assent's window or the set-up link")
	}
	return account, err
}

// InvitePhone answers with the link that the UI shows as a QR code.
func (h *Handlers) InvitePhone(w http.ResponseWriter, c *call.Call) error {
	return call.Read(w, h.DB, func(tx *store.Tx) (map[string]string, error) {
		if _, err := h.requireToPair(tx, c); err != nil {
			return nil, err
		}
		party := h.Phones.Party()
		if party == nil {
			return nil, httpapi.Conflict("no_public_url", "a phone cannot reach Assent until it has a public URL")
		}
		return map[string]string{"link": h.Invitation.Renew(party, h.Clock.Wall())}, nil
	})
}

// AnswerCandidate confirms or rejects a passkey that is waiting, which lets its call to Finish go on.
func (h *Handlers) AnswerCandidate(tx *store.Tx, c *call.Call, body struct {
	Confirm bool `json:"confirm"`
}) error {
	account, err := h.requireToPair(tx, c)
	if err != nil {
		return err
	}
	waiting := h.candidates.list()
	index := slices.IndexFunc(waiting, func(each Candidate) bool { return each.ID == c.PathValue("id") })
	if index < 0 {
		return httpapi.NotFound("that passkey is no longer waiting")
	}
	candidate := waiting[index]
	if body.Confirm && account.Mode == owner.WithPasskey {
		if err := h.endorse(tx, c, &candidate.enrolment); err != nil {
			return err
		}
	}
	if !h.candidates.remove(candidate.ID) {
		return httpapi.NotFound("that passkey is no longer waiting")
	}
	if body.Confirm {
		candidate.confirmed <- candidate.enrolment
	} else if candidate.enrolment.Permission.SetupToken != "" {
		h.SetupLink.Spend() // someone else may have it
	}
	close(candidate.confirmed)
	return nil
}

// endorse has an existing passkey sign the new one's key, so that whoever has pinned the one can trust the other.
func (h *Handlers) endorse(tx *store.Tx, c *call.Call, enrolment *passkey.Enrolment) error {
	statement, err := enrolment.Passkey.Key(h.Issuer).Statement()
	if err != nil {
		return err
	}
	proof, key, err := c.RequireUnlock(tx, statement)
	if err != nil {
		return err
	}
	enrolment.Passkey.Endorsement = &proof
	enrolment.Permission.PasskeyID = proof.PasskeyID
	enrolment.Permission.VaultKey = key
	return nil
}
