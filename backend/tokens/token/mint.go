package token

import (
	"cmp"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/actor"
	"github.com/assent/assent/backend/callers/agent"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/wire"
)

// A token for one action lives shorter than one that signs a client in.
const (
	actionLifetime = 10 * time.Minute
	signInLifetime = time.Hour
)

// Spec says which token to mint from a grant.
type Spec struct {
	Grant    Grant
	Client   client.Client
	Audience Audience
	Scopes   []string
	Key      string // the DPoP thumbprint to bind to; empty for a bearer token
	Lifetime time.Duration
	Use      string
	Details  []int // which of the approved ones
	MaxDepth int
	Parent   *Access // the token that it is exchanged for
	Instance string  // the attested key to bind a refresh token to
	// Exchanged marks the answer to a token exchange. Then, and with Alone, no refresh or ID token comes with it.
	Exchanged, Alone bool

	Chain     actor.Chain // nil for the grant's
	AddsActor bool
	// For the uses that are no access tokens.
	Transaction  wire.Transaction
	Workload     string
	PeerResource string
}

// Minted is a recorded set of tokens. They are signed while the commit is
// awaited, so that signing does not hold up the store.
type Minted struct {
	issuer       *Issuer
	spec         Spec
	access       Access
	refreshToken string
	nonce        string

	signing  sync.Once
	response wire.TokenResponse
	err      error
}

// Response returns the token endpoint's answer, with the tokens signed. Call it after the commit.
func (m *Minted) Response() (wire.TokenResponse, error) {
	m.signOnce()
	return m.response, m.err
}

func (m *Minted) signOnce() {
	m.signing.Do(func() {
		m.err = errors.New("signing did not finish") // so that a panic leaves no empty success behind
		m.response, m.err = m.sign()
	})
}

// Redeem spends an approved request, starts its grant, and mints the first tokens.
// It returns an Inactive if the asker has lost its standing since it asked.
func (i *Issuer) Redeem(tx *store.Tx, call *caller.Call, request consent.Request) (*Minted, error) {
	if err := CheckResource(request.Document, call.Form); err != nil {
		return nil, err
	}
	spec, err := i.Start(tx, request, nil, consent.Origin{})
	if err != nil {
		return nil, err
	}
	spec.Key, spec.Instance = call.Key, call.Instance
	return i.Mint(tx, spec)
}

// Start is Redeem for a grant type that adjusts the token. It returns the
// spec for all of the new grant, bound to no key.
func (i *Issuer) Start(tx *store.Tx, request consent.Request, chain actor.Chain, origin consent.Origin) (Spec, error) {
	if err := i.Consent.Redeem(tx, request); err != nil {
		return Spec{}, err
	}
	grant := Grant{
		Document: request.Document, Agent: request.Agent, Chain: chain, Origin: origin, Method: request.Decision.Method,
		Matches: request.Matches,
		Epoch:   request.Epoch, AuthTime: i.Wall(request.Decision.At),
	}
	if request.Provenance != nil {
		provenance := *request.Provenance
		grant.Provenance, grant.Chain, grant.Origin = &provenance, provenance.Chain, provenance.Origin
		provenance.Chain = nil // so that it is stored once
	}
	holder, err := i.checkStanding(tx, grant, false)
	spec := i.wholeSpec(grant, holder, "")
	if err == nil && grant.Provenance != nil {
		err = i.followProvenance(tx, &spec)
	}
	return spec, err
}

// Again returns such a spec for a grant that has been started, or an Inactive.
func (i *Issuer) Again(tx *store.Tx, grantID string) (Spec, error) {
	grant, holder, err := i.findGrant(tx, grantID)
	return i.wholeSpec(grant, holder, ""), err
}

// wholeSpec asks for all that a grant allows.
func (i *Issuer) wholeSpec(grant Grant, holder client.Client, key string) Spec {
	spec := Spec{Grant: grant, Client: holder, Scopes: grant.Document.ScopeNames(), Key: key, Lifetime: signInLifetime}
	if grant.Document.IsOneOff() {
		spec.Lifetime = actionLifetime
	}
	for index := range grant.Document.Details {
		spec.Details = append(spec.Details, index)
	}
	var resource string
	if grant.Document.Resource != nil {
		resource = grant.Document.Resource.ID
	}
	spec.Audience = i.AudienceOf(holder, resource)
	return spec
}

// Mint records the tokens of a spec. Every token is made here.
func (i *Issuer) Mint(tx *store.Tx, spec Spec) (*Minted, error) {
	if spec.Use != wire.TokenUseClient { // a resource server must still be able to ask
		if err := agent.RequireUnpaused(tx); err != nil {
			return nil, err
		}
	}
	if isForPeer(spec.Use) && len(spec.Scopes) == 0 {
		return nil, RefuseScopeless()
	}
	if err := cmp.Or(bindToAgent(&spec), i.updateTier(tx, &spec.Grant), i.admitChain(tx, &spec)); err != nil {
		return nil, err
	}
	now, grant := i.Clock.Now().Truncate(time.Second), &spec.Grant
	access := i.record(spec, now)
	if access.Expiry <= access.IssuedAt {
		return nil, RefuseSubject("it is about to expire")
	}
	if spec.Client.ID != grant.Document.Client.ID {
		epoch, err := client.EpochOf(tx, spec.Client.ID)
		if err != nil {
			return nil, err
		}
		access.Holder = &Holder{ClientID: spec.Client.ID, Revocations: epoch.ClientRevocations}
	}
	if err := i.attest(tx, grant, spec.Client.Metadata.EvidenceFormat, access); err != nil {
		return nil, err
	}
	minted := &Minted{issuer: i, spec: spec, access: access}
	tx.Meanwhile(minted.signOnce)
	keep := []time.Time{grant.KeepUntil, access.ExpiresAt}
	if !spec.Exchanged && grant.Document.Gives(display.Renew) {
		expiresAt := now.Add(refreshLifetime)
		var err error
		if minted.refreshToken, err = i.mintRefresh(tx, spec, expiresAt); err != nil {
			return nil, err
		}
		keep = append(keep, expiresAt)
	}
	grant.KeepUntil = slices.MaxFunc(keep, time.Time.Compare)
	return minted, errors.Join(access.save(tx), grant.save(tx), i.Log.Append(tx, grant.entry(audit.TokenIssued)))
}

// updateTier keeps new tokens from claiming an attestation whose issuer is no longer trusted.
func (i *Issuer) updateTier(tx *store.Tx, grant *Grant) error {
	if grant.Agent == nil || grant.Document.Agent.Tier != agent.Attested {
		return nil
	}
	host, err := i.Agents.Host(tx, grant.Agent.HostID)
	shown := *grant.Document.Agent
	shown.Tier, _ = i.Agents.Trust(host)
	grant.Document.Agent = &shown
	return err
}

func (i *Issuer) record(spec Spec, now time.Time) Access {
	access := Access{
		ID: secret.Ordered(), GrantID: spec.Grant.ID(), Audience: spec.Audience, Scopes: spec.Scopes, Details: spec.Details,
		Chain: spec.Chain, Key: spec.Key, Use: spec.Use, MaxDepth: spec.MaxDepth, ExpiresAt: now.Add(spec.Lifetime),
		Algorithm: i.Settings.Get().AlgorithmFor(spec.Audience.ID),
	}
	access.RootID = access.ID
	if parent := spec.Parent; parent != nil {
		access.ParentID, access.RootID, access.Depth = parent.ID, parent.RootID, parent.Depth+1
		// Ending before its parent makes each exchange a reduction (PACT section 7.2).
		access.ExpiresAt = slices.MinFunc(
			[]time.Time{access.ExpiresAt, parent.ExpiresAt.Add(-time.Second)}, time.Time.Compare,
		)
	}
	access.IssuedAt, access.Expiry = i.Wall(now), i.Wall(access.ExpiresAt)
	return access
}

// WithNonce puts an authorization request's nonce into the ID token, if there is one. Call it within the transaction.
func (m *Minted) WithNonce(nonce string) *Minted {
	m.nonce = nonce
	return m
}

func (m *Minted) sign() (_ wire.TokenResponse, err error) {
	i, spec, access := m.issuer, m.spec, m.access
	claims := i.carried(spec.Grant, access)
	response := wire.TokenResponse{
		TokenType: access.Type(), ExpiresIn: int(access.Expiry - access.IssuedAt), Scope: claims.Scope,
		RefreshToken:         m.refreshToken,
		AuthorizationDetails: spec.Grant.Document.Details.JSON(),
	}
	tokenType, carried := recast(spec, claims)
	response.AccessToken, err = i.Keys.Sign(
		cmp.Or(access.Algorithm, defaultAlgorithm), tokenType, i.withUserClaims(spec.Grant, carried),
	)
	switch {
	case err != nil:
	case spec.Exchanged:
		response.IssuedTokenType, response.AuthorizationDetails = cmp.Or(IssuedTypes[spec.Use], wire.TokenTypeAccessToken), claims.AuthorizationDetails
	case slices.Contains(spec.Scopes, wire.ScopeOpenID) && !spec.Alone && spec.Parent == nil:
		id := i.idClaims(spec.Grant, spec.Client, claims)
		id.Nonce = m.nonce
		response.IDToken, err = i.Keys.Sign(
			spec.Client.Metadata.IDTokenAlgorithm, wire.TypeIDToken, i.withUserClaims(spec.Grant, id),
		)
	}
	return response, err
}
