// Package token mints, checks and revokes tokens.
//
// Issuer.Redeem spends an approval, starts a Grant and mints its first tokens.
// Every token is made by Mint, from a Spec, and is recorded. Find returns it as
// Active only while its grant and its ancestors stand.
package token

import (
	"slices"
	"time"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/keys"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/actor"
	"github.com/assent/assent/backend/callers/agent"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/decision/routing"
	"github.com/assent/assent/backend/tokens/profile"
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
	Rules    *routing.Router
	Consent  *consent.Service
	Profile  *profile.Service
}

// Grant is the root of a family of tokens: a redeemed approval or, with no Method, a client acting for itself.
type Grant struct {
	Document   display.Document     `json:"document"`
	Agent      *consent.AgentRef    `json:"agent,omitempty"`
	Chain      actor.Chain          `json:"chain,omitempty"` // that its first token has
	Origin     consent.Origin       `json:"origin,omitzero"`
	Provenance *consent.Provenance  `json:"mandate,omitempty"` // set for an operation, as is Attested
	Attested   wire.OperationClaims `json:"attested,omitzero"`
	Method     consent.Method       `json:"method"`
	Matches    []routing.Match      `json:"matches,omitempty"`
	Epoch      client.Epoch         `json:"epoch,omitzero"`
	AuthTime   wire.Time            `json:"auth_time,omitempty"`
	Payee      string               `json:"payee,omitempty"` // the one audience that an exchange has given an amount to
	KeepUntil  time.Time            `json:"keep_until"`      // when its last token expires
	Revoked    bool                 `json:"revoked,omitempty"`
	Generation int                  `json:"generation,omitempty"` // of its newest refresh tokens
}

// ID returns the grant's identifier, which is its request's.
func (g Grant) ID() string { return g.Document.RequestID }

func (g Grant) save(tx *store.Tx) error { return grants.Put(tx, g.ID(), g, g.KeepUntil) }

// DetailsAt returns those of the approved details that a token holds.
func (g Grant) DetailsAt(indexes []int) (held capability.Details) {
	for _, index := range indexes {
		held = append(held, g.Document.Details[index])
	}
	return held
}

// constraintsOn returns the constraints under which a capability was approved,
// if one rule covered all its actions.
func (g Grant) constraintsOn(name string) rule.Constraints {
	matches := slices.DeleteFunc(slices.Clone(g.Matches), func(match routing.Match) bool {
		return match.Capability != name
	})
	details := slices.DeleteFunc(slices.Clone(g.Document.Details), func(detail strictjson.Node) bool {
		return capability.TypeOf(detail) != name
	})
	if len(matches) < max(len(details), 1) || slices.ContainsFunc(matches, func(match routing.Match) bool { return match.RuleID != matches[0].RuleID }) {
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
	isClientsOwn := g.Method == ""                                                 // it never rested on the owner
	isIssuedByOwner := g.Document.Client.ID == client.DashboardID                  // for a number of days that they chose
	isOffline := slices.Contains(g.Document.ScopeNames(), wire.ScopeOfflineAccess) // as its card said
	return isClientsOwn || isIssuedByOwner || isOffline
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
	Algorithm string      `json:"alg,omitempty"` // that its resource has chosen, if any
	IssuedAt  wire.Time   `json:"iat"`           // as the token states it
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
	case isForPeer(a.Use):
		return "N_A"
	case a.Key != "":
		return dpop.Header
	}
	return "Bearer"
}

var (
	grants       = store.NewOrdered[Grant]("grants")
	accessTokens = store.NewOrdered[Access]("access_tokens")
)

// defaultAlgorithm signs all evidence, and each token whose resource has not chosen another.
const defaultAlgorithm = jose.EdDSA
