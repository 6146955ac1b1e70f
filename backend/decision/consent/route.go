package consent

import (
	"cmp"
	"errors"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/agent"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/backend/decision/routing"
	"github.com/assent/assent/sdk/wire"
)

// Routed is a new request, with where the owner's rules send it. It is not stored until Decide.
type Routed struct {
	request  Request
	question routing.Question
	ruling   routing.Ruling
	standing bool // its last actor has a right to act for the owner
}

// Route makes a request of a draft, and puts it to the owner's rules. The signer
// is nil when no agent signed it. Call Decide in the same transaction.
func (s *Service) Route(tx *store.Tx, draft Draft, signer *agent.Caller) (_ Routed, err error) {
	if err := cmp.Or(s.Clock.Check(), agent.RequireUnpaused(tx)); err != nil {
		return Routed{}, err
	}
	if signer != nil && draft.provenance != nil { // PACT keeps what evidence holds out of its tokens
		return Routed{}, httpapi.Invalid("a proposal names its agent itself, and takes no %s", wire.AgentAssertionHeader)
	}
	if err := draft.checkSecretUses(tx); err != nil {
		return Routed{}, err
	}
	request := draft.request(signer, s.Clock.Now())
	if request.Epoch, err = client.EpochOf(tx, draft.client.ID); err != nil {
		return Routed{}, err
	}
	if err := s.completeSecretChange(tx, &request.Document); err != nil {
		return Routed{}, err
	}
	question := s.question(request)
	ruling, err := s.Rules.Route(tx, question)
	return Routed{request: request, question: question, ruling: ruling, standing: draft.standing}, err
}

// Decide stores a routed request: with its decision if a rule or a standing
// delegation gives one, and otherwise as pending, for the owner to answer.
func (s *Service) Decide(tx *store.Tx, routed Routed) (_ Request, err error) {
	request, ruling := routed.request, routed.ruling
	shown := &request.Document
	if err := s.describeRuling(tx, shown, routed.question, ruling); err != nil {
		return Request{}, err
	}
	delegated := routed.standing && !ruling.Denied && Delegation.Meets(*shown)
	if delegated {
		shown.Strength = capability.None
	}
	if shown.Gives(display.RegisterAgents) {
		s.describePairing(tx, &request)
	}
	if request.Digest, err = shown.Digest(); err != nil {
		return Request{}, err
	}
	switch {
	case ruling.Denied, ruling.Strength == capability.None:
		return s.followRules(tx, request, ruling)
	case delegated:
		return s.record(tx, request, Approved, Decision{Method: Delegation, Digest: request.Digest})
	case s.Script != nil:
		return s.followScript(tx, request)
	}
	return s.enqueue(tx, request)
}

// followRules records a ruling that leaves nothing for the owner to decide.
func (s *Service) followRules(tx *store.Tx, request Request, ruling routing.Ruling) (Request, error) {
	request.deciders = s.Rules.Deciders(ruling, request.Document.Project)
	decision := Decision{Method: Rule, Digest: request.Digest}
	if ruling.Denied {
		return s.record(tx, request, Denied, decision)
	}
	request.coverage = &ruling.Coverage
	return s.record(tx, request, Approved, decision)
}

func (s *Service) followScript(tx *store.Tx, request Request) (Request, error) {
	switch s.Script(request) {
	case Expired:
		return s.settle(tx, request, Expired)
	case Approved:
		return s.record(tx, request, Approved, request.ScriptedApproval())
	case Denied:
		return s.record(tx, request, Denied, Decision{Method: Scripted, Digest: request.Digest})
	default:
		return s.enqueue(tx, request)
	}
}

// Submit is Route and then Decide.
func (s *Service) Submit(tx *store.Tx, draft Draft, signer *agent.Caller) (Request, error) {
	routed, err := s.Route(tx, draft, signer)
	if err != nil {
		return Request{}, err
	}
	return s.Decide(tx, routed)
}

// ErrNeedsOwner is what SubmitToRules returns for a request that rules do not decide.
var ErrNeedsOwner = errors.New("the request needs the owner")

// SubmitToRules is Submit for an asker that will not wait. It never troubles the owner.
func (s *Service) SubmitToRules(tx *store.Tx, draft Draft, signer *agent.Caller) (Request, error) {
	routed, err := s.Route(tx, draft, signer)
	if err != nil {
		return Request{}, err
	}
	if !routed.ruling.Denied && routed.ruling.Strength != capability.None {
		return Request{}, ErrNeedsOwner
	}
	return s.Decide(tx, routed)
}

// Restrictions returns what an asker's restrictions say about a draft. It creates nothing.
func (s *Service) Restrictions(tx *store.Tx, draft Draft, asker routing.Holder) (routing.Ruling, error) {
	question := s.question(Request{Document: draft.document})
	question.Asker = asker
	return s.Rules.Restrictions(tx, question)
}

// describeRuling adds to a document what its request does, and what the rules say about that.
func (s *Service) describeRuling(
	tx *store.Tx, shown *display.Document, question routing.Question, ruling routing.Ruling,
) error {
	shown.Strength, shown.ConfirmTwice, shown.Reason = ruling.Strength, ruling.ConfirmTwice, ruling.Reason
	for _, call := range rule.Calls(question.Actions) {
		shown.AddEffects(call.Report)
	}
	for i := range question.Actions {
		if use := &question.Actions[i]; use.Brokered != nil {
			shown.AddUse(use.Detail, *use.Brokered)
		}
	}
	if !ruling.Learnable {
		return nil
	}
	choices, err := s.Rules.Drafts(tx, question)
	shown.Learnable = len(choices) > 0
	return err
}

func (s *Service) describePairing(tx *store.Tx, request *Request) {
	shown := &request.Document
	for _, granted := range s.Rules.Defaults(tx, shown.Client.ID) {
		if !s.Rules.IsDormant(granted) && !granted.Terms.HasExpired(s.Clock.Now()) {
			shown.Defaults = append(shown.Defaults, s.Rules.Sentence(granted))
		}
	}
	if request.Epoch.HostRevocations > 0 {
		shown.Reason = "You have revoked a host of this client. Approving lets it register a new one."
	}
}

// question puts a request to the rules, with its capabilities as strong as they are now.
func (s *Service) question(request Request) routing.Question {
	registry := s.Settings.Get().Capabilities
	question := routing.Question{
		Asker: request.Holder(), Actions: rule.ActionsOf(request.Document, registry), Strength: request.Document.Strength,
	}
	for _, shown := range request.Document.Capabilities {
		if known, found := registry.Find(shown.Name); found {
			question.Strength = capability.Max(question.Strength, known.Strength)
		}
	}
	return question
}

// DraftRules returns the ways in which rules could let a request pass silently, the narrowest first.
func (s *Service) DraftRules(tx *store.Tx, request Request) ([]rule.Choice, error) {
	return s.Rules.Drafts(tx, s.question(request))
}

// CancelOutdated cancels each prompt that rules or settings would now deny,
// make stronger, or describe differently. Its card no longer tells the truth.
func (s *Service) CancelOutdated(tx *store.Tx) error {
	return s.settleAll(tx, Cancelled, func(candidate prompt) bool {
		request, _, err := find(tx, candidate.RequestID)
		if err == nil {
			request, err = Whole(tx, request) // since a restriction may be about any part
		}
		return err != nil || s.isOutdated(tx, request) // settleAll reports the error
	})
}

func (s *Service) isOutdated(tx *store.Tx, request Request) bool {
	shown, current := request.Document, s.Settings.Get()
	ruling, err := s.Rules.Route(tx, s.question(request))
	switch {
	case err != nil: // a request that cannot be routed must not stay open to approval
		return true
	case ruling.Denied: // a new rule denies it
		return true
	case ruling.Strength != shown.Strength: // the card asks for the wrong kind of approval
		return true
	case ruling.ConfirmTwice && !shown.ConfirmTwice: // the card asks for too few confirmations
		return true
	case request.Settings != nil && request.Settings.Number != current.Revision+1: // it lists changes to settings that are gone
		return true
	case s.NeedsPasskeyNow(tx, shown) && !shown.NeedsPasskey(): // the owner has enrolled one since
		return true
	case s.lostAttestation(tx, request): // the card calls the agent attested
		return true
	}
	return request.Provenance.LostAccount(current, shown)
}

func (s *Service) lostAttestation(tx *store.Tx, request Request) bool {
	if request.Agent == nil || request.Document.Agent.Tier != agent.Attested {
		return false
	}
	host, err := s.Agents.Host(tx, request.Agent.HostID)
	tier, _ := s.Agents.Trust(host)
	return err != nil || tier != agent.Attested
}
