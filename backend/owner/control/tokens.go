package control

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/actor"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/internal/evidence"
	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/sdk/wire"
)

// MaxTokenDays bounds the life of a token that the owner issues.
const MaxTokenDays = 365

var thumbprintSyntax = memo.MustCompile(`^([A-Za-z0-9_-]{43})?$`)

// NewToken describes a token that the owner wants to issue: of level B with a policy, and of level A without.
type NewToken struct {
	Name     string `json:"name"`
	Resource string `json:"resource"`
	Scope    string `json:"scope"`
	Days     int    `json:"days"`
	Policy   string `json:"policy"`
	Agent    string `json:"agent"` // any id that requested_actor takes
	Key      string `json:"key"`   // a thumbprint; empty for a bearer token
}

// ProposeToken raises the card for such a token, which takes a passkey. CollectToken follows its approval.
func (s *Service) ProposeToken(wanted NewToken) (consent.Request, error) {
	current := s.Settings.Get()
	switch {
	case strings.TrimSpace(wanted.Name) == "" || wanted.Resource == "" || wire.SameResource(wanted.Resource, s.Tokens.URL):
		return consent.Request{}, httpapi.Invalid("a token needs a name, and a resource other than Assent")
	case wanted.Days < 1 || wanted.Days > MaxTokenDays:
		return consent.Request{}, httpapi.Invalid("a token lives from 1 to %d days", MaxTokenDays)
	case !thumbprintSyntax.MatchString(wanted.Key):
		return consent.Request{}, httpapi.Invalid("the key must be a SHA-256 thumbprint, of 43 characters")
	case slices.ContainsFunc(strings.Fields(wanted.Scope), func(scope string) bool { return current.Capabilities.Meaning(scope) != "" }):
		return consent.Request{}, httpapi.Refuse(
			wire.InvalidScope, "such a token takes only its resource's scopes, and none of Assent's",
		)
	}
	proposed, err := store.Read(s.Tokens.DB, func(tx *store.Tx) (*consent.Proposal, error) {
		return s.proposalOf(tx, wanted)
	})
	if err != nil {
		return consent.Request{}, err
	}
	draft, err := s.Consent.Prepare(consent.Ask{
		Client: client.Dashboard(), BindingMessage: wanted.Name, Resource: wanted.Resource, Scope: wanted.Scope,
		Proposal: proposed,
	})
	if err != nil {
		return consent.Request{}, err
	}
	return store.Write(s.Tokens.DB, func(tx *store.Tx) (consent.Request, error) {
		return s.Consent.Submit(tx, draft, nil)
	})
}

func (s *Service) proposalOf(tx *store.Tx, wanted NewToken) (*consent.Proposal, error) {
	proposed := &consent.Proposal{
		Provenance: consent.Provenance{Spelling: evidence.Framework, Key: wanted.Key},
		Lifetime:   time.Duration(wanted.Days) * 24 * time.Hour, Levels: wire.Deployment{Token: wire.TokenPreconfigured},
	}
	if strings.TrimSpace(wanted.Policy) != "" {
		proposed.Policy, proposed.Levels.Token = &wire.Policy{
			Type: wire.PolicyRego, Content: wanted.Policy,
		}, wire.TokenAssigned
	}
	switch actors := s.Tokens.Actors; {
	case wanted.Agent != "":
		listed, _ := s.Settings.Get().Actor(wanted.Agent)
		agent, err := actors.Named(tx, wanted.Agent, listed.ClientID)
		if err != nil {
			return nil, httpapi.Invalid("the agent must be a client, an actor in the settings, or a workload of a trusted domain, and not revoked")
		}
		if agent.VouchedBy != "" {
			agent.VouchedAs, proposed.Levels.Identity = settings.RoleWorkload, s.Settings.Get().IdentityLevel(agent.VouchedBy, wanted.Agent)
		}
		proposed.Chain = (actor.Chain{agent})
		if wanted.Key == "" { // whoever holds it can pass for that agent
			proposed.Levels.Identity = wire.IdentitySelfIssued
		}
	case wanted.Key != "":
		proposed.Chain = actor.Chain{actors.OfKey(wanted.Key, wanted.Name)}
	}
	return proposed, nil
}

// CollectToken returns the token of an approved ProposeToken, once.
func (s *Service) CollectToken(requestID string) (wire.TokenResponse, error) {
	minted, err := store.Write(s.Tokens.DB, func(tx *store.Tx) (*token.Minted, error) {
		request, _, err := s.Consent.Get(tx, requestID)
		switch {
		case err != nil || request.Document.Client.ID != client.DashboardID:
			return nil, cmp.Or[error](err, httpapi.NotFound("there is no such token"))
		case !s.Consent.IsRedeemable(request):
			return nil, httpapi.Conflict(
				"not_approved", "a token is shown once, after its approval and within ten minutes; this one is %s", request.State,
			)
		}
		spec, err := s.Tokens.Start(tx, request, nil, consent.Origin{})
		if err != nil {
			return nil, token.OnInactive(err, func(cause any) error {
				return httpapi.Conflict("not_approved", "the approval is void: %v", cause)
			})
		}
		return s.Tokens.Mint(tx, spec)
	})
	if err != nil {
		return wire.TokenResponse{}, err
	}
	return minted.Response()
}

// Operation is a standing approval of a policy, or a token that the owner issued.
type Operation struct {
	Document  display.Document `json:"document"`
	ExpiresAt time.Time        `json:"expires_at"`
}

// OperationPage is one page of them. Next is empty on the last.
type OperationPage struct {
	Operations []Operation `json:"operations"`
	Next       string      `json:"next,omitempty"`
}

// Operations lists those that stand, newest first.
func (s *Service) Operations(tx *store.Tx, after string) (OperationPage, error) {
	grants, next, err := s.Tokens.Operations(tx, after)
	page := OperationPage{Operations: []Operation{}, Next: next}
	for _, grant := range grants {
		page.Operations = append(page.Operations, Operation{grant.Document, grant.KeepUntil})
	}
	return page, err
}

// RevokeOperation ends one, with all that was delegated from it.
func (s *Service) RevokeOperation(tx *store.Tx, id string) error {
	return s.Tokens.RevokeOperation(tx, id)
}
