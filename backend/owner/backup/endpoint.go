package backup

import (
	"errors"
	"log/slog"
	"net/http"
	"time"

	"filippo.io/age"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/sdk/wire"
)

// sendLimit bounds how long a slow reader can hold a snapshot, during which the store reuses no page.
const sendLimit = 10 * time.Minute

var served = store.NewBucket[struct{}]("backups_served") // by the grant's id

// Endpoint hands out the backups that the owner has approved.
type Endpoint struct {
	Tokens *token.Issuer
	Logger *slog.Logger
}

// Serve answers the token of an approved backup, once. The recipient is the one on the card: the caller names none.
func (e *Endpoint) Serve(w http.ResponseWriter, r *http.Request) error {
	presented, err := e.Tokens.Present(r, wire.ScopeOpenID)
	if err != nil {
		return err
	}
	var to age.Recipient
	if err := presented.Use(func(tx *store.Tx, active token.Active) (err error) {
		to, err = e.spend(tx, active)
		return err
	}); err != nil {
		return err
	}
	if err := e.Tokens.DB.Check(); err != nil {
		return err
	}
	w.Header().Set("Content-Type", "application/octet-stream")
	w.Header().Set("Cache-Control", "no-store")
	connection := http.NewResponseController(w)
	_ = connection.SetWriteDeadline(time.Now().Add(sendLimit)) // which only a writer without a socket refuses
	if err := Write(w, to, e.Tokens.DB, e.Tokens.Clock.Wall()); err != nil {
		e.Logger.Error("cannot send a backup", "cause", err)
		panic(http.ErrAbortHandler) // the status has been sent, so only a broken connection can tell the caller
	}
	return nil
}

func (e *Endpoint) spend(tx *store.Tx, active token.Active) (age.Recipient, error) {
	grant := active.Grant
	to, isBackup := consent.BackupRecipient(grant.Document)
	isExchanged := active.ParentID != ""                                              // it may be in other hands than those that asked
	hadPasskey := grant.Method == consent.Passkey || grant.Method == consent.Scripted // a backup holds every key
	switch {
	case !isBackup, isExchanged, !hadPasskey:
		return nil, httpapi.Forbidden("this is not the token of a backup that the owner approved")
	case served.Has(tx, grant.ID()):
		return nil, httpapi.Conflict("already_served", "an approval gives one backup, and this one has; ask again")
	}
	return to, errors.Join(
		served.Put(tx, grant.ID(), struct{}{}, grant.KeepUntil.Add(e.Tokens.Settings.Get().History)),
		e.Tokens.Log.Append(tx, audit.Entry{
			Kind: audit.BackedUp, ClientID: grant.Document.Client.ID, RequestID: grant.ID(), Who: grant.Document.Who(),
		}),
	)
}
