package settings

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/assent/assent/backend/client"
	"github.com/assent/assent/backend/display"
	"github.com/assent/assent/sdk/wire"
)

// Actor is an agent or a workload that the owner names.
type Actor struct {
	ID         string `json:"id"`
	Issuer     string `json:"issuer,omitempty"`
	Name       string `json:"name,omitempty"`
	SubProfile string `json:"sub_profile,omitempty"`
	ClientID   string `json:"client_id,omitempty"` // the only client that may present it
	// MayActForOwner lets it join a chain, or start one, without a prompt.
	MayActForOwner bool `json:"may_act_for_owner,omitempty"`
}

// Actor returns the listed actor with the given id.
func (s *Settings) Actor(id string) (Actor, bool) {
	index := slices.IndexFunc(s.Document.Actors, func(actor Actor) bool { return actor.ID == id })
	if index < 0 {
		return Actor{}, false
	}
	return s.Document.Actors[index], true
}

func (s *Settings) checkActors() error {
	for i, actor := range s.Document.Actors {
		if actor.ID == "" || slices.ContainsFunc(s.Document.Actors[:i], func(other Actor) bool { return other.ID == actor.ID }) {
			return fmt.Errorf("actors[%d].id: is required, and must not repeat", i)
		}
		if err := client.CheckLabel(actor.Name); err != nil {
			return fmt.Errorf("actors[%d].name: %w", i, err)
		}
		if err := wire.CheckProfile(actor.SubProfile); err != nil {
			return fmt.Errorf("actors[%d].%w", i, err)
		}
	}
	return nil
}

// Domain returns the issuer's trust domain as a bare name.
func (i Issuer) Domain() string {
	if _, name, isURI := strings.Cut(i.TrustDomain, "://"); isURI {
		return strings.TrimSuffix(name, "/")
	}
	return i.TrustDomain
}

// Covers reports whether an id is a URI in the issuer's trust domain. Only a web address can be in a subdomain of it.
func (i Issuer) Covers(id string) bool {
	address, err := url.Parse(id)
	return err == nil && i.Domain() != "" && address.User == nil &&
		(address.Host == i.Domain() || address.Scheme == "https" && strings.HasSuffix(address.Host, "."+i.Domain()))
}

// IssuerCovering returns the issuer of workload credentials whose trust domain holds an id.
func (s *Settings) IssuerCovering(id string) (Issuer, bool) {
	for _, issuer := range s.IssuersFor(RoleWorkload) {
		if issuer.Covers(id) {
			return issuer, true
		}
	}
	return Issuer{}, false
}

// Governs reports whether an issuer is an authority over an actor's id.
func (s *Settings) Governs(issuer Issuer, id string) bool {
	listed, _ := s.Actor(id)
	return issuer.TrustDomain == "" || issuer.Covers(id) || listed.Issuer == issuer.ID
}

// Vouches reports whether an issuer's word for an actor, in a role, still counts.
func (s *Settings) Vouches(id, role, actorID string) bool {
	return slices.ContainsFunc(s.IssuersFor(role), func(issuer Issuer) bool {
		return issuer.ID == id && (role != RoleWorkload || s.Governs(issuer, actorID))
	})
}

// NamesOwner reports whether an issuer is trusted in a role, with this account as the owner's.
func (s *Settings) NamesOwner(id, role, account string) bool {
	return slices.ContainsFunc(s.IssuersFor(role), func(issuer Issuer) bool { return issuer.ID == id && issuer.OwnerSub == account })
}

// IsTrustDomain reports whether an id names the trust domain of a trusted issuer.
func (s *Settings) IsTrustDomain(id string) bool {
	return slices.ContainsFunc(s.Document.TrustedIssuers, func(issuer Issuer) bool {
		domain := issuer.Domain()
		return domain != "" && slices.Contains([]string{domain, "spiffe://" + domain, "https://" + domain}, id)
	})
}

// FindPeer accepts what a JWT grant or a transaction token can be for: a trusted issuer or an
// endpoint of it, a trust domain, or any resource but this server. An error completes "the audience …".
func (s *Settings) FindPeer(self, id string) (display.Resource, error) {
	if wire.SameResource(id, self) || strings.HasPrefix(id, self+"/") {
		return display.Resource{}, errors.New("is this server, which does not redeem its own grants")
	}
	if listed, found := s.Resource(id); found {
		return display.Resource{ID: listed.ID, Peer: true}, nil
	}
	for _, issuer := range s.Document.TrustedIssuers {
		base := strings.TrimSuffix(issuer.ID, "/")
		if id == base || id == base+"/" {
			return display.Resource{ID: issuer.ID, Peer: true}, nil
		}
		if strings.HasPrefix(id, base+"/") || s.IsTrustDomain(id) {
			return display.Resource{ID: id, Peer: true}, nil
		}
	}
	found, err := s.FindResource(self, strings.TrimSuffix(id, "/"))
	found.Peer = true
	return found, err
}

// IdentityLevel rates a trusted issuer's word for an agent. An identity provider's
// is an enterprise identity, unless the agent has a workload's kind of id.
func (s *Settings) IdentityLevel(voucher, id string) int {
	scheme, _, _ := strings.Cut(id, "://")
	isProvider := slices.ContainsFunc(s.IssuersFor(RoleIDToken), func(issuer Issuer) bool { return issuer.ID == voucher })
	if isProvider && !slices.Contains([]string{"spiffe", "wimse", "wit"}, scheme) {
		return wire.IdentityEnterprise
	}
	return wire.IdentityWorkload
}
