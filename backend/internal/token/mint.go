package token

import (
	"crypto/rand"
	"errors"
	"slices"
	"time"

	"github.com/assent/assent/backend/audit"
	"github.com/assent/assent/backend/client"
	"github.com/assent/assent/backend/consent"
	"github.com/assent/assent/backend/display"
	"github.com/assent/assent/backend/internal/keys"
	"github.com/assent/assent/backend/store"
	"github.com/assent/assent/sdk/dpop"
	"github.com/assent/assent/sdk/wire"
)

// A token for one action lives shorter than one that signs a client in.
const (
	actionLifetime = 10 * time.Minute
	signInLifetime = time.Hour
)

// Order says which token to mint from a grant.
type Order struct {
	Grant    Grant
	Client   client.Client
	Audience Audience
	Scopes   []string
	Key      string // the DPoP thumbprint to bind to; empty for a bearer token
	Lifetime time.Duration
	Use      string
	Parent   *Access // set by an exchange, which yields an access token alone
}

// Minted is a recorded set of tokens. Sign it after the commit, so that
// signing does not hold up the store.
type Minted struct {
	keys        *keys.Ring
	response    wire.TokenResponse
	access      wire.AccessToken
	id          *wire.IDToken
	idAlgorithm string
}

// Begin starts the grant of an approved request, and mints its first tokens.
// It returns an Inactive if the asker has lost its standing since it asked.
func (i *Issuer) Begin(tx *store.Tx, request consent.Request, key string) (*Minted, error) {
	grant := Grant{Document: request.Document, Agent: request.Agent, Method: request.Decision.Method, ApprovedAt: request.Decision.At}
	holder, err := i.checkStanding(tx, grant)
	if err != nil {
		return nil, err
	}
	return i.Mint(tx, i.wholeOrder(grant, holder, key))
}

// wholeOrder asks for all that a grant allows.
func (i *Issuer) wholeOrder(grant Grant, holder client.Client, key string) Order {
	order := Order{Grant: grant, Client: holder, Scopes: grant.Document.ScopeNames(), Key: key, Lifetime: signInLifetime}
	if grant.Agent != nil || len(grant.Document.Details) > 0 {
		order.Lifetime = actionLifetime
	}
	var resource string
	if grant.Document.Resource != nil {
		resource = grant.Document.Resource.ID
	}
	order.Audience = i.AudienceOf(holder, resource)
	return order
}

// Mint records the tokens of an order. Every token is made here.
func (i *Issuer) Mint(tx *store.Tx, order Order) (*Minted, error) {
	now, grant := i.Clock.Now().Truncate(time.Second), order.Grant
	access := Access{
		ID: rand.Text(), GrantID: grant.ID(), Audience: order.Audience, Scopes: order.Scopes,
		Key: order.Key, Use: order.Use, ExpiresAt: now.Add(order.Lifetime),
	}
	if order.Parent != nil {
		access.ParentID = order.Parent.ID
		access.ExpiresAt = slices.MinFunc([]time.Time{access.ExpiresAt, order.Parent.ExpiresAt}, time.Time.Compare)
	}
	minted := i.render(order, access, now)
	keep := []time.Time{grant.KeepUntil, access.ExpiresAt}
	if order.Parent == nil && grant.Document.Gives(display.Renew) {
		expiresAt := now.Add(refreshLifetime)
		var err error
		if minted.response.RefreshToken, err = i.mintRefresh(tx, order, expiresAt); err != nil {
			return nil, err
		}
		keep = append(keep, expiresAt)
	}
	grant.KeepUntil = slices.MaxFunc(keep, time.Time.Compare)
	return minted, errors.Join(access.save(tx), grant.save(tx), i.Log.Append(tx, grant.entry(audit.TokenIssued)))
}

func (i *Issuer) render(order Order, access Access, now time.Time) *Minted {
	minted := &Minted{keys: i.Keys, access: i.accessClaims(order, access, now), idAlgorithm: order.Client.Metadata.IDTokenAlgorithm}
	minted.response = wire.TokenResponse{TokenType: "Bearer", ExpiresIn: int(access.ExpiresAt.Sub(now).Seconds()), Scope: minted.access.Scope}
	if access.Key != "" {
		minted.response.TokenType = dpop.Header
	}
	if order.Parent != nil {
		minted.response.IssuedTokenType = wire.TokenTypeAccessToken
		return minted
	}
	minted.response.AuthorizationDetails = order.Grant.Document.Details.JSON()
	if slices.Contains(order.Scopes, wire.ScopeOpenID) {
		minted.id = i.idClaims(order.Client, minted.access)
	}
	return minted
}

// Sign returns the token endpoint's answer.
func (m *Minted) Sign() (response wire.TokenResponse, err error) {
	response = m.response
	if response.AccessToken, err = m.keys.Sign(accessAlgorithm, wire.TypeAccessToken, m.access); err != nil {
		return wire.TokenResponse{}, err
	}
	if m.id != nil {
		response.IDToken, err = m.keys.Sign(m.idAlgorithm, wire.TypeIDToken, m.id)
	}
	return response, err
}
