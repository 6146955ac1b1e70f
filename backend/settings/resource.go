package settings

import (
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/assent/assent/backend/capability"
	"github.com/assent/assent/backend/internal/outbound"
)

// Resource is an API that tokens may be meant for (RFC 8707).
type Resource struct {
	ID     string   `json:"id"`
	Scopes []string `json:"scopes,omitempty"`
}

// ResourceKey returns the spelling by which two resource identifiers are
// compared: scheme and host in lower case, and no lone trailing slash.
func ResourceKey(id string) (string, error) {
	address, err := url.Parse(id)
	if err != nil || !address.IsAbs() || len(id) > 2048 || strings.ContainsAny(id, "# ") || address.User != nil {
		return "", errors.New("must be an absolute URI without a fragment or credentials, such as https://shop.example")
	}
	address.Host = strings.ToLower(address.Host)
	if address.Path == "/" {
		address.Path = ""
	}
	return address.String(), nil
}

// IsLoopbackResource reports whether id is an HTTP address on this machine.
func IsLoopbackResource(id string) bool {
	address, err := outbound.ParseURL(id)
	return err == nil && outbound.IsLoopback(address)
}

// Resource returns the listed resource with the given ResourceKey.
func (s *Settings) Resource(key string) (Resource, bool) {
	resource, found := s.resources[key]
	return resource, found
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
		key, err := ResourceKey(resource.ID)
		if err != nil {
			return fmt.Errorf("resources[%d].id: %w", i, err)
		}
		if _, taken := s.resources[key]; taken {
			return fmt.Errorf("resources[%d].id: %q is defined twice", i, resource.ID)
		}
		for j, scope := range resource.Scopes {
			if parsed, err := capability.ParseScopes(scope); err != nil || !slices.Equal(parsed, []string{scope}) {
				return fmt.Errorf("resources[%d].scopes[%d]: %q must be one scope, in ASCII without spaces", i, j, scope)
			}
			if capability.IsReservedScope(scope) {
				return fmt.Errorf("resources[%d].scopes[%d]: agent:, proof: and identity. scopes are Assent's own", i, j)
			}
		}
		s.resources[key] = resource
	}
	return nil
}
