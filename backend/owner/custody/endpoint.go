package custody

import (
	"net/http"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/secrets"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/sdk/wire"
)

// Endpoints serves assent secret and assent with.
type Endpoints struct {
	Secrets *Service
	Tokens  *token.Issuer
}

// ServeListing describes the secrets to a client that the owner has paired, which its bootstrap token shows.
func (e *Endpoints) ServeListing(w http.ResponseWriter, r *http.Request) error {
	presented, err := e.Tokens.Present(r, wire.ScopeSessionRegister)
	if err != nil {
		return err
	}
	var listing secretuse.Listing
	if err := presented.UseEvenIfPaused(func(tx *store.Tx, _ token.Active) (err error) {
		listing.Secrets, err = secrets.List(tx)
		return err
	}); err != nil {
		return err
	}
	return httpapi.OK(w, listing)
}

// ServeChange makes the change that the owner has approved, once. All but the key comes from the card.
func (e *Endpoints) ServeChange(w http.ResponseWriter, r *http.Request) error {
	presented, err := e.Tokens.Present(r, wire.ScopeOpenID)
	if err != nil {
		return err
	}
	var delivery secretuse.Delivery
	if httpapi.ReadJSON(r, &delivery) != nil { // whose words could quote the key
		return httpapi.Invalid("the body must be a JSON object, with the key and its salt")
	}
	if err := presented.Use(func(tx *store.Tx, active token.Active) error {
		if err := e.spend(tx, active); err != nil {
			return err
		}
		return e.carryOut(tx, active.Grant, delivery)
	}); err != nil {
		return err
	}
	return httpapi.NoContent(w, e.Secrets.Erase())
}

func (e *Endpoints) spend(tx *store.Tx, active token.Active) error {
	grant := active.Grant
	isChange := grant.Document.Secret != nil
	isExchanged := active.ParentID != "" // it may be in other hands than those that asked
	hadPasskey := grant.Method == consent.Passkey || grant.Method == consent.Scripted
	switch {
	case !isChange, isExchanged:
		return httpapi.Forbidden("this is not the token of a change to a secret that the owner approved")
	case !hadPasskey && e.Secrets.Consent.NeedsPasskeyNow(tx, grant.Document):
		return httpapi.Forbidden("the owner has enrolled a passkey since, and this needs it; ask again")
	}
	return e.Tokens.SpendGrant(
		tx, grant, httpapi.Conflict("already_used", "an approval makes one change, and this one has; ask again"),
	)
}

func (e *Endpoints) carryOut(tx *store.Tx, grant token.Grant, delivery secretuse.Delivery) error {
	shown := grant.Document
	change, by := shown.Secret, audit.Entry{ClientID: shown.Client.ID, RequestID: grant.ID(), Who: shown.Who()}
	if change.After == nil {
		return e.Secrets.Remove(tx, change.Before.Name, change.Before.ID, by)
	}
	if !secret.Equal(delivery.Commitment(), change.Commitment) {
		return httpapi.Forbidden("this is not the key that the request was made for")
	}
	added, err := secrets.New(*change.After, delivery.Key)
	if err != nil {
		return httpapi.Invalid("%v", err)
	}
	return e.Secrets.Add(tx, added, change.ReplacedID(), by)
}
