package consent

import (
	"cmp"
	"slices"
	"strings"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/sdk/wire"
)

// describeScopes returns the scopes that a card shows, which are all that its approval grants.
func describeScopes(current *settings.Settings, ask Ask, resource *display.Resource) ([]display.Scope, error) {
	names, err := capability.ParseScopes(ask.Scope)
	if err != nil {
		return nil, httpapi.Refuse(wire.InvalidScope, "%v", err)
	}
	if ask.Lenient && ask.Proposal == nil { // a policy is written for exactly its scopes
		if names, err = withoutIgnored(current, ask.Client, resource, names); err != nil {
			return nil, err
		}
	}
	var scopes []display.Scope
	for _, name := range names {
		if err := checkGrantable(current, resource, name); err != nil {
			return nil, err
		}
		if !ask.Client.MayAskFor(name) {
			return nil, httpapi.Refuse(wire.InvalidScope, "the owner's settings do not give this client the scope %s", name)
		}
		scopes = append(scopes, display.Scope{Name: name, Meaning: current.Capabilities.Meaning(name)})
	}
	return scopes, nil
}

// WithoutIgnoredScopes returns a scope parameter as a lenient request for the resource would be read.
// It is for a client that repeats its first request's scopes when it refreshes.
func (s *Service) WithoutIgnoredScopes(
	asker client.Client, resource *display.Resource, parameter string,
) (string, error) {
	names, err := capability.ParseScopes(parameter)
	if err != nil {
		return "", httpapi.Refuse(wire.InvalidScope, "%v", err)
	}
	names, err = withoutIgnored(s.Settings.Get(), asker, resource, names)
	return strings.Join(names, " "), err
}

// withoutIgnored leaves out the scopes that no approval could give (RFC 6749 section 3.3).
func withoutIgnored(
	current *settings.Settings, asker client.Client, resource *display.Resource, names []string,
) ([]string, error) {
	// A client that copies scopes_supported wants to sign in. It does not mean to
	// buy something, or to read the owner's profile.
	isCopy := capability.ListsAllSupported(names)
	var kept []string
	var firstCause error
	for _, name := range names {
		cause := checkGrantable(current, resource, name)
		isAction := current.Capabilities.OfScope(name) != ""
		switch {
		case cause != nil:
			firstCause = cmp.Or(firstCause, cause)
		case isCopy && (isAction || !asker.MayAskFor(name)):
			firstCause = cmp.Or[error](firstCause, httpapi.Refuse(
				wire.InvalidScope, "this client can be given none of these scopes",
			))
		default:
			kept = append(kept, name)
		}
	}
	// A token response without a scope would say that all were granted. offline_access may yet be dropped.
	isNoneLeft := !slices.ContainsFunc(kept, func(name string) bool { return name != wire.ScopeOfflineAccess })
	if isNoneLeft {
		return kept, firstCause
	}
	return kept, nil
}

// checkGrantable refuses a scope that the owner cannot be asked for.
func checkGrantable(current *settings.Settings, resource *display.Resource, name string) error {
	switch {
	case strings.HasPrefix(name, "agent:"):
		return httpapi.Refuse(
			wire.InvalidScope, "%s cannot be asked of the owner; bootstrap scopes come from a token exchange", name,
		)
	case capability.IsConversation(name), capability.UsesSecret(name):
		return httpapi.Refuse(wire.InvalidScope, "%s is no scope; send it in authorization_details", name)
	case current.Capabilities.Meaning(name) == "" && !isResourceScope(current, resource, name):
		return httpapi.Refuse(wire.InvalidScope, "the scope %s is defined neither by this server nor by the resource", name)
	}
	return nil
}

func isResourceScope(current *settings.Settings, resource *display.Resource, scope string) bool {
	if resource == nil {
		return slices.Contains(current.ResourceScopes(), scope)
	}
	listed, found := current.Resource(resource.ID)
	if resource.New || resource.Peer && (!found || listed.Scopes == nil) {
		return !capability.IsReservedScope(scope)
	}
	return slices.Contains(listed.Scopes, scope)
}
