package token

import (
	"errors"
	"net/http"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/wire"
)

// ServeRevocation is the endpoint of RFC 7009. Revoking a refresh token ends its
// whole grant, and revoking an access token ends those exchanged for it.
func (i *Issuer) ServeRevocation(w http.ResponseWriter, call *caller.Call) error {
	text, err := call.Form.Require("token")
	if err != nil {
		return err
	}
	claims, notAccessToken := i.Verify(text)
	if err := i.DB.Update(func(tx *store.Tx) error {
		if err := call.Spend(tx); err != nil {
			return err
		}
		if notAccessToken != nil {
			return i.revokeRefresh(tx, call, text)
		}
		return i.revokeAccess(tx, call, claims)
	}); err != nil {
		return err
	}
	return httpapi.OK(w, struct{}{})
}

func refuseForeignToken() error {
	return httpapi.Refuse(wire.InvalidGrant, "the token was issued to another client")
}

func (i *Issuer) revokeRefresh(tx *store.Tx, call *caller.Call, text string) error {
	record, found, err := refreshTokens.Get(tx, secret.Hash(text))
	if err != nil || !found {
		return err
	}
	if record.ClientID != call.Client.ID {
		return refuseForeignToken()
	}
	return i.revokeGrant(tx, record.GrantID, audit.TokenRevoked)
}

func (i *Issuer) revokeAccess(tx *store.Tx, call *caller.Call, claims wire.AccessToken) error {
	if claims.ClientID != call.Client.ID {
		return refuseForeignToken()
	}
	active, err := i.Find(tx, claims.ID)
	if err != nil {
		return OnInactive(err, func(any) error { return nil })
	}
	active.Revoked = true
	return errors.Join(active.save(tx), i.Log.Append(tx, active.Grant.entry(audit.TokenRevoked)))
}

// RevokeReused ends a grant whose code or refresh token has come back.
func (i *Issuer) RevokeReused(tx *store.Tx, grantID string) error {
	return i.revokeGrant(tx, grantID, audit.TokenReused)
}

func (i *Issuer) revokeGrant(tx *store.Tx, id string, kind audit.Kind) error {
	grant, found, err := grants.Get(tx, id)
	if err != nil || !found || grant.Revoked {
		return err
	}
	grant.Revoked = true
	return errors.Join(grant.save(tx), i.Log.Append(tx, grant.entry(kind)), i.Agents.RevokeSessionsOfLogin(tx, id))
}
