package token

import (
	"cmp"
	"strings"
	"time"

	"github.com/assent/assent/backend/agent"
	"github.com/assent/assent/backend/capability"
	"github.com/assent/assent/backend/client"
	"github.com/assent/assent/backend/store"
	"github.com/assent/assent/sdk/wire"
)

var acrOf = map[capability.Strength]string{
	capability.None:      wire.ACRNone,
	capability.Session:   wire.ACRSession,
	capability.Biometric: wire.ACRBiometric,
}

func (i *Issuer) accessClaims(order Order, access Access, now time.Time) wire.AccessToken {
	grant := order.Grant
	claims := wire.AccessToken{
		Claims: wire.Claims{
			Issuer: i.URL, Subject: i.Subject(access.Audience), Audience: wire.Audience{access.Audience.ID},
			IssuedAt: i.wall(now), Expiry: i.wall(access.ExpiresAt), ID: access.ID,
		},
		Approval: wire.Approval{
			AuthTime: i.wall(grant.ApprovedAt), ACR: acrOf[grant.Document.Strength], AMR: []string{string(grant.Method)},
			Dev: i.DB.Kind() == store.Dev,
		},
		ClientID: order.Client.ID, Scope: strings.Join(access.Scopes, " "), TokenUse: access.Use,
	}
	if access.Key != "" {
		claims.Confirmation = &wire.Confirmation{Thumbprint: access.Key}
	}
	switch {
	case access.Use == wire.TokenUseBootstrap:
	case grant.Agent == nil:
		claims.AuthorizationDetails = grant.Document.Details.JSON()
	default:
		// PACT section 7 keeps the details off an agent's first token.
		addDelegation(&claims, grant, i.Keys.Pairwise(access.Audience.Sector, grant.Agent.SessionID))
	}
	return claims
}

func (i *Issuer) wall(t time.Time) wire.Time { return wire.At(i.Clock.ToWall(t)) }

// addDelegation adds the claims of PACT section 7.1 for an agent that the audience calls agentID.
func addDelegation(claims *wire.AccessToken, grant Grant, agentID string) {
	shown := grant.Document.Agent
	claims.Actor = &wire.Actor{Subject: agentID, Issuer: claims.Issuer, Profile: "ai_agent"}
	claims.Agent = &wire.AgentClaim{
		ID: agentID, Type: cmp.Or(shown.Type, "ai-agent"),
		Runtime: wire.AgentRuntime{Environment: shown.Runtime, Attested: shown.Tier != agent.Unverified},
	}
	if shown.Model != "" {
		claims.Agent.Model = &wire.AgentModel{ID: shown.Model, Version: shown.Version}
	}
	claims.Task = &wire.TaskClaim{ID: grant.Agent.TaskID, Purpose: grant.Document.Purpose().Name}
	for _, approved := range grant.Document.Capabilities {
		claims.Capabilities = append(claims.Capabilities, wire.CapabilityClaim{Action: approved.Name, Constraints: []wire.Constraint{}})
	}
	claims.Oversight = &wire.OversightClaim{ApprovalReference: grant.ID(), RequiresHumanApprovalFor: []string{"identity.*"}}
	claims.Audit = &wire.AuditClaim{TraceID: grant.ID(), SessionID: agentID}
}

func (i *Issuer) idClaims(holder client.Client, access wire.AccessToken) *wire.IDToken {
	return &wire.IDToken{
		Claims: wire.Claims{
			Issuer: i.URL, Subject: i.Subject(ClientAudience(holder)), Audience: wire.Audience{holder.ID},
			IssuedAt: access.IssuedAt, Expiry: access.Expiry,
		},
		Approval: access.Approval,
	}
}
