package token

import (
	"errors"
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/assent/assent/backend/audit"
	"github.com/assent/assent/backend/httpapi"
	"github.com/assent/assent/backend/internal/caller"
	"github.com/assent/assent/backend/store"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/wire"
)

// GrantTypes maps each grant_type to what serves it.
type GrantTypes map[string]func(*caller.Call) (*Minted, error)

// Names returns the grant types in order.
func (g GrantTypes) Names() []string { return slices.Sorted(maps.Keys(g)) }

// Serve is the token endpoint.
func (g GrantTypes) Serve(w http.ResponseWriter, call *caller.Call) error {
	name, err := call.Form.Require("grant_type")
	if err != nil {
		return err
	}
	serve, supported := g[name]
	if !supported {
		return httpapi.Refuse("unsupported_grant_type", "grant_type must be one of %s", strings.Join(g.Names(), ", "))
	}
	if err := call.Client.RequireGrant(name); err != nil {
		return err
	}
	if call.Client.Metadata.RequireDPoP && call.Key == "" {
		return caller.RefuseProof("one is required, since the client registered dpop_bound_access_tokens")
	}
	minted, err := serve(call)
	if err != nil {
		return err
	}
	response, err := minted.Sign()
	if err != nil {
		return err
	}
	return httpapi.OK(w, response)
}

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
	live, err := i.Find(tx, claims.ID)
	if err != nil {
		return OnInactive(err, func(any) error { return nil })
	}
	live.Revoked = true
	return errors.Join(live.save(tx), i.Log.Append(tx, live.Grant.entry(audit.TokenRevoked)))
}
