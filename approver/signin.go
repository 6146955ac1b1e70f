package approver

import (
	"errors"
	"net/http"

	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/store"
)

// signedIn hands a browser its session and, when one was made, the recovery code.
type signedIn struct {
	Session      string `json:"session,omitempty"`
	RecoveryCode string `json:"recovery_code,omitempty"`
}

func (a *Approver) signIn(w http.ResponseWriter, c *call) error {
	return answerWrite(w, a.server.DB, func(tx *store.Tx) (signedIn, error) {
		proof, err := a.requirePasskey(tx, c, passkey.SignIn)
		if err != nil {
			return signedIn{}, err
		}
		token, err := owner.OpenSession(tx, c.party.Origin, proof.PasskeyID, a.server.Clock.Wall())
		return signedIn{Session: token}, errors.Join(err, a.server.Log.Append(tx, audit.Entry{Kind: audit.SignedIn}))
	})
}
