package approver

import (
	"cmp"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/backend/audit"
	"github.com/assent/assent/backend/client"
	"github.com/assent/assent/backend/httpapi"
	"github.com/assent/assent/backend/store"
	"github.com/assent/assent/internal/secret"
)

type enrolmentRequest struct {
	Name         string `json:"name"`
	SetupToken   string `json:"setup_token"`
	RecoveryCode string `json:"recovery_code"`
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
		return passkey.Warrant{RecoveryCode: body.RecoveryCode}, checkRecoveryCode(tx, body.RecoveryCode)
	})
}

func (a *Approver) beginAnotherPasskey(w http.ResponseWriter, c *call) error {
	return a.beginEnrolment(w, c, func(tx *store.Tx, _ enrolmentRequest) (passkey.Warrant, error) {
		proof, err := a.requirePasskey(tx, c, c.digest())
		return passkey.Warrant{PasskeyID: proof.PasskeyID}, err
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
		options, err := a.passkeys.BeginEnrolment(tx, cmp.Or(strings.TrimSpace(body.Name), "Passkey"), warrant)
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
		return a.passkeys.FinishEnrolment(tx, c.body)
	})
	if err != nil {
		return err
	}
	if enrolment.Warrant.MatchCode != "" {
		if err := a.awaitWindow(c.Context(), enrolment); err != nil {
			return err
		}
	}
	return answerWrite(w, a.server.DB, func(tx *store.Tx) (signedIn, error) {
		if err := a.checkWarrant(tx, enrolment.Warrant); err != nil {
			return signedIn{}, err
		}
		if err := passkey.Add(tx, enrolment.Passkey); err != nil {
			return signedIn{}, err
		}
		if enrolment.Warrant.PasskeyID != "" {
			return signedIn{}, a.server.Log.Append(tx, audit.Entry{Kind: audit.PasskeyAdded, Text: enrolment.Passkey.Name})
		}
		return a.handOver(tx, enrolment)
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
	}
	return a.checkSetupToken(tx, warrant.SetupToken)
}

// handOver makes the holder of a first or a replacement passkey the only one who is signed in.
func (a *Approver) handOver(tx *store.Tx, enrolment passkey.Enrolment) (answer signedIn, err error) {
	account, err := owner.Load(tx)
	if err != nil {
		return signedIn{}, err
	}
	a.setupLink.spend()
	account.Mode = owner.WithPasskey
	answer.RecoveryCode = account.RenewRecoveryCode()
	entry := audit.Entry{Kind: audit.PasskeyAdded, Text: enrolment.Passkey.Name}
	if enrolment.Warrant.RecoveryCode != "" {
		entry.Kind = audit.Recovered
	}
	if err := errors.Join(account.Save(tx), owner.CloseAllSessions(tx), a.server.Log.Append(tx, entry)); err != nil {
		return signedIn{}, err
	}
	answer.Session, err = owner.OpenSession(tx, enrolment.Passkey.ID, a.server.Clock.Wall())
	return answer, err
}

type listedPasskey struct {
	ID         string    `json:"id"`
	Name       string    `json:"name"`
	Synced     bool      `json:"synced"`
	CreatedAt  time.Time `json:"created_at"`
	LastUsedAt time.Time `json:"last_used_at,omitzero"`
}

func (a *Approver) listPasskeys(w http.ResponseWriter, _ *call) error {
	return answerRead(w, a.server.DB, func(tx *store.Tx) ([]listedPasskey, error) {
		all, err := passkey.List(tx)
		listed := make([]listedPasskey, len(all))
		for i, enrolled := range all {
			listed[i] = listedPasskey{
				ID: enrolled.ID, Name: enrolled.Name, Synced: enrolled.Credential.Flags.BackupState,
				CreatedAt: enrolled.CreatedAt, LastUsedAt: enrolled.LastUsedAt,
			}
		}
		return listed, err
	})
}

func (a *Approver) removePasskey(w http.ResponseWriter, c *call) error {
	return httpapi.NoContent(w, a.server.DB.Update(func(tx *store.Tx) error {
		doomed, err := passkey.Find(tx, c.PathValue("id"))
		if err != nil {
			return err
		}
		if _, err := a.requirePasskey(tx, c, c.digest()); err != nil {
			return err
		}
		return errors.Join(
			passkey.Remove(tx, doomed.ID),
			owner.CloseSessionsOf(tx, doomed.ID),
			a.server.Log.Append(tx, audit.Entry{Kind: audit.PasskeyRemoved, Text: doomed.Name}),
		)
	}))
}

func (a *Approver) renewRecoveryCode(w http.ResponseWriter, c *call) error {
	return answerWrite(w, a.server.DB, func(tx *store.Tx) (signedIn, error) {
		if _, err := a.requirePasskey(tx, c, c.digest()); err != nil {
			return signedIn{}, err
		}
		account, err := owner.Load(tx)
		if err != nil {
			return signedIn{}, err
		}
		answer := signedIn{RecoveryCode: account.RenewRecoveryCode()}
		return answer, errors.Join(account.Save(tx), a.server.Log.Append(tx, audit.Entry{Kind: audit.RecoveryRenewed}))
	})
}
