package token

import (
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/sdk/wire"
)

// Audience is the party that a token is for. Identifiers in the token are derived for it.
type Audience struct {
	ID            string `json:"id"`
	Sector        string `json:"sector"`
	PublicSubject bool   `json:"public_subject,omitempty"`
	StableAgents  bool   `json:"stable_agents,omitempty"`
	IsAgent       bool   `json:"is_agent,omitempty"`
}

// Is reports whether id names the audience: exactly, or as another spelling of its resource.
func (a Audience) Is(id string) bool { return id == a.ID || wire.SameResource(id, a.ID) }

// ClientAudience returns a client as an audience.
func ClientAudience(target client.Client) Audience {
	return Audience{
		ID: target.ID, Sector: target.Sector, IsAgent: target.IsAgent,
		PublicSubject: target.Metadata.SubjectType == client.PublicSubject,
		StableAgents:  target.Metadata.AgentSubjectType == client.PublicSubject,
	}
}

// AudienceOf returns the audience of a client's token for a checked resource,
// or for the client itself if resource is empty.
func (i *Issuer) AudienceOf(holder client.Client, resource string) Audience {
	audience := ClientAudience(holder)
	switch resource {
	case "":
	case i.URL:
		// The client's own sector: one for the issuer would be the same for all clients.
		audience.ID = i.URL
	default:
		key, _ := wire.ResourceKey(resource)
		listed, _ := i.Settings.Get().Resource(resource)
		audience = Audience{
			ID: resource, Sector: "resource:" + key, IsAgent: listed.IsAgent,
			StableAgents: listed.AgentSubjectType == client.PublicSubject,
		}
	}
	return audience
}

// Subject returns what an audience calls the owner.
func (i *Issuer) Subject(audience Audience) string {
	if audience.PublicSubject {
		return i.Keys.OwnerID()
	}
	return i.Keys.Pairwise(audience.Sector, i.Keys.OwnerID())
}

// agentID returns what an audience calls a session. Even a stable id is not the raw one.
func (i *Issuer) agentID(audience Audience, sessionID string) string {
	if audience.StableAgents {
		return i.Keys.Pairwise("stable:", sessionID)
	}
	return i.Keys.Pairwise(audience.Sector, sessionID)
}
