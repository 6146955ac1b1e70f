package token

import (
	"cmp"
	"strings"
	"time"

	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/agent"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

var acrOf = map[capability.Strength]string{
	capability.None:      wire.ACRNone,
	capability.Session:   wire.ACRSession,
	capability.Biometric: wire.ACRBiometric,
}

// Claims returns all that is known of an access token, with each identifier
// derived for the reader. A JWT carries a part of it; introspection gives the whole.
func (i *Issuer) Claims(grant Grant, access Access, reader Audience) wire.AccessToken {
	claims := wire.AccessToken{
		Claims: wire.Claims{
			Issuer: i.URL, Subject: i.SubjectOf(grant.Document.TestUser, reader), Audience: wire.Audience{access.Audience.ID},
			IssuedAt: access.IssuedAt, Expiry: access.Expiry, ID: access.ID,
		},
		ClientID: grant.Document.Client.ID, Scope: strings.Join(access.Scopes, " "), TokenUse: access.Use,
	}
	if access.Holder != nil {
		claims.ClientID = access.Holder.ClientID
	}
	claims.Dev = i.DB.Kind() == store.Dev
	if access.Key != "" {
		claims.Confirmation = &wire.Confirmation{Thumbprint: access.Key}
	}
	if access.Use == wire.TokenUseClient {
		claims.Subject = claims.ClientID
		return claims
	}
	claims.AuthTime, claims.ACR, claims.AMR = grant.AuthTime, acrOf[grant.Document.Strength], []string{string(grant.Method)}
	details := grant.DetailsAt(access.Details)
	claims.AuthorizationDetails = details.JSON()
	if details != nil {
		claims.ApprovalID = i.Keys.Pairwise("approval:", grant.ID())
	}
	if access.ParentID == "" {
		claims.Answers = grant.Document.Answers
	}
	if grant.Agent != nil {
		addAgent(&claims, grant, access, i.agentID(reader, grant.Agent.SessionID))
	}
	isForAudience := reader.ID == access.Audience.ID
	if isForAudience {
		access.Chain = withAgentUser(access.Chain, grant.Provenance)
	}
	addChain(&claims, grant, access)
	if grant.Provenance != nil {
		addOperation(&claims, grant, isForAudience)
	}
	return claims
}

// carried returns the claims that go into an access token's JWT.
func (i *Issuer) carried(grant Grant, access Access) wire.AccessToken {
	claims := i.Claims(grant, access, access.Audience)
	switch {
	case grant.Agent == nil:
	case access.ParentID == "": // PACT section 7.1 keeps the details off an agent's first token
		claims.AuthorizationDetails, claims.ApprovalID = nil, ""
	case !access.Audience.IsAgent: // and section 8.1 keeps the control plane from whoever is no agent
		claims.Agent, claims.Task, claims.Capabilities, claims.Oversight, claims.Audit = nil, nil, nil, nil, nil
	}
	return claims
}

// Wall returns a moment by the server's clock as outside parties count time.
func (i *Issuer) Wall(t time.Time) wire.Time { return wire.At(i.Clock.ToWall(t)) }

// addAgent adds the claims of PACT section 7 for an agent that the reader calls agentID.
func addAgent(claims *wire.AccessToken, grant Grant, access Access, agentID string) {
	shown := grant.Document.Agent
	claims.Actor = &wire.Actor{Subject: agentID, Issuer: claims.Issuer, Profile: wire.ProfileAgent}
	claims.Agent = &wire.AgentClaim{
		ID: agentID, Type: cmp.Or(shown.Type, "ai-agent"),
		Runtime: wire.AgentRuntime{Environment: shown.Runtime, Attested: shown.Tier == agent.Attested},
	}
	if shown.Model != "" {
		claims.Agent.Model = &wire.AgentModel{ID: shown.Model, Version: shown.Version}
	}
	claims.Task = &wire.TaskClaim{ID: grant.Agent.TaskID, Purpose: grant.Document.Purpose().Name}
	claims.Capabilities = capabilityClaims(grant, access)
	claims.Oversight = &wire.OversightClaim{
		ApprovalReference: grant.ID(), RequiresHumanApprovalFor: []string{"identity.*"},
	}
	claims.Audit = &wire.AuditClaim{TraceID: grant.ID(), SessionID: agentID}
	if access.ParentID != "" {
		claims.Delegation = &wire.DelegationClaim{
			Depth: access.Depth, MaxDepth: access.MaxDepth, Chain: []string{agentID}, ParentID: access.ParentID,
			RootID: access.RootID,
		}
	}
}

// capabilityClaims lists the approved capabilities that the token has not given up in an exchange.
func capabilityClaims(grant Grant, access Access) (listed []wire.CapabilityClaim) {
	held := map[string]bool{}
	for _, detail := range grant.Document.Details {
		held[capability.TypeOf(detail)] = false
	}
	for _, scope := range grant.Document.ScopeNames() {
		held[capability.NameOfScope(scope)] = false
	}
	for _, index := range access.Details {
		held[capability.TypeOf(grant.Document.Details[index])] = true
	}
	for _, scope := range access.Scopes {
		held[capability.NameOfScope(scope)] = true
	}
	for _, approved := range grant.Document.Capabilities {
		if stillHeld, wasAskedFor := held[approved.Name]; stillHeld || !wasAskedFor {
			listed = append(listed, wire.CapabilityClaim{
				Action: approved.Name, Constraints: grant.constraintsOn(approved.Name).Wire(),
			})
		}
	}
	return listed
}

func (i *Issuer) idClaims(grant Grant, holder client.Client, access wire.AccessToken) *wire.IDToken {
	return &wire.IDToken{
		Claims: wire.Claims{
			Issuer: i.URL, Subject: i.SubjectOf(grant.Document.TestUser, ClientAudience(holder)),
			Audience: wire.Audience{holder.ID},
			IssuedAt: access.IssuedAt, Expiry: access.Expiry,
			ID: access.ID, // by which an exchange finds out whether the sign-in stands
		},
		Approval: access.Approval, SubjectProfile: wire.ProfileUser,
	}
}

// LogoutToken returns what tells a client that the owner has logged out (OpenID Connect Back-Channel Logout).
func (i *Issuer) LogoutToken(target client.Client) (string, error) {
	claims := struct {
		wire.Claims
		Events map[string]struct{} `json:"events"`
		Dev    bool                `json:"assent_dev,omitempty"`
	}{
		Claims: jose.NewProof(i.URL, i.Clock.Wall()), Dev: i.DB.Kind() == store.Dev,
		Events: map[string]struct{}{"http://schemas.openid.net/event/backchannel-logout": {}},
	}
	claims.Subject, claims.Audience = i.Subject(ClientAudience(target)), wire.Audience{target.ID}
	return i.Keys.Sign(target.Metadata.IDTokenAlgorithm, "logout+jwt", claims)
}
