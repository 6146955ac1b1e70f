package approver

import (
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/secret"
)

const (
	invitationLifetime = 5 * time.Minute
	// setupHeader carries the set-up link's secret, with which a browser pairs a phone as the first passkey.
	setupHeader = "Setup-Token"
)

// invitation lets one passkey be offered at one origin. It enrols nothing: the owner confirms that passkey first.
type invitation struct {
	mu        sync.Mutex
	token     string
	party     *passkey.Party
	expiresAt time.Time
}

// renew voids any earlier link.
func (i *invitation) renew(party *passkey.Party, now time.Time) (link string) {
	i.mu.Lock()
	defer i.mu.Unlock()
	i.token, i.party, i.expiresAt = secret.New(), party, now.Add(invitationLifetime)
	return party.Address + "/pair#" + i.token
}

func (i *invitation) check(token string, party *passkey.Party, now time.Time, spend bool) error {
	i.mu.Lock()
	defer i.mu.Unlock()
	if !secret.Equal(token, i.token) || party != i.party || !now.Before(i.expiresAt) {
		return httpapi.Forbidden("this pairing code is wrong, used, or older than five minutes; show a new one")
	}
	if spend {
		i.token = ""
	}
	return nil
}

// mayPair reports whether a call can invite and judge. Before there is a passkey,
// that takes what the first passkey takes, and a click-only session is too little.
func (a *Approver) mayPair(c *call, account owner.Account) bool {
	if account.Mode == owner.WithPasskey || c.from == window {
		return c.isOwner
	}
	return c.from == browser && !a.hasWindow() && a.setupLink.matches(c.Header.Get(setupHeader))
}

func (a *Approver) requirePairer(tx *store.Tx, c *call) (owner.Account, error) {
	account, err := owner.Load(tx)
	if err == nil && !a.mayPair(c, account) {
		err = httpapi.Forbidden("to pair a phone, sign in with a passkey; or if there is none, use Assent's window or the set-up link")
	}
	return account, err
}

func (a *Approver) invitePhone(w http.ResponseWriter, c *call) error {
	return answerRead(w, a.server.DB, func(tx *store.Tx) (map[string]string, error) {
		if _, err := a.requirePairer(tx, c); err != nil {
			return nil, err
		}
		party := a.public.get().party
		if party == nil {
			return nil, httpapi.Conflict("no_public_url", "a phone cannot reach Assent until it has a public URL")
		}
		return map[string]string{"link": a.invitation.renew(party, a.server.Clock.Wall())}, nil
	})
}

func (a *Approver) beginInvitedPasskey(w http.ResponseWriter, c *call) error {
	return a.beginEnrolment(w, c, func(_ *store.Tx, body enrolmentRequest) (passkey.Warrant, error) {
		warrant := passkey.Warrant{Invitation: body.Invitation, MatchCode: secret.Code(2)}
		return warrant, a.invitation.check(body.Invitation, c.party, a.server.Clock.Wall(), false)
	})
}

func (a *Approver) judgeCandidate(w http.ResponseWriter, c *call) error {
	var body struct {
		Confirm bool `json:"confirm"`
	}
	if err := c.decode(&body); err != nil {
		return err
	}
	return httpapi.NoContent(w, a.server.DB.Update(func(tx *store.Tx) error {
		account, err := a.requirePairer(tx, c)
		if err != nil {
			return err
		}
		waiting := a.candidates.list()
		index := slices.IndexFunc(waiting, func(each candidate) bool { return each.ID == c.PathValue("id") })
		if index < 0 {
			return httpapi.NotFound("that passkey is no longer waiting")
		}
		judged := waiting[index]
		if body.Confirm && account.Mode == owner.WithPasskey {
			if err := a.endorse(tx, c, &judged.enrolment); err != nil {
				return err
			}
		}
		if !a.candidates.remove(judged.ID) {
			return httpapi.NotFound("that passkey is no longer waiting")
		}
		if body.Confirm {
			judged.confirmed <- judged.enrolment
		} else if judged.enrolment.Warrant.SetupToken != "" {
			a.setupLink.spend() // someone else may have it
		}
		close(judged.confirmed)
		return nil
	}))
}

// endorse has an existing passkey sign the new one's key, so that whoever has pinned the one can trust the other.
func (a *Approver) endorse(tx *store.Tx, c *call, enrolment *passkey.Enrolment) error {
	statement, err := enrolment.Passkey.Key(a.server.Issuer).Statement()
	if err != nil {
		return err
	}
	proof, key, err := a.requireUnlock(tx, c, statement)
	enrolment.Passkey.Endorsement, enrolment.Warrant.PasskeyID, enrolment.Warrant.VaultKey = &proof, proof.PasskeyID, key
	return err
}
