package settings

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/assent/assent/backend/client"
	"github.com/assent/assent/backend/outbound"
	"github.com/assent/assent/internal/jose"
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
	return slices.DeleteFunc(slices.Clone(s.Document.TrustedIssuers), func(i Issuer) bool { return !slices.Contains(i.Roles, role) })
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
	return s.checkActors()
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
