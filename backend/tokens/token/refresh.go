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
	Spent     bool      `json:"spent,omitempty"`
}

var refreshTokens = store.NewBucket[refresh]("refresh_tokens") // by the token's hash

// belongsTo reports whether a call comes from the client, and the attested instance of it, that was given the token.
func (r refresh) belongsTo(call *caller.Call) bool {
	return r.ClientID == call.Client.ID && r.Instance == call.Instance
}

func (i *Issuer) mintRefresh(tx *store.Tx, spec Spec, expiresAt time.Time) (string, error) {
	text := "assent_rt_" + secret.New()
	if i.DB.Kind() == store.Dev {
		text = "assent_dev_rt_" + secret.New()
	}
	record := refresh{GrantID: spec.Grant.ID(), ClientID: spec.Client.ID, Key: spec.Key, Instance: spec.Instance, ExpiresAt: expiresAt}
	return text, refreshTokens.Put(tx, secret.Hash(text), record, expiresAt)
}

func refuseRefresh(cause any) error {
	return httpapi.Refuse(wire.InvalidGrant, "refresh_token: %v", cause)
}

// Refresh is the refresh_token grant. A token works once; its second use means
// that two parties hold it, and revokes its whole family.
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
		if len(grant.Chain) > 0 && record.Key != "" && record.Key != call.Key {
			return nil, refuseRefresh("it is bound to its actor's key")
		}
		spec := i.wholeSpec(grant, holder, call.Key)
		spec.Instance = call.Instance
		if spec.Scopes, err = NarrowScopes(spec.Scopes, call.Form["scope"]); err != nil {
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
	if record.Spent {
		tx.Regardless(func(tx *store.Tx) error { return i.RevokeReused(tx, record.GrantID) })
		return record, refuseRefresh("it was used before, so all tokens of its grant are now revoked")
	}
	record.Spent = true
	return record, refreshTokens.Put(tx, hash, record, record.ExpiresAt)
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
	described := Access{Audience: ClientAudience(holder), Scopes: grant.Document.ScopeNames(), Chain: grant.Chain, Use: UseRefresh, Expiry: i.Wall(record.ExpiresAt)}
	return Active{Access: described, Grant: grant, Client: holder}, err
}

// FindRefresh returns the caller's own refresh token as the access token that it would yield, or an Inactive. It does not spend it.
func (i *Issuer) FindRefresh(tx *store.Tx, call *caller.Call, text string) (Active, error) {
	record, found, err := refreshTokens.Get(tx, secret.Hash(text))
	if err == nil && (!found || !record.belongsTo(call)) {
		err = Inactive("it is unknown, or is another client's")
	}
	if err != nil {
		return Active{}, err
	}
	if record.Spent && record.Key == call.Key {
		tx.Regardless(func(tx *store.Tx) error { return i.RevokeReused(tx, record.GrantID) })
	}
	active, err := i.FindAny(tx, text)
	active.Key, active.Audience = record.Key, i.wholeSpec(active.Grant, active.Client, "").Audience
	return active, err
}
