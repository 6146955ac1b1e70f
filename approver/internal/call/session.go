package call

import (
	"errors"
	"net/http"

	"github.com/assent/assent/approver/internal/owner"
	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
)

// Guard checks where a call comes from, and whose it is.
type Guard struct {
	DB    *store.DB
	Clock *clock.Clock
}

// Admit lets through what comes from the UI's own origin, and finds out whether it is the owner's.
func (g *Guard) Admit(from Surface, party *passkey.Party, next Handler) httpapi.Handler {
	return func(w http.ResponseWriter, r *http.Request) (err error) {
		c := &Call{Request: r, From: from, Party: party}
		if r.Method == http.MethodPost {
			inProcess := from == Window                                                // no web page can reach that handler
			ownOrigin := r.Header.Get("Origin") == httpapi.OwnOrigin(r, party.Address) // a web page cannot forge this header
			if !inProcess && !ownOrigin {
				return httpapi.Forbidden("this route is only for Assent's own pages")
			}
			if c.JSON, err = httpapi.ReadBody(r, httpapi.JSONType, httpapi.MaxBodyBytes); err != nil {
				return err
			}
		}
		if c.IsOwner, err = g.identify(c); err != nil {
			return err
		}
		err = next(w, c)
		if needed, ok := errors.AsType[*passkeyNeeded](err); ok {
			return httpapi.JSON(w, http.StatusForbidden, needed)
		}
		return err
	}
}

// identify sets the call's session, and reports whether the call is the owner's.
func (g *Guard) identify(c *Call) (isOwner bool, err error) {
	if c.From == Window {
		return true, nil
	}
	return store.Read(g.DB, func(tx *store.Tx) (open bool, err error) {
		c.Session, open, err = owner.FindSession(tx, c.Party.Origin, httpapi.Bearer(c.Request), g.Clock.Wall())
		return open, err
	})
}

// IsStillOwner looks at the session again, for a call that lasts.
func (g *Guard) IsStillOwner(c *Call) bool {
	isOwner, err := g.identify(c)
	return isOwner && err == nil
}

// OwnerOnly refuses a call that is not the owner's.
func OwnerOnly(next Handler) Handler {
	return func(w http.ResponseWriter, c *Call) error {
		if !c.IsOwner {
			return httpapi.Refuse("sign_in_required", "only the owner may do this; sign in first").WithChallenge("Bearer")
		}
		return next(w, c)
	}
}
