package approver

import (
	"cmp"
	"errors"
	"net/http"
	"strings"

	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/approver/internal/push"
	"github.com/assent/assent/approver/internal/vault"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/internal/secret"
)

type enrolmentRequest struct {
	Name         string `json:"name"`
	SetupToken   string `json:"setup_token"`
	RecoveryCode string `json:"recovery_code"`
	Invitation   string `json:"invitation"`
}

type enrolmentStart struct {
	Options   passkey.CreationOptions `json:"options"`
	MatchCode string                  `json:"match_code,omitempty"`
}

func (a *Approver) beginFirstPasskey(w http.ResponseWriter, c *call) error {
	return a.beginEnrolment(w, c, func(tx *store.Tx, body enrolmentRequest) (passkey.Warrant, error) {
		warrant := passkey.Warrant{SetupToken: body.SetupToken}
		if a.hasWindow() {
			warrant.MatchCode = secret.Code(2)
		}
		return warrant, a.checkSetupToken(tx, body.SetupToken)
	})
}

func (a *Approver) beginReplacementPasskey(w http.ResponseWriter, c *call) error {
	return a.beginEnrolment(w, c, func(tx *store.Tx, body enrolmentRequest) (passkey.Warrant, error) {
		key := vault.RecoveryKey(owner.NormalizeCode(body.RecoveryCode))
		return passkey.Warrant{RecoveryCode: body.RecoveryCode, VaultKey: key}, checkRecoveryCode(tx, body.RecoveryCode)
	})
}

func (a *Approver) beginAnotherPasskey(w http.ResponseWriter, c *call) error {
	return a.beginEnrolment(w, c, func(tx *store.Tx, _ enrolmentRequest) (passkey.Warrant, error) {
		proof, key, err := a.requireUnlock(tx, c, c.digest())
		return passkey.Warrant{PasskeyID: proof.PasskeyID, VaultKey: key}, err
	})
}

func (a *Approver) beginEnrolment(w http.ResponseWriter, c *call, warrantOf func(*store.Tx, enrolmentRequest) (passkey.Warrant, error)) error {
	var body enrolmentRequest
	if err := c.decode(&body); err != nil {
		return err
	}
	if err := client.CheckLabel(body.Name); err != nil {
		return httpapi.Invalid("the name %v", err)
	}
	return answerWrite(w, a.server.DB, func(tx *store.Tx) (enrolmentStart, error) {
		warrant, err := warrantOf(tx, body)
		if err != nil {
			return enrolmentStart{}, err
		}
		options, err := c.party.BeginEnrolment(tx, cmp.Or(strings.TrimSpace(body.Name), "Passkey"), warrant)
		return enrolmentStart{Options: options, MatchCode: warrant.MatchCode}, err
	})
}

func checkRecoveryCode(tx *store.Tx, code string) error {
	account, err := owner.Load(tx)
	if err == nil && !account.HasRecoveryCode(code) {
		err = httpapi.Forbidden("this is not the current recovery code")
	}
	return err
}

func (a *Approver) finishPasskey(w http.ResponseWriter, c *call) error {
	enrolment, err := store.Read(a.server.DB, func(tx *store.Tx) (passkey.Enrolment, error) {
		return c.party.FinishEnrolment(tx, c.body)
	})
	if err != nil {
		return err
	}
	if token := enrolment.Warrant.Invitation; token != "" {
		err = a.invitation.check(token, c.party, a.server.Clock.Wall(), true)
	}
	if err == nil && enrolment.Warrant.MatchCode != "" {
		enrolment, err = a.awaitConfirmation(c.Context(), enrolment)
	}
	if err != nil {
		return err
	}
	enrolment.Passkey.Recipient = vault.PasskeyKey(c.binaryHeader(prfHeader)).Recipient()
	return answerWrite(w, a.server.DB, func(tx *store.Tx) (answer signedIn, err error) {
		if err := a.checkWarrant(tx, enrolment.Warrant); err != nil {
			return answer, err
		}
		if err := passkey.Add(tx, enrolment.Passkey); err != nil {
			return answer, err
		}
		if enrolment.Warrant.PasskeyID != "" {
			err = a.server.Log.Append(tx, audit.Entry{Kind: audit.PasskeyAdded, Text: enrolment.Passkey.Name})
		} else {
			answer, err = a.handOver(tx, enrolment)
		}
		if err == nil && (enrolment.Warrant.PasskeyID == "" || enrolment.Warrant.Invitation != "") {
			answer.Session, err = owner.OpenSession(tx, c.party.Origin, enrolment.Passkey.ID, a.server.Clock.Wall())
		}
		return answer, errors.Join(err, a.resealProfile(tx, enrolment.Warrant.VaultKey))
	})
}

// checkWarrant looks at a warrant again, since it may have lapsed during the ceremony.
func (a *Approver) checkWarrant(tx *store.Tx, warrant passkey.Warrant) error {
	switch {
	case warrant.PasskeyID != "":
		_, err := passkey.Find(tx, warrant.PasskeyID)
		return err
	case warrant.RecoveryCode != "":
		return checkRecoveryCode(tx, warrant.RecoveryCode)
	case warrant.Invitation != "":
		return requireOpenSetup(tx)
	}
	return a.checkSetupToken(tx, warrant.SetupToken)
}

// handOver makes the holder of a first or a replacement passkey the only owner:
// a lost passkey may be in someone else's hands.
func (a *Approver) handOver(tx *store.Tx, enrolment passkey.Enrolment) (answer signedIn, err error) {
	account, accountErr := owner.Load(tx)
	enrolled, err := passkey.List(tx)
	for _, other := range enrolled {
		if other.ID != enrolment.Passkey.ID {
			err = errors.Join(err, a.forgetPasskey(tx, other))
		}
	}
	if err := errors.Join(accountErr, err); err != nil {
		return signedIn{}, err
	}
	a.setupLink.spend()
	account.Mode = owner.WithPasskey
	answer.RecoveryCode = account.RenewRecoveryCode()
	entry := audit.Entry{Kind: audit.PasskeyAdded, Text: enrolment.Passkey.Name}
	if enrolment.Warrant.RecoveryCode != "" {
		entry.Kind = audit.Recovered
	}
	everyone := func(push.Subscription) bool { return true }
	err = errors.Join(account.Save(tx), owner.CloseAllSessions(tx), push.Remove(tx, everyone), a.server.Log.Append(tx, entry))
	// A card that asked twice for want of a passkey now needs one.
	return answer, errors.Join(err, a.server.Consent.CancelOutdated(tx))
}
