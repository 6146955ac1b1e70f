// Package display defines the display document: all that the owner is shown of
// a request. A decision names its digest and tokens are minted from it, so what
// was shown, approved and issued cannot drift apart.
//
// A stored document must keep its digest, so a new member has to be one that is
// left out of the JSON when it is empty.
package display

import (
	"slices"
	"time"

	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// Document describes one request.
type Document struct {
	Issuer         string              `json:"issuer"`
	RequestID      string              `json:"request_id"`
	Client         Client              `json:"client"`
	Agent          *AgentDescription   `json:"agent,omitempty"`     // nil without a verified Agent-Assertion
	Actors         []Actor             `json:"actors,omitempty"`    // that would act for the owner, the last one now
	TestUser       string              `json:"test_user,omitempty"` // whom a dev server signs in, in place of the owner
	BindingMessage string              `json:"binding_message,omitempty"`
	Capabilities   []Capability        `json:"capabilities"` // never empty; the first is the request's own
	Details        capability.Details  `json:"details,omitempty"`
	Project        string              `json:"project,omitempty"` // that a command or a tool is used in
	Effects        []Effect            `json:"effects,omitempty"` // of a command or a tool, with what matters most first
	Changes        []Change            `json:"changes,omitempty"` // to the settings
	Secret         *SecretChange       `json:"secret,omitempty"`
	Operation      *Operation          `json:"operation,omitempty"`
	Answers        []wire.Answer       `json:"answers,omitempty"` // to the questions in Details, once the owner has given them
	Scopes         []Scope             `json:"scopes,omitempty"`
	Resource       *Resource           `json:"resource,omitempty"`  // nil when the token is for the client itself
	Redirect       *Redirect           `json:"redirect,omitempty"`  // set when a browser waits for the answer
	UserCode       string              `json:"user_code,omitempty"` // set when a client of the device grant shows it too
	Abilities      []Ability           `json:"abilities,omitempty"`
	Defaults       []string            `json:"defaults,omitempty"` // what its agents may then do without asking
	Strength       capability.Strength `json:"strength"`
	ConfirmTwice   bool                `json:"confirm_twice,omitempty"` // in place of a passkey that the owner does not have
	Reason         string              `json:"reason,omitempty"`        // why the rules did not approve it
	Learnable      bool                `json:"learnable,omitempty"`     // a rule could let the like of it pass
	ExpiresAt      time.Time           `json:"expires_at"`
}

// Client is the program that asks.
type Client struct {
	ID         string `json:"id"`
	Name       string `json:"name"`
	Configured bool   `json:"configured,omitempty"` // the owner gave it this name
	Public     bool   `json:"public,omitempty"`     // it has no credentials
	Publisher  string `json:"publisher,omitempty"`  // the host that serves its metadata
	// Sector is the web host whose identifiers it gets, and Trackable says that it has opted out of pairwise ones.
	Sector       string `json:"sector,omitempty"`
	Trackable    bool   `json:"trackable,omitempty"`
	FirstContact bool   `json:"first_contact,omitempty"` // the owner has never approved it
}

// AgentDescription describes the session that signed the request. All but Tier and Attester is its own word.
type AgentDescription struct {
	wire.AgentDisplay
	Host     string `json:"host"`
	TaskID   string `json:"task_id,omitempty"` // by which the agent knows a receipt to be fresh
	Tier     string `json:"tier"`
	Attester string `json:"attester,omitempty"` // as the owner named it
}

// Actor is one link of a delegation chain.
type Actor struct {
	ID        string `json:"id"`
	Issuer    string `json:"issuer"`
	Profile   string `json:"profile,omitempty"`
	Name      string `json:"name"`
	Listed    bool   `json:"listed,omitempty"`  // the owner gave it this name
	VouchedBy string `json:"voucher,omitempty"` // the trusted issuer whose word it rests on
}

// Capability is an action that the request asks for.
type Capability struct {
	Name        string `json:"name"`
	Description string `json:"description"`
}

// Change is one difference that a proposal makes to the settings. Before is nil for an addition, After for a removal.
type Change struct {
	Place  string           `json:"place"`
	Before *strictjson.Node `json:"before,omitempty"`
	After  *strictjson.Node `json:"after,omitempty"`
}

// Scope is a requested scope. Meaning is empty when only the resource defines it.
type Scope struct {
	Name    string `json:"name"`
	Meaning string `json:"meaning,omitempty"`
}

// Resource is the API that the token is for.
type Resource struct {
	ID     string `json:"id"`
	New    bool   `json:"new,omitempty"`    // not in the owner's settings
	Peer   bool   `json:"peer,omitempty"`   // another server, or a trust domain
	Behind string `json:"behind,omitempty"` // the API that such a server guards
}

// Redirect is where the waiting browser takes the answer.
type Redirect struct {
	Place     string `json:"place"`
	Local     bool   `json:"local,omitempty"` // on this machine, where any program may be listening
	MatchCode string `json:"match_code"`      // which that browser shows too
}

// Ability is something lasting that an approval gives the client.
type Ability string

// The abilities.
const (
	Renew          Ability = "renew"           // it gets a refresh token
	RegisterAgents Ability = "register_agents" // its token can be exchanged for a bootstrap token
	Delegate       Ability = "delegate"        // its agent can hand a part of an operation to another
)

// Digest returns the SHA-256 of the document's RFC 8785 form, in base64url.
func (d Document) Digest() (string, error) { return strictjson.Digest(&d) }

// Who returns the name that the asker goes by.
func (d Document) Who() string {
	if d.Agent != nil {
		return d.Agent.Name
	}
	return d.Client.Name
}

// Purpose returns the request's own capability.
func (d Document) Purpose() Capability { return d.Capabilities[0] }

// ScopeNames returns the requested scopes.
func (d Document) ScopeNames() []string {
	names := make([]string, len(d.Scopes))
	for i, scope := range d.Scopes {
		names[i] = scope.Name
	}
	return names
}

// Gives reports whether approving the request gives an ability.
func (d Document) Gives(ability Ability) bool { return slices.Contains(d.Abilities, ability) }

// ReleasesIdentity reports whether approving the request has to unlock the owner's profile.
func (d Document) ReleasesIdentity() bool {
	return slices.ContainsFunc(d.ScopeNames(), capability.IsIdentityScope)
}

// IsConversation reports whether the request is an agent's question or plan.
func (d Document) IsConversation() bool {
	return slices.ContainsFunc(d.Capabilities, func(c Capability) bool { return capability.IsConversation(c.Name) })
}

// NeedsPasskey reports whether a click is too little to approve the request.
func (d Document) NeedsPasskey() bool {
	clickWillDo := d.Strength == capability.None || d.Strength == capability.Session // and not for a strength that is unknown
	return !clickWillDo || d.ReleasesIdentity()
}

// IsOneOff reports whether the request is for one action or one operation.
// Such an approval is redeemed once: it is not renewed, and logs nobody in.
func (d Document) IsOneOff() bool {
	switch {
	case d.Agent != nil: // a session signs for one action
		return true
	case d.Operation != nil, d.Secret != nil:
		return true
	case len(d.Details)+len(d.Changes) > 0: // which spell out the action
		return true
	}
	isAskedAsScope := func(c Capability) bool { return slices.Contains(d.ScopeNames(), c.Name) }
	return slices.ContainsFunc(d.Capabilities, isAskedAsScope)
}
