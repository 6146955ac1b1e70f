package token

import (
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/wire"
)

// Each use gives a new refresh token, so this is how long a client may stay away.
const refreshLifetime = 180 * 24 * time.Hour

// refresh is the record of a refresh token. A spent one is kept, to notice its reuse.
type refresh struct {
	GrantID   string    `json:"grant_id"`
	ClientID  string    `json:"client_id"`
	Key       string    `json:"key,omitempty"`
	Instance  string    `json:"instance,omitempty"` // an attested client's key
	ExpiresAt time.Time `json:"expires_at"`
	// Generation counts the refreshes that lie between the approval and this token.
	Generation int    `json:"generation,omitempty"`
	Spent      bool   `json:"spent,omitempty"`
	SpentWith  string `json:"spent_with,omitempty"` // the DPoP key that was proved then
}

var refreshTokens = store.NewBucket[refresh]("refresh_tokens") // by the token's hash

// belongsTo reports whether a call comes from the client, and the attested instance of it, that was given the token.
func (r refresh) belongsTo(call *caller.Call) bool {
	return r.ClientID == call.Client.ID && r.Instance == call.Instance
}

// isOutdated reports whether a token of a later generation has been used, so that its holder has moved on.
func (r refresh) isOutdated(grant Grant) bool { return r.Generation+1 < grant.Generation }

// isReuse reports whether presenting the token with a DPoP key, or with none, means that two parties hold it.
func (r refresh) isReuse(grant Grant, key string) bool {
	switch {
	case r.isOutdated(grant):
		return true
	case !r.Spent:
		return false
	case key == "": // nothing tells the client from a thief
		return true
	}
	// With the same key it is the same client, which has sent two refreshes at once, or has lost the answer to the first.
	return key != r.SpentWith
}

func (i *Issuer) mintRefresh(tx *store.Tx, spec Spec, expiresAt time.Time) (string, error) {
	text := "assent_rt_" + secret.New()
	if i.DB.Kind() == store.Dev {
		text = "assent_dev_rt_" + secret.New()
	}
	record := refresh{
		GrantID: spec.Grant.ID(), ClientID: spec.Client.ID, Key: spec.Key, Instance: spec.Instance,
		ExpiresAt: expiresAt, Generation: spec.Grant.Generation,
	}
	return text, refreshTokens.Put(tx, secret.Hash(text), record, expiresAt)
}

func refuseRefresh(cause any) error {
	return httpapi.Refuse(wire.InvalidGrant, "refresh_token: %v", cause)
}

// Refresh is the refresh_token grant. Each use gives a token of the next generation.
// A use that shows two parties to hold the family revokes all of it; see refresh.isReuse.
func (i *Issuer) Refresh(call *caller.Call) (*Minted, error) {
	text, err := call.Form.Require("refresh_token")
	if err != nil {
		return nil, err
	}
	return store.Write(i.DB, func(tx *store.Tx) (*Minted, error) {
		if err := call.Spend(tx); err != nil {
			return nil, err
		}
		record, err := i.spendRefresh(tx, call, secret.Hash(text))
		if err != nil {
			return nil, err
		}
		grant, holder, err := i.findGrant(tx, record.GrantID)
		if err != nil {
			return nil, OnInactive(err, refuseRefresh)
		}
		key := call.Key
		if len(grant.Chain) > 0 {
			if record.Key != "" && record.Key != call.Key {
				return nil, refuseRefresh("it is bound to its actor's key")
			}
			key = record.Key // which may be none: the caller's own key must not pass for the actor's
		}
		wanted, err := i.Consent.WithoutIgnoredScopes(holder, grant.Document.Resource, call.Form["scope"])
		if err != nil {
			return nil, err
		}
		grant.Generation = record.Generation + 1
		spec := i.wholeSpec(grant, holder, key)
		spec.Instance = call.Instance
		if spec.Scopes, err = NarrowScopes(spec.Scopes, wanted); err != nil {
			return nil, err
		}
		if err := CheckResource(grant.Document, call.Form); err != nil {
			return nil, err
		}
		return i.Mint(tx, spec)
	})
}

func (i *Issuer) spendRefresh(tx *store.Tx, call *caller.Call, hash string) (refresh, error) {
	record, found, err := refreshTokens.Get(tx, hash)
	if err != nil {
		return record, err
	}
	if !found || !record.belongsTo(call) || !i.Clock.Now().Before(record.ExpiresAt) {
		return record, refuseRefresh("it is unknown, has expired, or is another client's")
	}
	// A client with credentials may change its key (RFC 9449 section 5), but not drop it.
	if call.Client.IsPublic() || call.Key == "" {
		if err := call.RequireKey(record.Key, "the refresh token"); err != nil {
			return record, err
		}
	}
	revoked, err := i.revokeIfReused(tx, record, call.Key)
	if err != nil {
		return record, err
	}
	if revoked {
		return record, refuseRefresh("it was used before, or has been replaced, so all tokens of its grant are now revoked")
	}
	record.Spent, record.SpentWith = true, call.Key
	return record, refreshTokens.Put(tx, hash, record, record.ExpiresAt)
}

// revokeIfReused ends a reused token's family, even though the call is then refused.
func (i *Issuer) revokeIfReused(tx *store.Tx, record refresh, key string) (revoked bool, _ error) {
	grant, _, err := grants.Get(tx, record.GrantID)
	if err != nil || !record.isReuse(grant, key) {
		return false, err
	}
	tx.Regardless(func(tx *store.Tx) error { return i.RevokeReused(tx, record.GrantID) })
	return true, nil
}

// UseRefresh is the Use with which FindAny describes a refresh token.
const UseRefresh = "refresh"

// FindAny returns the access token or refresh token with the given text, or an Inactive.
func (i *Issuer) FindAny(tx *store.Tx, text string) (Active, error) {
	record, found, err := refreshTokens.Get(tx, secret.Hash(text))
	if err != nil {
		return Active{}, err
	}
	if !found {
		claims, err := i.Verify(text)
		if err != nil {
			return Active{}, err
		}
		return i.Find(tx, claims.ID)
	}
	if record.Spent || !i.Clock.Now().Before(record.ExpiresAt) {
		return Active{}, Inactive("it was used, or has expired")
	}
	grant, holder, err := i.findGrant(tx, record.GrantID)
	if err == nil && record.isOutdated(grant) {
		return Active{}, Inactive("it has been replaced")
	}
	described := Access{
		Audience: ClientAudience(holder), Scopes: grant.Document.ScopeNames(), Chain: grant.Chain, Use: UseRefresh,
		Expiry: i.Wall(record.ExpiresAt),
	}
	return Active{Access: described, Grant: grant, Client: holder}, err
}

// FindRefresh returns the caller's own refresh token as the access token that it
// would yield, or an Inactive. It does not spend it.
func (i *Issuer) FindRefresh(tx *store.Tx, call *caller.Call, text string) (Active, error) {
	record, found, err := refreshTokens.Get(tx, secret.Hash(text))
	if err == nil && (!found || !record.belongsTo(call)) {
		err = Inactive("it is unknown, or is another client's")
	}
	if err != nil {
		return Active{}, err
	}
	if record.Key == call.Key {
		if _, err := i.revokeIfReused(tx, record, call.Key); err != nil {
			return Active{}, err
		}
	}
	active, err := i.FindAny(tx, text)
	active.Key, active.Audience = record.Key, i.wholeSpec(active.Grant, active.Client, "").Audience
	return active, err
}
