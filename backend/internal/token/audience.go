package token

import (
	"github.com/assent/assent/backend/client"
	"github.com/assent/assent/backend/settings"
)

// Audience is the party that a token is for. Identifiers in the token are derived for it.
type Audience struct {
	ID            string `json:"id"`
	Sector        string `json:"sector"`
	PublicSubject bool   `json:"public_subject,omitempty"`
}

// ClientAudience returns a client as an audience.
func ClientAudience(target client.Client) Audience {
	return Audience{ID: target.ID, Sector: target.Sector, PublicSubject: target.Metadata.SubjectType == client.PublicSubject}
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
		key, _ := settings.ResourceKey(resource)
		audience = Audience{ID: resource, Sector: "resource:" + key}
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
