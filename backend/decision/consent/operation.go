package consent

import (
	"cmp"
	"context"
	"encoding/json"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/backend/base/endpoint"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/callers/actor"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/internal/evidence"
	"github.com/assent/assent/internal/rego"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/wire"
)

// Proposal asks for an operation. Its parties have been verified, and its policy has not.
type Proposal struct {
	Provenance
	Policy         *wire.Policy    `json:"policy,omitempty"`
	Actions        []string        `json:"actions,omitempty"`
	Lifetime       time.Duration   `json:"lifetime"`
	Levels         wire.Deployment `json:"levels"`
	Account        string          `json:"account,omitempty"` // that a delegation inherits
	AsksToDelegate bool            `json:"asks_to_delegate,omitempty"`
	// Enrolled means that the owner has let the agent in before, or trusts whoever vouches for it.
	Enrolled bool `json:"enrolled,omitempty"`
}

// Binding is an identity provider's word for the owner's account at an application.
type Binding struct {
	App     string `json:"app"`
	Account string `json:"user_id"`
}

// Provenance is what an operation's token is made from, besides its document.
type Provenance struct {
	Spelling evidence.Spelling `json:"spelling"`
	Chain    actor.Chain       `json:"chain,omitempty"`
	Origin   Origin            `json:"origin,omitzero"`
	Key      string            `json:"key,omitempty"` // the thumbprint that the token must be bound to
	// ParentID is the token that a delegation comes from, and Holder the client that it goes to, if it goes to one.
	ParentID string `json:"parent_id,omitempty"`
	Holder   string `json:"holder,omitempty"`
	// User is the subject of the user's token, if one came.
	User    string   `json:"user,omitempty"`
	Binding *Binding `json:"binding,omitempty"`
	// The rest is the agent's word: on where it runs, and on how its proposal came from the owner's instruction.
	Device    string `json:"device,omitempty"`
	Prompt    string `json:"prompt,omitempty"`
	Expansion string `json:"expansion,omitempty"`
}

// Origin is the token that a grant began with, if it began with none of the owner's approvals here.
type Origin struct {
	// Issuer, in Role, named the owner as Subject. It is empty for this server's own ID token.
	Issuer  string `json:"issuer,omitempty"`
	Role    string `json:"role,omitempty"`
	Subject string `json:"subject,omitempty"`
	Profile string `json:"profile,omitempty"`
	Login   string `json:"login,omitempty"` // the grant that such an ID token is from
}

// proposeOperation completes a draft whose capabilities are known.
func (d *Draft) proposeOperation(current *settings.Settings, proposed *Proposal) error {
	shown := &d.document
	isPolicy := func(asked display.Capability) bool { return asked.Name == wire.RegoPolicy }
	if slices.Contains(shown.ScopeNames(), wire.RegoPolicy) {
		return httpapi.Refuse(wire.InvalidScope, "%s is no scope; send the policy as policy_proposal", wire.RegoPolicy)
	}
	if proposed == nil {
		if slices.ContainsFunc(shown.Capabilities, isPolicy) {
			return httpapi.Refuse(wire.InvalidAuthorizationDetails, "a policy is proposed by PAR, CIBA or a JWT grant")
		}
		return nil
	}
	own, _ := current.Capabilities.Find(wire.RegoPolicy)
	if !shown.IsOneOff() { // then request_approval is there only for want of another
		shown.Capabilities = slices.DeleteFunc(shown.Capabilities, func(asked display.Capability) bool {
			return asked.Name == capability.RequestApproval
		})
	}
	shown.Capabilities = slices.Insert(slices.DeleteFunc(shown.Capabilities, isPolicy), 0, display.Capability{
		Name: own.Name, Description: own.Description,
	})
	shown.Strength, shown.Actors = capability.Max(shown.Strength, capability.Session), proposed.Chain.Shown()
	shown.Operation = &display.Operation{
		Levels: proposed.Levels, LifetimeSec: int(proposed.Lifetime.Seconds()), Account: proposed.Account,
		Delegated: proposed.ParentID != "", AsksToDelegate: proposed.AsksToDelegate,
	}
	d.provenance, d.standing = &proposed.Provenance, shown.Operation.Delegated && proposed.Enrolled

	told := statement{settings: current, shown: shown, proposed: proposed}
	if err := told.readPolicy(); err != nil {
		return err
	}
	if !shown.Operation.Delegated {
		shown.Operation.Account, told.accountIsHearsay = proposed.accountAt(current, shown.Resource)
	}
	shown.Operation.Statement = told.lines()
	if told.needsPasskey() {
		shown.Strength = capability.Biometric
	}
	switch {
	case proposed.Levels.Token != wire.TokenRuntime:
		shown.Capabilities[0].Description = "Issue a token"
	case proposed.Policy == nil && !shown.Operation.Delegated:
		shown.Capabilities[0].Description = "Let an agent act for you"
	}
	return nil
}

func (s *statement) readPolicy() error {
	written := s.proposed.Policy
	if written == nil {
		return nil
	}
	compiled, err := rego.Compile(written.Content, written.EntryPoint)
	if err != nil {
		return httpapi.Invalid("the policy: %v", err)
	}
	s.reading = new(compiled.Read())
	id := secret.New()
	policy := &display.Policy{Source: written.Content, Syntax: s.reading.Syntax, Context: written.Context, Fields: s.reading.Fields, Ref: wire.PolicyRef{
		ID: id, Hash: wire.PolicyHash(written.Content), Endpoint: s.shown.Issuer + endpoint.Policies + "/" + id,
		EntryPoint: cmp.Or(written.EntryPoint, rego.DefaultEntryPoint), Actions: s.proposed.Actions,
	}}
	if policy.Context != nil {
		policy.Ref.ContextHash = wire.PolicyHash(string(policy.Context))
	}
	s.shown.Operation.Policy = policy
	return nil
}

// accountAt honours a binding only for the resource that it names. If the settings
// say nothing of that resource's accounts, it is hearsay, and takes a passkey.
func (p Provenance) accountAt(current *settings.Settings, resource *display.Resource) (account string, isHearsay bool) {
	if resource == nil {
		return "", false
	}
	listed, _ := current.Resource(resource.ID)
	address, err := url.Parse(resource.ID)
	trusted := slices.Contains(listed.AccountIssuers, p.Origin.Issuer)
	isForResource := p.Binding != nil && err == nil && namesHost(p.Binding.App, address)
	settingsDecide := listed.AccountIssuers != nil || listed.Account != "" // then only the issuers that they list count
	if !isForResource || settingsDecide && !trusted {
		return listed.Account, false
	}
	return p.Binding.Account, !trusted
}

// LostAccount reports whether the settings no longer bear out the account on an operation's card.
func (p *Provenance) LostAccount(current *settings.Settings, shown display.Document) bool {
	if p == nil || shown.Operation.Delegated { // which stands or falls with its parent
		return false
	}
	account, isHearsay := p.accountAt(current, shown.Resource)
	isAnother := account != shown.Operation.Account
	becameHearsay := isHearsay && !shown.NeedsPasskey() // which a click is too little for
	return isAnother || becameHearsay
}

func namesHost(app string, address *url.URL) bool {
	app = strings.ToLower(app)
	return slices.Contains([]string{app, "api." + app}, strings.ToLower(address.Hostname())) ||
		strings.EqualFold(address.Host, app)
}

// Delegating returns the request as it reads if the owner lets the agent delegate, and whether that is on offer.
// It has a digest of its own, so a decision that names that digest has made the choice.
func (r Request) Delegating() (_ Request, offered bool) {
	operation := r.Document.Operation
	switch {
	case operation == nil:
		return r, false
	case operation.Delegated: // its parent has settled that
		return r, false
	case operation.Levels.Token != wire.TokenRuntime: // a token that the owner issues is not handed on
		return r, false
	case operation.Policy == nil: // there is no evidence for a delegation to rest on
		return r, false
	case r.Document.Gives(display.Delegate): // the choice has been made
		return r, false
	}
	chosen := *operation
	chosen.Statement = append(slices.Clip(chosen.Statement), display.Line{Kind: display.Note, Text: DelegationSentence})
	r.Document.Operation, r.Document.Abilities = &chosen, append(slices.Clip(r.Document.Abilities), display.Delegate)
	var err error
	r.Digest, err = r.Document.Digest()
	return r, err == nil
}

// AsShown returns the form of the request that has the given digest, or else the request itself.
func (r Request) AsShown(digest string) Request {
	if chosen, offered := r.Delegating(); offered && chosen.Digest == digest {
		return chosen
	}
	return r
}

// ScriptedApproval returns the decision that gives a request all that it asks for.
func (r Request) ScriptedApproval() Decision {
	if chosen, offered := r.Delegating(); offered && r.Document.Operation.AsksToDelegate {
		r = chosen
	}
	return Decision{Method: Scripted, Digest: r.Digest, Answers: r.scriptedAnswers()}
}

// TryPolicy judges a sample input as a resource server would.
func (s *Service) TryPolicy(ctx context.Context, request Request, input json.RawMessage) (rego.Verdict, error) {
	if request.Document.Operation == nil || request.Document.Operation.Policy == nil {
		return rego.Verdict{}, httpapi.NotFound("this request has no policy")
	}
	shown := request.Document.Operation.Policy
	terms, err := rego.NewTerms(shown.Ref, wire.Policy{Content: shown.Source, Context: shown.Context})
	if err != nil {
		return rego.Verdict{}, err
	}
	verdict, err := terms.Judge(ctx, input, s.Clock.Wall())
	if err != nil {
		return rego.Verdict{}, httpapi.Invalid("this input cannot be judged: %v", err)
	}
	return verdict, nil
}
