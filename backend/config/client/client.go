// Package client knows the OAuth clients: those that registered themselves
// (RFC 7591) and those in the owner's settings.
//
// Look one up with Directory.Find inside a transaction. Outside one, use Documents.Resolve, which also
// fetches the metadata document of a client whose id is a URL.
package client

import (
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/sdk/wire"
)

// CIBA's delivery modes.
const (
	Poll = "poll"
	Ping = "ping"
)

// Subject types of OpenID Connect.
const (
	PairwiseSubject = "pairwise"
	PublicSubject   = "public"
)

// Client is a program that may call the server.
type Client struct {
	ID         string              `json:"id"`
	Metadata   wire.ClientMetadata `json:"metadata"`
	SecretHash string              `json:"secret_hash,omitempty"`
	// Sector is fixed at registration, since identifiers are derived from it.
	Sector       string    `json:"sector"`
	RegisteredAt time.Time `json:"registered_at,omitzero"`
	ApprovedAt   time.Time `json:"approved_at,omitzero"` // when the owner first approved one of its requests
	FetchedAt    time.Time `json:"fetched_at,omitzero"`  // set if its id is the URL of its metadata
	// IsAgent is the owner's word that tokens exchanged for this client may keep their agent claims.
	IsAgent bool `json:"-"`
	// Configured clients come from the owner's settings, which vouch for their names.
	Configured bool `json:"-"`
}

// DashboardID is the client_id of the tokens that the owner issues.
const DashboardID = "urn:assent:dashboard"

// Dashboard returns that client. It has no grant type, and no way to authenticate.
func Dashboard() Client {
	return Client{
		ID: DashboardID, Sector: ownSectorPrefix + DashboardID, ApprovedAt: time.Unix(0, 0),
		Metadata: wire.ClientMetadata{Name: "Assent's dashboard", AuthMethod: "the owner's passkey"},
	}
}

// Name returns what to call the client.
func (c Client) Name() string {
	if c.Metadata.Name != "" {
		return c.Metadata.Name
	}
	if c.Configured {
		return c.ID
	}
	return "Unnamed program"
}

// Publisher returns the host that serves the client's metadata, if its id is such a URL.
func (c Client) Publisher() string {
	if address, err := url.Parse(c.ID); err == nil && !c.FetchedAt.IsZero() {
		return address.Host
	}
	return ""
}

// IsPublic reports whether the client has no credentials, so that anyone can use its id.
func (c Client) IsPublic() bool { return c.Metadata.AuthMethod == wire.AuthNone }

// IsKnown reports whether the owner has ever let this client in.
func (c Client) IsKnown() bool { return c.Configured || !c.ApprovedAt.IsZero() }

// Uses reports whether the client registered a grant type.
func (c Client) Uses(grantType string) bool { return slices.Contains(c.Metadata.GrantTypes, grantType) }

// RequireGrant refuses a client that did not register a grant type.
func (c Client) RequireGrant(grantType string) error {
	if !c.Uses(grantType) && (grantType != wire.GrantJWTDPoP || !c.Uses(wire.GrantJWTBearer)) { // which is the same grant
		return httpapi.Refuse(wire.UnauthorizedClient, "this client's grant_types do not include %s", grantType)
	}
	return nil
}

// MayAskFor reports whether a scope is within the limit that the owner set. A
// self-registered scope is no limit: its client can step up beyond it.
func (c Client) MayAskFor(scope string) bool {
	return !c.Configured || c.Metadata.Scope == "" || slices.Contains(strings.Fields(c.Metadata.Scope), scope)
}
