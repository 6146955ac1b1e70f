package enrol

import (
	"errors"
	"net/http"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/approver/internal/profiles"
	"github.com/assent/assent/approver/internal/push"
	"github.com/assent/assent/approver/internal/signin"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/store"
)

// Finish verifies the new passkey, waits for the owner if they have to confirm it, and stores it.
func (h *Handlers) Finish(w http.ResponseWriter, c *call.Call) error {
	enrolment, err := store.Read(h.DB, func(tx *store.Tx) (passkey.Enrolment, error) {
		return c.Party.FinishEnrolment(tx, c.JSON)
	})
	if err != nil {
		return err
	}
	if token := enrolment.Permission.Invitation; token != "" {
		if err := h.Invitation.Spend(token, c.Party, h.Clock.Wall()); err != nil {
			return err
		}
	}
	if enrolment.Permission.MatchCode != "" {
		if enrolment, err = h.awaitConfirmation(c.Context(), enrolment); err != nil {
			return err
		}
	}
	enrolment.Passkey.Recipient = c.PRFKey().Recipient()
	return call.Write(w, h.DB, func(tx *store.Tx) (signin.Credentials, error) { return h.add(tx, c, enrolment) })
}

func (h *Handlers) add(tx *store.Tx, c *call.Call, enrolment passkey.Enrolment) (answer signin.Credentials, err error) {
	permission := enrolment.Permission
	if err := h.checkAgain(tx, permission); err != nil {
		return answer, err
	}
	if err := passkey.Add(tx, enrolment.Passkey); err != nil {
		return answer, err
	}
	joinsOthers := permission.PasskeyID != "" // an enrolled passkey has allowed it
	if joinsOthers {
		err = h.Log.Append(tx, audit.Entry{Kind: audit.PasskeyAdded, Text: enrolment.Passkey.Name})
	} else {
		answer.RecoveryCode, err = h.replaceAllOthers(tx, enrolment)
	}
	if err != nil {
		return answer, err
	}
	keepsItsSession := joinsOthers && permission.Invitation == "" // it began signed in, and nobody was signed out
	if !keepsItsSession {
		if answer.Session, err = owner.OpenSession(tx, c.Party.Origin, enrolment.Passkey.ID, h.Clock.Wall()); err != nil {
			return answer, err
		}
	}
	return answer, profiles.Reseal(tx, permission.VaultKey, h.Clock.Now())
}

// checkAgain refuses a permission that has lapsed during the ceremony.
func (h *Handlers) checkAgain(tx *store.Tx, permission passkey.Permission) error {
	switch {
	case permission.PasskeyID != "":
		_, err := passkey.Find(tx, permission.PasskeyID)
		return err
	case permission.RecoveryCode != "":
		return checkRecoveryCode(tx, permission.RecoveryCode)
	case permission.Invitation != "": // confirmed without a passkey, which is enough only while there is none
		return signin.RequireOpenSetup(tx)
	}
	return h.SetupLink.Check(tx, permission.SetupToken)
}

// replaceAllOthers makes the holder of a first or a replacement passkey the only owner,
// since a lost passkey may be in someone else's hands. It returns the new recovery code.
func (h *Handlers) replaceAllOthers(tx *store.Tx, enrolment passkey.Enrolment) (recoveryCode string, err error) {
	account, accountErr := owner.Load(tx)
	enrolled, err := passkey.List(tx)
	for _, other := range enrolled {
		if other.ID != enrolment.Passkey.ID {
			err = errors.Join(err, h.RetirePasskey(tx, other))
		}
	}
	if err := errors.Join(accountErr, err); err != nil {
		return "", err
	}
	h.SetupLink.Spend()
	account.Mode = owner.WithPasskey
	recoveryCode = account.RenewRecoveryCode()
	entry := audit.Entry{Kind: audit.PasskeyAdded, Text: enrolment.Passkey.Name}
	if enrolment.Permission.RecoveryCode != "" {
		entry.Kind = audit.Recovered
	}
	return recoveryCode, errors.Join(
		account.Save(tx),
		owner.CloseAllSessions(tx),
		push.Remove(tx, func(push.Subscription) bool { return true }),
		h.Log.Append(tx, entry),
		h.Consent.CancelOutdated(tx), // a card that asked twice for want of a passkey now needs one
	)
}
