package settings

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/assent/assent/backend/base/keys"
	"github.com/assent/assent/backend/base/outbound"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/sdk/wire"
)

// Resource is an API that tokens may be meant for (RFC 8707).
type Resource struct {
	ID     string   `json:"id"`
	Scopes []string `json:"scopes,omitempty"`
	// ClientID is the client that speaks for the resource at introspection.
	ClientID         string `json:"client_id,omitempty"`
	IsAgent          bool   `json:"agent,omitempty"`
	AgentSubjectType string `json:"agent_subject_type,omitempty"`
	// Algorithm signs its access tokens. Empty means EdDSA.
	Algorithm string `json:"access_token_signed_response_alg,omitempty"`
	// Account is the owner's id there, for the sub of an operation's token. AccountIssuers may name it in its place.
	Account        string   `json:"account,omitempty"`
	AccountIssuers []string `json:"account_issuers,omitempty"`
}

// Resource returns the listed resource with the given identifier.
func (s *Settings) Resource(id string) (Resource, bool) {
	key, _ := wire.ResourceKey(id)
	resource, found := s.resources[key]
	return resource, found
}

// AlgorithmFor returns what a resource has chosen to sign its tokens, or the empty
// string. The audience is the resource, or its client.
func (s *Settings) AlgorithmFor(audience string) string {
	if listed, found := s.Resource(audience); found {
		return listed.Algorithm
	}
	for _, listed := range s.Document.Resources {
		if listed.ClientID == audience && listed.Algorithm != "" {
			return listed.Algorithm
		}
	}
	return ""
}

// FindResource accepts the issuer, a listed resource, and, as new, any HTTP
// address on this machine. An error completes "the resource …".
func (s *Settings) FindResource(issuer, id string) (display.Resource, error) {
	if _, err := wire.ResourceKey(id); err != nil {
		return display.Resource{}, err
	}
	if wire.SameResource(id, issuer) {
		return display.Resource{ID: issuer}, nil
	}
	if listed, found := s.Resource(id); found {
		return display.Resource{ID: listed.ID}, nil
	}
	if address, err := outbound.ParseURL(id); err == nil && outbound.IsLoopback(address) {
		return display.Resource{ID: id, New: true}, nil
	}
	return display.Resource{}, errors.New("is neither on loopback nor in the owner's settings")
}

// ResourceScopes returns the scopes of all listed resources.
func (s *Settings) ResourceScopes() []string {
	var scopes []string
	for _, resource := range s.Document.Resources {
		scopes = append(scopes, resource.Scopes...)
	}
	slices.Sort(scopes)
	return slices.Compact(scopes)
}

func (s *Settings) indexResources() error {
	s.resources = map[string]Resource{}
	for i, resource := range s.Document.Resources {
		key, err := wire.ResourceKey(resource.ID)
		if err != nil {
			return fmt.Errorf("resources[%d].id: %w", i, err)
		}
		if _, taken := s.resources[key]; taken {
			return fmt.Errorf("resources[%d].id: %q is defined twice", i, resource.ID)
		}
		if !slices.Contains([]string{"", client.PairwiseSubject, client.PublicSubject}, resource.AgentSubjectType) {
			return fmt.Errorf("resources[%d].agent_subject_type: must be pairwise or public", i)
		}
		if resource.Algorithm != "" && !slices.Contains(keys.Algorithms(), resource.Algorithm) {
			return fmt.Errorf(
				"resources[%d].access_token_signed_response_alg: must be one of %s", i, strings.Join(keys.Algorithms(), ", "),
			)
		}
		for j, scope := range resource.Scopes {
			if !capability.IsOneScope(scope) {
				return fmt.Errorf("resources[%d].scopes[%d]: %.80q must be one scope, in ASCII without spaces", i, j, scope)
			}
			if capability.IsReservedScope(scope) {
				return fmt.Errorf("resources[%d].scopes[%d]: agent:, proof: and identity. scopes are Assent's own", i, j)
			}
		}
		s.resources[key] = resource
	}
	return nil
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
