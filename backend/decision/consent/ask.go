package consent

import (
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/callers/agent"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/wire"
)

// MaxLifetime is how long a request lives unless its client wants less.
const MaxLifetime = 10 * time.Minute

// Ask is a request as an endpoint received it, not yet checked.
type Ask struct {
	Client         client.Client
	BindingMessage string
	Scope          string
	Details        string // authorization_details
	Resource       string
	ACRValues      string
	TestUser       string // a login hint in the settings; empty for the owner
	Redirect       *display.Redirect
	UserCode       string        // which a client of the device grant shows
	Lifetime       time.Duration // zero for MaxLifetime
	// Lenient means that a scope which no approval could give is left out, and not refused.
	Lenient bool

	Actors []display.Actor
	Peer   *display.Resource // in place of Resource
	// Standing means that the last actor has a right to act for the owner, which can spare them a plain prompt.
	Standing bool
	// Once means that the approval gives no refresh token and no login.
	Once bool

	Proposal *Proposal // which sets Actors and Standing itself
}

// Draft is an Ask that has passed every check that needs no store.
type Draft struct {
	client         client.Client
	document       display.Document
	lifetime       time.Duration
	settings       *settings.Revision
	provenance     *Provenance
	ticket         Ticket
	standing, once bool
}

// Document returns as much of the display document as the Ask has settled.
func (d Draft) Document() display.Document { return d.document }

// WithTicket returns the draft of a request whose client polls.
func (d Draft) WithTicket(ticket Ticket) Draft {
	d.ticket = ticket
	return d
}

// Prepare checks an Ask. It is the costly part, so call it outside the transaction.
func (s *Service) Prepare(ask Ask) (_ Draft, err error) {
	current := s.Settings.Get()
	if err := wire.CheckBindingMessage(ask.BindingMessage); err != nil {
		return Draft{}, httpapi.Refuse(wire.InvalidBindingMessage, "binding_message %v", err)
	}
	if ask.Lifetime <= 0 || ask.Lifetime > MaxLifetime {
		ask.Lifetime = MaxLifetime
	}
	draft := Draft{client: ask.Client, lifetime: ask.Lifetime, standing: ask.Standing, once: ask.Once, document: display.Document{
		Issuer: s.Issuer, RequestID: secret.Ordered(), Client: describeClient(ask.Client), BindingMessage: ask.BindingMessage,
		Redirect: ask.Redirect,
		Actors:   ask.Actors, Resource: ask.Peer, TestUser: ask.TestUser, UserCode: ask.UserCode,
	}}
	document := &draft.document
	if ask.Resource != "" {
		resource, err := current.FindResource(s.Issuer, ask.Resource)
		if err != nil {
			return Draft{}, httpapi.Refuse(wire.InvalidTarget, "the resource %v", err)
		}
		document.Resource = &resource
	}
	if document.Scopes, err = describeScopes(current, ask, document.Resource); err != nil {
		return Draft{}, err
	}
	document.Strength = strengthAskedFor(ask.ACRValues)
	if !ask.Once && ask.Proposal == nil {
		if proposes, err := draft.proposeToServer(current, ask.Details); proposes {
			return draft, err
		}
	}
	if document.Details, err = current.Capabilities.ParseDetails(ask.Details); err != nil {
		return Draft{}, httpapi.Refuse(wire.InvalidAuthorizationDetails, "%v", err)
	}
	for _, needed := range current.Capabilities.Needed(document.ScopeNames(), document.Details) {
		document.Capabilities = append(document.Capabilities, display.Capability{
			Name: needed.Name, Description: needed.Description,
		})
	}
	if document.ReleasesIdentity() { // whatever the owner has made of read_profile
		document.Strength = capability.Max(document.Strength, capability.Session)
	}
	if err := describeConversation(document, ask); err != nil {
		return Draft{}, err
	}
	err = draft.proposeOperation(current, ask.Proposal)
	return draft, err
}

func describeClient(asker client.Client) display.Client {
	return display.Client{
		ID: asker.ID, Name: asker.Name(), Configured: asker.Configured, Public: asker.IsPublic(),
		FirstContact: !asker.IsKnown(),
		Sector:       asker.SharedSector(), Publisher: asker.Publisher(),
		Trackable: asker.Metadata.SubjectType == client.PublicSubject ||
			asker.Metadata.AgentSubjectType == client.PublicSubject,
	}
}

// strengthAskedFor ignores values that it does not know, since acr_values
// are voluntary. The token's acr says what was met.
func strengthAskedFor(acrValues string) capability.Strength {
	values := strings.Fields(acrValues)
	switch {
	case slices.Contains(values, wire.ACRBiometric):
		return capability.Biometric
	case slices.Contains(values, wire.ACRSession):
		return capability.Session
	}
	return capability.None
}

// request completes the draft with what only the transaction knows.
func (d Draft) request(signer *agent.Caller, now time.Time) Request {
	request := Request{
		Document: d.document, Settings: d.settings, Provenance: d.provenance, Ticket: d.ticket, State: Pending, CreatedAt: now,
	}
	document := &request.Document
	expiresAt := now.Add(d.lifetime)
	if signer != nil {
		request.Agent = &AgentRef{
			SessionID: signer.Session.ID, HostID: signer.Host.ID, TaskID: signer.TaskID, TaskHash: signer.TaskHash,
		}
		document.Agent = &display.AgentDescription{
			AgentDisplay: signer.Session.Display, Host: signer.Host.Name, TaskID: signer.TaskID, Tier: signer.Tier,
			Attester: signer.Attester,
		}
		// An approval after the session's end would be void, so the owner is not asked for one.
		expiresAt = slices.MinFunc([]time.Time{expiresAt, signer.Session.MaxExpiresAt}, time.Time.Compare)
	}
	document.ExpiresAt = expiresAt.Truncate(time.Millisecond)

	if d.mayRenew(*document) {
		document.Abilities = append(document.Abilities, display.Renew)
	} else {
		document.Scopes = slices.DeleteFunc(slices.Clone(document.Scopes), func(scope display.Scope) bool {
			return scope.Name == wire.ScopeOfflineAccess
		})
	}
	if d.mayRegisterAgents(*document) {
		document.Abilities = append(document.Abilities, display.RegisterAgents)
	}
	return request
}

// mayRenew reports whether the approval comes with a refresh token.
func (d Draft) mayRenew(shown display.Document) bool {
	mayBeMCP := shown.Redirect != nil && shown.Resource != nil && shown.Actors == nil
	switch {
	case d.once, shown.IsOneOff(): // the approval is for one token
		return false
	case !d.client.Uses(wire.GrantRefreshToken): // the client has not registered for one
		return false
	case shown.ReleasesIdentity(): // each release takes a passkey of its own
		return false
	case mayBeMCP: // it has to ask, since some MCP clients cannot step up while they hold a refresh token
		return slices.Contains(shown.ScopeNames(), wire.ScopeOfflineAccess)
	}
	return true
}

// mayRegisterAgents reports whether the approval is a login, which its client can exchange for a bootstrap token.
func (d Draft) mayRegisterAgents(shown display.Document) bool {
	switch {
	case d.once, shown.IsOneOff(): // the approval is for one token
		return false
	case !d.client.Uses(wire.GrantTokenExchange): // the client could not make the exchange
		return false
	case shown.Actors != nil: // the token is for an actor, and not for the client itself
		return false
	}
	return shown.Resource == nil || shown.Resource.ID == shown.Issuer // another server must not be handed a login
}
