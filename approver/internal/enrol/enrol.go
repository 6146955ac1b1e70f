// Package enrol adds passkeys: the first, another, a phone's, or a replacement for those that are lost.
//
// An enrolment takes two calls. One of the Begin handlers checks the caller's permission, and
// Finish checks it again and stores the passkey. Where a link alone is too little, Finish
// waits with a Candidate until the owner has compared codes and called AnswerCandidate.
package enrol

import (
	"cmp"
	"net/http"
	"strings"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/approver/internal/phones"
	"github.com/assent/assent/approver/internal/signin"
	"github.com/assent/assent/approver/internal/vault"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/internal/secret"
)

// Handlers answers the calls that add a passkey or renew the recovery code.
type Handlers struct {
	Issuer     string
	DB         *store.DB
	Clock      *clock.Clock
	Log        *audit.Log
	Consent    *consent.Service
	Phones     *phones.Server
	SetupLink  *signin.SetupLink
	Invitation *signin.Invitation
	HasWindow  bool
	// RetirePasskey removes a passkey with its sessions and subscriptions.
	RetirePasskey func(*store.Tx, passkey.Passkey) error
	// Announce tells the UI to look again.
	Announce func()

	candidates candidates
}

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

// BeginFirst starts an enrolment with the set-up link. If there is a window, the owner confirms it there.
func (h *Handlers) BeginFirst(w http.ResponseWriter, c *call.Call) error {
	return h.begin(w, c, func(tx *store.Tx, body enrolmentRequest) (passkey.Permission, error) {
		permission := passkey.Permission{SetupToken: body.SetupToken}
		if h.HasWindow {
			permission.MatchCode = secret.Code(2)
		}
		return permission, h.SetupLink.Check(tx, body.SetupToken)
	})
}

// BeginAnother starts an enrolment with a passkey that is enrolled already.
func (h *Handlers) BeginAnother(w http.ResponseWriter, c *call.Call) error {
	return h.begin(w, c, func(tx *store.Tx, _ enrolmentRequest) (passkey.Permission, error) {
		proof, key, err := c.RequireUnlock(tx, c.Digest())
		return passkey.Permission{PasskeyID: proof.PasskeyID, VaultKey: key}, err
	})
}

// BeginInvited starts an enrolment with an invitation. The owner always has to confirm it.
func (h *Handlers) BeginInvited(w http.ResponseWriter, c *call.Call) error {
	return h.begin(w, c, func(_ *store.Tx, body enrolmentRequest) (passkey.Permission, error) {
		permission := passkey.Permission{Invitation: body.Invitation, MatchCode: secret.Code(2)}
		return permission, h.Invitation.Check(body.Invitation, c.Party, h.Clock.Wall())
	})
}

// BeginReplacement starts an enrolment with the recovery code.
func (h *Handlers) BeginReplacement(w http.ResponseWriter, c *call.Call) error {
	return h.begin(w, c, func(tx *store.Tx, body enrolmentRequest) (passkey.Permission, error) {
		key := vault.RecoveryKey(owner.NormalizeCode(body.RecoveryCode))
		permission := passkey.Permission{RecoveryCode: body.RecoveryCode, VaultKey: key}
		return permission, checkRecoveryCode(tx, body.RecoveryCode)
	})
}

type permissionCheck func(*store.Tx, enrolmentRequest) (passkey.Permission, error)

func (h *Handlers) begin(w http.ResponseWriter, c *call.Call, check permissionCheck) error {
	var body enrolmentRequest
	if err := c.Decode(&body); err != nil {
		return err
	}
	if err := client.CheckLabel(body.Name); err != nil {
		return httpapi.Invalid("the name %v", err)
	}
	return call.Write(w, h.DB, func(tx *store.Tx) (enrolmentStart, error) {
		permission, err := check(tx, body)
		if err != nil {
			return enrolmentStart{}, err
		}
		options, err := c.Party.BeginEnrolment(tx, cmp.Or(strings.TrimSpace(body.Name), "Passkey"), permission)
		return enrolmentStart{Options: options, MatchCode: permission.MatchCode}, err
	})
}
