package consent

import (
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/backend/agent"
	"github.com/assent/assent/backend/capability"
	"github.com/assent/assent/backend/client"
	"github.com/assent/assent/backend/display"
	"github.com/assent/assent/backend/httpapi"
	"github.com/assent/assent/backend/settings"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/wire"
)

// MaxLifetime is how long a request lives unless its client wants less.
const MaxLifetime = 10 * time.Minute

// Ask is a request as a front door received it, not yet checked.
type Ask struct {
	Client         client.Client
	BindingMessage string
	Scope          string
	Details        string // authorization_details
	Resource       string
	ACRValues      string
	Lifetime       time.Duration // zero for MaxLifetime
}

// Draft is an Ask that has passed every check that needs no store.
type Draft struct {
	client   client.Client
	document display.Document
	lifetime time.Duration
}

// Prepare checks an Ask. It is the costly part, so call it outside the transaction.
func (s *Service) Prepare(ask Ask) (Draft, error) {
	current := s.Settings.Get()
	if err := wire.CheckBindingMessage(ask.BindingMessage); err != nil {
		return Draft{}, httpapi.Refuse(wire.InvalidBindingMessage, "binding_message %v", err)
	}
	resource, err := describeResource(current, s.Issuer, ask.Resource)
	if err != nil {
		return Draft{}, err
	}
	scopes, err := describeScopes(current, ask, resource)
	if err != nil {
		return Draft{}, err
	}
	details, err := current.Capabilities.ParseDetails(ask.Details)
	if err != nil {
		return Draft{}, httpapi.Refuse(wire.InvalidAuthorizationDetails, "%v", err)
	}
	strength, err := strengthAskedFor(ask.ACRValues)
	if err != nil {
		return Draft{}, err
	}
	document := display.Document{
		Issuer: s.Issuer, RequestID: secret.New(), BindingMessage: ask.BindingMessage,
		Details: details, Scopes: scopes, Resource: resource, Strength: strength,
		Client: display.Client{
			ID: ask.Client.ID, Name: ask.Client.Name(), Configured: ask.Client.Configured,
			Public: ask.Client.IsPublic(), FirstContact: !ask.Client.IsKnown(),
		},
	}
	for _, needed := range current.Capabilities.Needed(document.ScopeNames(), details) {
		document.Capabilities = append(document.Capabilities, display.Capability{Name: needed.Name, Description: needed.Description})
		document.Strength = capability.Max(document.Strength, needed.Strength)
	}
	if ask.Lifetime <= 0 || ask.Lifetime > MaxLifetime {
		ask.Lifetime = MaxLifetime
	}
	return Draft{client: ask.Client, document: document, lifetime: ask.Lifetime}, nil
}

func strengthAskedFor(acrValues string) (capability.Strength, error) {
	values := strings.Fields(acrValues)
	switch {
	case slices.Contains(values, wire.ACRBiometric):
		return capability.Biometric, nil
	case slices.Contains(values, wire.ACRSession):
		return capability.Session, nil
	case len(values) == 0 || slices.Contains(values, wire.ACRNone):
		return capability.None, nil
	}
	return "", httpapi.Refuse("interaction_required", "no value in acr_values can be met; there are %s and %s", wire.ACRSession, wire.ACRBiometric)
}

func describeResource(current *settings.Settings, issuer, id string) (*display.Resource, error) {
	if id == "" {
		return nil, nil
	}
	key, err := settings.ResourceKey(id)
	if err != nil {
		return nil, httpapi.Refuse(wire.InvalidTarget, "resource %v", err)
	}
	switch listed, isListed := current.Resource(key); {
	case key == issuer:
		return &display.Resource{ID: issuer}, nil
	case isListed:
		return &display.Resource{ID: listed.ID}, nil
	case settings.IsLoopbackResource(id):
		return &display.Resource{ID: id, New: true}, nil
	}
	return nil, httpapi.Refuse(wire.InvalidTarget, "the resource %s is neither on loopback nor in the owner's settings", id)
}

func describeScopes(current *settings.Settings, ask Ask, resource *display.Resource) ([]display.Scope, error) {
	names, err := capability.ParseScopes(ask.Scope)
	if err != nil {
		return nil, httpapi.Refuse(wire.InvalidScope, "%v", err)
	}
	var scopes []display.Scope
	for _, name := range names {
		scope := display.Scope{Name: name, Meaning: current.Capabilities.Meaning(name)}
		switch {
		case strings.HasPrefix(name, "agent:"):
			return nil, httpapi.Refuse(wire.InvalidScope, "%s cannot be asked of the owner; bootstrap scopes come from a token exchange", name)
		case scope.Meaning == "" && !isResourceScope(current, resource, name):
			return nil, httpapi.Refuse(wire.InvalidScope, "the scope %s is defined neither by this server nor by the resource", name)
		case !ask.Client.MayAskFor(name):
			return nil, httpapi.Refuse(wire.InvalidScope, "the owner's settings do not give this client the scope %s", name)
		}
		scopes = append(scopes, scope)
	}
	return scopes, nil
}

func isResourceScope(current *settings.Settings, resource *display.Resource, scope string) bool {
	if resource == nil {
		return slices.Contains(current.ResourceScopes(), scope)
	}
	if resource.New {
		return !capability.IsReservedScope(scope)
	}
	key, _ := settings.ResourceKey(resource.ID) // it has been checked
	listed, _ := current.Resource(key)
	return slices.Contains(listed.Scopes, scope)
}

// request completes the draft with what only the transaction knows.
func (d Draft) request(caller *agent.Caller, now time.Time) Request {
	request := Request{Document: d.document, State: Pending, CreatedAt: now}
	document := &request.Document
	document.ExpiresAt = now.Add(d.lifetime).Truncate(time.Millisecond)
	if caller != nil {
		request.Agent = &Agent{SessionID: caller.Session.ID, HostID: caller.Host.ID, TaskID: caller.TaskID, TaskHash: caller.TaskHash}
		document.Agent = &display.Agent{AgentDisplay: caller.Session.Display, Host: caller.Host.Name, Tier: caller.Host.Tier}
		return request
	}
	// An approval of one action, or of one look at personal data, is spent once.
	oneOff := len(document.Details) > 0 || slices.ContainsFunc(document.ScopeNames(), capability.IsIdentityScope)
	if d.client.Uses(wire.GrantRefreshToken) && !oneOff {
		document.Abilities = append(document.Abilities, display.Renew)
	}
	if d.client.Uses(wire.GrantTokenExchange) {
		document.Abilities = append(document.Abilities, display.RegisterAgents)
	}
	return request
}
