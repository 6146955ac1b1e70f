// Package signin gets the owner in and out: set-up, click-only mode, signing in and logging out.
//
// The route table calls its Handlers. It also has the two one-time links, SetupLink and
// Invitation, which it hands out and package enrol takes in exchange for a passkey.
package signin

import (
	"errors"
	"net/http"

	"github.com/assent/assent/approver/internal/call"
	"github.com/assent/assent/approver/internal/desktop"
	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/approver/internal/push"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/owner/control"
)

// Handlers answers the calls that open and close sessions.
type Handlers struct {
	Issuer     string
	DB         *store.DB
	Clock      *clock.Clock
	Log        *audit.Log
	Control    *control.Service
	Local      *passkey.Party // of this computer's origin
	SetupLink  *SetupLink
	Invitation *Invitation
	// Exactly one of these is set.
	PrintLink func(link string)
	Desktop   desktop.Opener
}

// Credentials hands a browser its session and, when one was made, the recovery code.
type Credentials struct {
	Session      string `json:"session,omitempty"`
	RecoveryCode string `json:"recovery_code,omitempty"`
}

// SignIn opens a session for a browser that has a passkey.
func (h *Handlers) SignIn(w http.ResponseWriter, c *call.Call) error {
	return call.Write(w, h.DB, func(tx *store.Tx) (Credentials, error) {
		proof, err := c.RequirePasskey(tx, passkey.SignIn)
		if err != nil {
			return Credentials{}, err
		}
		token, err := owner.OpenSession(tx, c.Party.Origin, proof.PasskeyID, h.Clock.Wall())
		return Credentials{Session: token}, errors.Join(err, h.Log.Append(tx, audit.Entry{Kind: audit.SignedIn}))
	})
}

// SignOut ends a browser's session and its notifications. Agents go on as before.
func (h *Handlers) SignOut(tx *store.Tx, c *call.Call, _ struct{}) error {
	isThisBrowser := func(each push.Subscription) bool {
		return c.From != call.Window && each.Origin == c.Party.Origin && each.PasskeyID == c.Session.PasskeyID
	}
	return errors.Join(owner.CloseSession(tx, c.Session.ID), push.Remove(tx, isThisBrowser))
}

// LogOut is PACT's logout, which ends every agent's session. A browser that calls it is also signed out.
func (h *Handlers) LogOut(tx *store.Tx, c *call.Call, body struct{}) error {
	return errors.Join(h.SignOut(tx, c, body), h.Control.LogOut(tx))
}
