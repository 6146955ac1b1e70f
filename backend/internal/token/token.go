// Package token mints, checks and revokes tokens.
//
// Redeeming an approval starts a Grant. Each token is minted from a grant by
// Mint, is recorded, and is good only while its grant and its ancestors are.
package token

import (
	"errors"
	"time"

	"github.com/assent/assent/backend/agent"
	"github.com/assent/assent/backend/audit"
	"github.com/assent/assent/backend/client"
	"github.com/assent/assent/backend/clock"
	"github.com/assent/assent/backend/consent"
	"github.com/assent/assent/backend/display"
	"github.com/assent/assent/backend/internal/keys"
	"github.com/assent/assent/backend/settings"
	"github.com/assent/assent/backend/store"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

// Issuer mints and checks the tokens of one server.
type Issuer struct {
	URL      string
	DB       *store.DB
	Clock    *clock.Clock
	Log      *audit.Log
	Keys     *keys.Ring
	Settings *settings.Current
	Clients  *client.Directory
	Agents   *agent.Directory
}

// Grant is a redeemed approval: the root of a family of tokens.
type Grant struct {
	Document   display.Document `json:"document"`
	Agent      *consent.Agent   `json:"agent,omitempty"`
	Method     consent.Method   `json:"method"`
	ApprovedAt time.Time        `json:"approved_at"`
	KeepUntil  time.Time        `json:"keep_until"` // when its last token expires
	Revoked    bool             `json:"revoked,omitempty"`
}

// ID returns the grant's identifier, which is its request's.
func (g Grant) ID() string { return g.Document.RequestID }

func (g Grant) save(tx *store.Tx) error { return grants.Put(tx, g.ID(), g, g.KeepUntil) }

func (g Grant) entry(kind audit.Kind) audit.Entry {
	return audit.Entry{Kind: kind, ClientID: g.Document.Client.ID, RequestID: g.ID(), Who: g.Document.Who()}
}

// Access is the record of an access token.
type Access struct {
	ID        string    `json:"id"`
	GrantID   string    `json:"grant_id"`
	ParentID  string    `json:"parent_id,omitempty"` // the token that it was exchanged for
	Audience  Audience  `json:"audience"`
	Scopes    []string  `json:"scopes,omitempty"`
	Key       string    `json:"key,omitempty"` // the thumbprint that it is bound to
	Use       string    `json:"use,omitempty"`
	ExpiresAt time.Time `json:"expires_at"`
	Revoked   bool      `json:"revoked,omitempty"`
}

func (a Access) save(tx *store.Tx) error { return accessTokens.Put(tx, a.ID, a, a.ExpiresAt) }

var (
	grants       = store.NewBucket[Grant]("grants")
	accessTokens = store.NewBucket[Access]("access_tokens")
)

// Live is an access token that is good now.
type Live struct {
	Access
	Grant  Grant
	Client client.Client
}

// Inactive says why a token is not good. Each endpoint has its own error code for it.
type Inactive string

func (i Inactive) Error() string { return string(i) }

// OnInactive returns err, except that an Inactive is replaced by its refusal.
func OnInactive(err error, refuse func(cause any) error) error {
	if cause, ok := errors.AsType[Inactive](err); ok {
		return refuse(cause)
	}
	return err
}

// Verify returns the claims of an access token that this server signed. Whether
// the token is still good is for Find to say.
func (i *Issuer) Verify(compact string) (wire.AccessToken, error) {
	var claims wire.AccessToken
	if err := i.Keys.Verify(compact, wire.TypeAccessToken, &claims); err != nil {
		return claims, Inactive("it is not an access token of this server: " + err.Error())
	}
	if claims.Issuer != i.URL {
		return claims, Inactive("it was issued as " + claims.Issuer)
	}
	return claims, nil
}

// Find returns the access token with the given jti, or an Inactive.
func (i *Issuer) Find(tx *store.Tx, id string) (Live, error) {
	access, err := i.findAccess(tx, id)
	for ancestor := access; err == nil && ancestor.ParentID != ""; {
		ancestor, err = i.findAccess(tx, ancestor.ParentID)
	}
	if err != nil {
		return Live{}, err
	}
	grant, holder, err := i.findGrant(tx, access.GrantID)
	return Live{Access: access, Grant: grant, Client: holder}, err
}

func (i *Issuer) findAccess(tx *store.Tx, id string) (Access, error) {
	access, found, err := accessTokens.Get(tx, id)
	switch {
	case err != nil:
		return Access{}, err
	case !found || !i.Clock.Now().Before(access.ExpiresAt):
		return Access{}, Inactive("it has expired")
	case access.Revoked:
		return Access{}, Inactive("it was revoked")
	}
	return access, nil
}

func (i *Issuer) findGrant(tx *store.Tx, id string) (Grant, client.Client, error) {
	grant, found, err := grants.Get(tx, id)
	if err != nil {
		return Grant{}, client.Client{}, err
	}
	if !found || grant.Revoked {
		return Grant{}, client.Client{}, Inactive("it was revoked")
	}
	holder, err := i.checkStanding(tx, grant)
	return grant, holder, err
}

// checkStanding returns the grant's client, if it and the agent still exist.
func (i *Issuer) checkStanding(tx *store.Tx, grant Grant) (client.Client, error) {
	holder, found, err := i.Clients.Find(tx, grant.Document.Client.ID)
	if err == nil && !found {
		err = Inactive("its client was removed")
	}
	if err != nil || grant.Agent == nil {
		return holder, err
	}
	active, err := i.Agents.IsActive(tx, grant.Agent.SessionID)
	if err == nil && !active {
		err = Inactive("its agent's session has ended")
	}
	return holder, err
}

// VerifyIDToken returns the claims of an ID token that this server gave to a
// client, whether or not it has expired.
func (i *Issuer) VerifyIDToken(compact, clientID string) (wire.IDToken, error) {
	var claims wire.IDToken
	if err := i.Keys.Verify(compact, wire.TypeIDToken, &claims); err != nil {
		return claims, Inactive("it is not an ID token of this server: " + err.Error())
	}
	if claims.Issuer != i.URL || len(claims.Audience) != 1 || claims.Audience[0] != clientID {
		return claims, Inactive("it was not issued to this client")
	}
	return claims, nil
}

// accessAlgorithm signs every access token.
const accessAlgorithm = jose.EdDSA
