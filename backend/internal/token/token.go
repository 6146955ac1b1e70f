// Package token mints, checks and revokes tokens.
//
// Redeeming an approval starts a Grant. Each token is minted from a grant by
// Mint, is recorded, and is good only while its grant and its ancestors are.
package token

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/assent/assent/backend/actor"
	"github.com/assent/assent/backend/agent"
	"github.com/assent/assent/backend/audit"
	"github.com/assent/assent/backend/capability"
	"github.com/assent/assent/backend/client"
	"github.com/assent/assent/backend/clock"
	"github.com/assent/assent/backend/consent"
	"github.com/assent/assent/backend/display"
	"github.com/assent/assent/backend/internal/keys"
	"github.com/assent/assent/backend/policy"
	"github.com/assent/assent/backend/profile"
	"github.com/assent/assent/backend/rule"
	"github.com/assent/assent/backend/settings"
	"github.com/assent/assent/backend/store"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/dpop"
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
	Actors   *actor.Directory
	Rules    *policy.Book
	Consent  *consent.Service
	Profile  *profile.Desk
}

// Grant is the root of a family of tokens: a redeemed approval or, with no Method, a client acting for itself.
type Grant struct {
	Document  display.Document     `json:"document"`
	Agent     *consent.Agent       `json:"agent,omitempty"`
	Chain     actor.Chain          `json:"chain,omitempty"` // that its first token has
	Origin    consent.Origin       `json:"origin,omitzero"`
	Mandate   *consent.Mandate     `json:"mandate,omitempty"` // set for an operation, as is Attested
	Attested  wire.OperationClaims `json:"attested,omitzero"`
	Method    consent.Method       `json:"method"`
	Matches   []policy.Match       `json:"matches,omitempty"`
	Epoch     client.Epoch         `json:"epoch,omitzero"`
	AuthTime  wire.Time            `json:"auth_time,omitempty"`
	Payee     string               `json:"payee,omitempty"` // the one audience that an exchange has given an amount to
	KeepUntil time.Time            `json:"keep_until"`      // when its last token expires
	Revoked   bool                 `json:"revoked,omitempty"`
}

// ID returns the grant's identifier, which is its request's.
func (g Grant) ID() string { return g.Document.RequestID }

func (g Grant) save(tx *store.Tx) error { return grants.Put(tx, g.ID(), g, g.KeepUntil) }

// constraintsOn returns the constraints under which a capability was approved,
// if one rule covered all its actions.
func (g Grant) constraintsOn(name string) rule.Constraints {
	matches := slices.DeleteFunc(slices.Clone(g.Matches), func(match policy.Match) bool { return match.Capability != name })
	details := slices.DeleteFunc(slices.Clone(g.Document.Details), func(detail strictjson.Node) bool { return capability.TypeOf(detail) != name })
	if len(matches) < max(len(details), 1) || slices.ContainsFunc(matches, func(match policy.Match) bool { return match.RuleID != matches[0].RuleID }) {
		return nil
	}
	return matches[0].Constraints
}

// silentRules returns the rules that approved the grant in the owner's place.
func (g Grant) silentRules() (ids []string) {
	for _, match := range g.Matches {
		if g.Method == consent.Rule {
			ids = append(ids, match.RuleID)
		}
	}
	return ids
}

func (g Grant) outlivesLogout() bool {
	return g.Method == "" || g.Document.Client.ID == client.DashboardID || slices.Contains(g.Document.ScopeNames(), wire.ScopeOfflineAccess)
}

func (g Grant) entry(kind audit.Kind) audit.Entry {
	return audit.Entry{Kind: kind, ClientID: g.Document.Client.ID, RequestID: g.ID(), Who: g.Document.Who()}
}

// Access is the record of an access token.
type Access struct {
	ID       string `json:"id"`
	GrantID  string `json:"grant_id"`
	ParentID string `json:"parent_id,omitempty"` // the token that it was exchanged for
	// Holder is set once a new actor has taken the token to a client other than the grant's.
	Holder    *Holder     `json:"holder,omitempty"`
	Chain     actor.Chain `json:"chain,omitempty"` // beyond a PACT session
	RootID    string      `json:"root_id"`
	Depth     int         `json:"depth,omitempty"`
	MaxDepth  int         `json:"max_depth,omitempty"`
	Audience  Audience    `json:"audience"`
	Scopes    []string    `json:"scopes,omitempty"`
	Details   []int       `json:"details,omitempty"` // which of the approved ones it holds
	Key       string      `json:"key,omitempty"`     // the thumbprint that it is bound to
	Use       string      `json:"use,omitempty"`
	IssuedAt  wire.Time   `json:"iat"` // as the token states it
	Expiry    wire.Time   `json:"exp"`
	ExpiresAt time.Time   `json:"expires_at"` // by the clock that records age by
	Revoked   bool        `json:"revoked,omitempty"`
}

// Holder is a client, as it stood when it got a token.
type Holder struct {
	ClientID    string `json:"client_id"`
	Revocations int    `json:"revocations,omitempty"`
}

func (a Access) save(tx *store.Tx) error { return accessTokens.Put(tx, a.ID, a, a.ExpiresAt) }

// Type returns the token's token_type.
func (a Access) Type() string {
	switch {
	case a.Use == UseRefresh:
		return ""
	case a.Use != "" && IssuedTypes[a.Use] != "":
		return "N_A"
	case a.Key != "":
		return dpop.Header
	}
	return "Bearer"
}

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

// IsForHolder reports whether the token is for its own client or for the issuer, and not for a third party.
func (l Live) IsForHolder(issuer string) bool {
	return l.Audience.ID == issuer || l.Audience.ID == l.Client.ID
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
		below := ancestor.GrantID
		if ancestor, err = i.findAccess(tx, ancestor.ParentID); err == nil && ancestor.GrantID != below { // a delegation has a grant of its own
			_, _, err = i.findGrant(tx, ancestor.GrantID)
		}
	}
	if err != nil {
		return Live{}, err
	}
	grant, holder, err := i.findGrant(tx, access.GrantID)
	if err == nil && access.Holder != nil {
		holder, _, err = i.Clients.Find(tx, access.Holder.ClientID)
	}
	if err == nil {
		err = i.checkChain(tx, access.Chain)
	}
	return Live{Access: access, Grant: grant, Client: holder}, err
}

func (i *Issuer) checkChain(tx *store.Tx, chain actor.Chain) error {
	cause, err := i.Actors.Lapsed(tx, chain)
	if cause != "" {
		return Inactive(cause)
	}
	return err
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
	case access.Holder == nil:
		return access, nil
	}
	epoch, err := client.EpochOf(tx, access.Holder.ClientID)
	if err == nil && epoch.ClientRevocations != access.Holder.Revocations {
		err = Inactive("a client that held it was revoked")
	}
	return access, err
}

func (i *Issuer) findGrant(tx *store.Tx, id string) (Grant, client.Client, error) {
	grant, found, err := grants.Get(tx, id)
	if err != nil {
		return Grant{}, client.Client{}, err
	}
	if !found || grant.Revoked {
		return Grant{}, client.Client{}, Inactive("it was revoked")
	}
	holder, err := i.checkStanding(tx, grant, grant.outlivesLogout())
	if err == nil {
		err = i.checkChain(tx, grant.Chain)
	}
	return grant, holder, err
}

// checkStanding returns the grant's client, unless the owner has taken back something that the grant rests on.
func (i *Issuer) checkStanding(tx *store.Tx, grant Grant, outlivesLogout bool) (client.Client, error) {
	clientID := grant.Document.Client.ID
	holder, found, findErr := i.Clients.Find(tx, clientID)
	epoch, err := client.EpochOf(tx, clientID)
	active := true
	if grant.Agent != nil && err == nil {
		active, err = i.Agents.IsActive(tx, grant.Agent.SessionID)
	}
	switch err = errors.Join(findErr, err); {
	case err != nil:
	case !found || epoch.ClientRevocations != grant.Epoch.ClientRevocations:
		err = Inactive("its client was revoked")
	case epoch.Logouts != grant.Epoch.Logouts && !outlivesLogout:
		err = Inactive("the owner has logged out")
	case !active:
		err = Inactive("its agent's session has ended")
	case !i.Rules.Stands(tx, clientID, grant.silentRules()):
		err = Inactive("the rule that approved it was revoked")
	default:
		err = i.checkStillAllowed(tx, grant, holder)
	}
	return holder, err
}

// checkStillAllowed holds a grant to the restrictions and settings that have come since.
func (i *Issuer) checkStillAllowed(tx *store.Tx, grant Grant, holder client.Client) error {
	granted := grant.Document
	if origin := grant.Origin; origin.Issuer != "" && !i.Settings.Get().NamesOwner(origin.Issuer, origin.Role, origin.Subject) {
		return Inactive("the issuer or the account that it came from is no longer trusted")
	}
	if login, _, err := grants.Get(tx, grant.Origin.Login); login.Revoked || err != nil {
		return cmp.Or[error](err, Inactive("the sign-in that it came from was revoked"))
	}
	if granted.Resource != nil {
		find := i.Settings.Get().FindResource
		if granted.Resource.Peer {
			find = i.Settings.Get().FindPeer
		}
		if _, err := find(i.URL, granted.Resource.ID); err != nil {
			return Inactive("its resource is no longer in the owner's settings")
		}
	}
	if grant.Mandate.LostAccount(i.Settings.Get(), granted) {
		return Inactive("the owner's settings now give its resource another account")
	}
	if grant.Mandate != nil && grant.Mandate.Holder != "" {
		delegatee, _, err := i.Clients.Find(tx, grant.Mandate.Holder)
		if err := cmp.Or(err, i.checkAllowedFor(tx, delegatee, policy.Holder{ClientID: delegatee.ID}, granted)); err != nil {
			return err
		}
	}
	return i.checkAllowedFor(tx, holder, consent.Request{Document: granted, Agent: grant.Agent}.Holder(), granted)
}

func (i *Issuer) checkAllowedFor(tx *store.Tx, holder client.Client, asker policy.Holder, granted display.Document) error {
	if slices.ContainsFunc(granted.ScopeNames(), func(scope string) bool { return !holder.MayAskFor(scope) }) {
		return Inactive("the owner's settings no longer give its client one of its scopes")
	}
	denied, err := i.Rules.Denies(tx, asker, granted)
	if denied {
		return Inactive("one of the owner's rules now denies it")
	}
	return err
}

// VerifyIDToken returns the claims of an ID token that this server gave to a
// client, whether or not it or its key has expired. It is good only as a hint.
func (i *Issuer) VerifyIDToken(compact, clientID string) (wire.IDToken, error) {
	return i.verifyIDToken(i.Keys.VerifyHint, compact, clientID)
}

func (i *Issuer) verifyIDToken(verify func(compact, tokenType string, claims any) error, compact, clientID string) (wire.IDToken, error) {
	var claims wire.IDToken
	if err := verify(compact, wire.TypeIDToken, &claims); err != nil {
		return claims, Inactive("it is not an ID token of this server: " + err.Error())
	}
	if claims.Issuer != i.URL || len(claims.Audience) != 1 || claims.Audience[0] != clientID {
		return claims, Inactive("it was not issued to this client")
	}
	return claims, nil
}

// LoginOf returns the standing sign-in that a client's ID token is from.
func (i *Issuer) LoginOf(compact, clientID string) (grantID string, err error) {
	claims, err := i.verifyIDToken(i.Keys.Verify, compact, clientID)
	if err != nil {
		return "", err
	}
	login, err := store.Read(i.DB, func(tx *store.Tx) (Live, error) { return i.Find(tx, claims.ID) })
	if err == nil && (login.Grant.Document.IsOneOff() || len(login.Chain) > 0) {
		err = errors.New("it is from the approval of one action or one actor, and not from a sign-in")
	}
	return login.GrantID, err
}

// LastExpiry returns when the last token expires that has not been revoked. It reads them all.
func (i *Issuer) LastExpiry(tx *store.Tx) (last time.Time, _ error) {
	for span := (store.Range{Limit: 1000}); ; {
		page, err := accessTokens.List(tx, span)
		if err != nil || len(page) == 0 {
			return last, err
		}
		for _, stored := range page {
			if span.After = stored.Key; stored.Record.Revoked || !stored.Record.ExpiresAt.After(last) {
				continue
			}
			grant, _, err := grants.Get(tx, stored.Record.GrantID)
			if err != nil {
				return last, err
			}
			if !grant.Revoked {
				last = stored.Record.ExpiresAt
			}
		}
	}
}

// accessAlgorithm signs every access token.
const accessAlgorithm = jose.EdDSA
