package settings

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/assent/assent/backend/base/outbound"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

// What an issuer can be trusted for.
const (
	RoleIDToken     = "id_token"
	RoleWorkload    = "workload"    // workloads' credentials, as actors and as clients
	RoleAttestation = "attestation" // hosts' and clients' keys
	RoleGrant       = "grant"       // JWT grants, access tokens and transaction tokens for the owner
)

// Roles lists them.
var Roles = []string{RoleIDToken, RoleWorkload, RoleAttestation, RoleGrant}

// Issuer is an outside party whose signatures the owner trusts, in the given roles.
type Issuer struct {
	ID          string          `json:"issuer"`
	Name        string          `json:"name,omitempty"`
	JWKS        json.RawMessage `json:"jwks,omitempty"`
	JWKSURI     string          `json:"jwks_uri,omitempty"`
	Roles       []string        `json:"roles"`
	TrustDomain string          `json:"trust_domain,omitempty"`
	OwnerSub    string          `json:"owner_sub,omitempty"`
}

// Label returns what to call the issuer.
func (i Issuer) Label() string { return cmp.Or(i.Name, i.ID) }

// IssuersFor returns the issuers that are trusted in a role.
func (s *Settings) IssuersFor(role string) []Issuer {
	return slices.DeleteFunc(slices.Clone(s.Document.TrustedIssuers), func(i Issuer) bool {
		return !slices.Contains(i.Roles, role)
	})
}

func (s *Settings) checkIssuers() error {
	for i, issuer := range s.Document.TrustedIssuers {
		if slices.ContainsFunc(s.Document.TrustedIssuers[:i], func(other Issuer) bool { return other.ID == issuer.ID }) {
			return fmt.Errorf("trusted_issuers[%d].issuer: %q is defined twice", i, issuer.ID)
		}
		if err := issuer.check(); err != nil {
			return fmt.Errorf("trusted_issuers[%d].%w", i, err)
		}
	}
	return nil
}

func (i Issuer) check() error {
	unknownRole := slices.ContainsFunc(i.Roles, func(role string) bool { return !slices.Contains(Roles, role) })
	switch {
	case i.ID == "":
		return errors.New("issuer: is required")
	case client.CheckLabel(i.Name) != nil:
		return fmt.Errorf("name: %w", client.CheckLabel(i.Name))
	case len(i.Roles) == 0 || unknownRole:
		return fmt.Errorf("roles: must be some of %s", strings.Join(Roles, ", "))
	case (i.JWKS == nil) == (i.JWKSURI == ""):
		return errors.New("jwks: give either this or jwks_uri")
	case i.JWKS != nil:
		if _, err := jose.ParseKeySet(i.JWKS); err != nil {
			return fmt.Errorf("jwks: %w", err)
		}
	default:
		if address, err := outbound.ParseURL(i.JWKSURI); err != nil || outbound.IsLoopback(address) {
			return errors.New("jwks_uri: must be an https URL on the internet; put a local issuer's keys in jwks")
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
	if err != nil || i.Domain() == "" {
		return false
	}
	hasUser := address.User != nil // which could pass for the host, to a reader
	isDomain := address.Host == i.Domain()
	isWebSubdomain := address.Scheme == "https" && strings.HasSuffix(address.Host, "."+i.Domain())
	return !hasUser && (isDomain || isWebSubdomain)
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
	return slices.ContainsFunc(s.IssuersFor(role), func(issuer Issuer) bool {
		return issuer.ID == id && issuer.OwnerSub == account
	})
}

// IsTrustDomain reports whether an id names the trust domain of a trusted issuer.
func (s *Settings) IsTrustDomain(id string) bool {
	return slices.ContainsFunc(s.Document.TrustedIssuers, func(issuer Issuer) bool {
		domain := issuer.Domain()
		return domain != "" && slices.Contains([]string{domain, "spiffe://" + domain, "https://" + domain}, id)
	})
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
