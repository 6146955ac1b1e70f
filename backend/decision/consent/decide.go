package consent

import (
	"errors"
	"fmt"
	"slices"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/decision/routing"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// Undecided returns a request that can still be decided, or the refusal that says why it cannot.
func (s *Service) Undecided(tx *store.Tx, id string) (Request, error) {
	request, found, err := s.Get(tx, id)
	switch {
	case err != nil:
		return Request{}, err
	case !found:
		return Request{}, httpapi.NotFound("there is no such request")
	case request.State == Redeemed:
		return Request{}, httpapi.Conflict("not_pending", "this request is already %s", Approved)
	case request.State != Pending:
		return Request{}, httpapi.Conflict("not_pending", "this request is already %s", request.State)
	}
	return request, nil
}

// Approve approves a pending request. The decision must name the digest of the
// request's document, and its method must meet the document's strength.
func (s *Service) Approve(tx *store.Tx, id string, decision Decision) error {
	request, err := s.Undecided(tx, id)
	if err == nil {
		_, err = s.record(tx, request, Approved, decision)
	}
	return err
}

// record checks a decision and settles its request. It is the only way to Approved.
func (s *Service) record(tx *store.Tx, request Request, verdict State, decision Decision) (_ Request, err error) {
	if decision.Method == Scripted && s.DB.Kind() != store.Dev {
		return Request{}, errors.New("a real server takes no scripted decision")
	}
	request = request.AsShown(decision.Digest)
	if decision.Digest != request.Digest {
		return Request{}, httpapi.Conflict(
			"digest_mismatch", "the digest is not that of this request, so something else was shown",
		)
	}
	decision.At = s.Clock.Now()
	request.Decision = &decision
	if verdict != Approved {
		return s.settle(tx, request, Denied)
	}
	if err := s.Clock.Check(); err != nil {
		return Request{}, err
	}
	if !decision.Method.Meets(request.Document) {
		return Request{}, httpapi.Forbidden("this request can only be approved with a passkey")
	}
	if request, err = request.Answered(decision.Answers); err != nil {
		return Request{}, err
	}
	decision.Digest, decision.Answers = request.Digest, nil // they are in the document now
	matches, err := s.charge(tx, request, decision.Method)
	if err != nil {
		return Request{}, err
	}
	request.Matches = matches
	if decision.Method != Delegation { // with a delegation, the owner has seen nothing of the client
		if err := s.Clients.MarkApproved(tx, request.Document.Client.ID); err != nil {
			return Request{}, err
		}
	}
	return s.settle(tx, request, Approved)
}

func (s *Service) charge(tx *store.Tx, request Request, method Method) ([]routing.Match, error) {
	if request.coverage != nil {
		return s.Rules.ChargeCovered(tx, request.ID(), *request.coverage)
	}
	question := s.question(request)
	if method == Click && question.Strength == capability.Biometric { // new settings cancel such a card, but in a later transaction
		return nil, httpapi.Conflict(
			"not_pending", "the settings have changed, and this request now needs a passkey; have it asked again",
		)
	}
	return s.Rules.Charge(tx, request.ID(), question)
}

// Meets reports whether an approval by this method is enough for a request.
func (m Method) Meets(shown display.Document) bool {
	switch {
	case m == Passkey, m == Scripted: // a real server takes no scripted decision
		return true
	case shown.NeedsPasskey():
		return false
	case m == Click:
		return true
	case shown.IsConversation(): // only a person answers a question, or approves a plan
		return false
	case m == Rule:
		maySkipOwner := shown.Strength == capability.None // nothing in it calls for a prompt
		isSigned := shown.Agent != nil                    // a rule allows only an agent's session
		return maySkipOwner && isSigned
	case m == Delegation:
		return isDelegable(shown)
	}
	return false
}

// isDelegable reports whether a standing delegation can cover a request. It covers only
// what resources define, and none of Assent's capabilities or the owner's data.
func isDelegable(shown display.Document) bool {
	isOwn := func(scope display.Scope) bool { return scope.Meaning != "" && scope.Name != wire.ScopeOpenID }
	isAction := func(detail strictjson.Node) bool { return capability.TypeOf(detail) != wire.RegoPolicy }
	handsOn := shown.Operation != nil && shown.Operation.Delegated
	switch {
	case len(shown.Actors) == 0: // nobody holds a delegation
		return false
	case slices.ContainsFunc(shown.Scopes, isOwn): // only the owner gives out Assent's own scopes
		return false
	case handsOn: // a part of an approved operation may add a policy, which only narrows, but no action
		return !slices.ContainsFunc(shown.Details, isAction)
	}
	return !shown.IsOneOff() // each single action is the owner's to decide
}

var outcomes = map[State]audit.Kind{
	Approved:  audit.RequestApproved,
	Denied:    audit.RequestDenied,
	Expired:   audit.RequestExpired,
	Withdrawn: audit.RequestWithdrawn,
	Cancelled: audit.RequestCancelled,
}

func (s *Service) settle(tx *store.Tx, request Request, state State) (Request, error) {
	request, err := Whole(tx, request) // for the log, which masks secrets before it cuts
	if err != nil {
		return Request{}, err
	}
	queueKey := request.QueueKey                                  // empty if it is decided as it arrives
	isUnanswered := request.Decision == nil && state != Cancelled // a cancellation is not the client's doing
	if queueKey != "" && isUnanswered {
		s.countUnanswered(tx, request)
	}
	request.State, request.QueueKey, request.leftInbox = state, "", queueKey != ""
	err = errors.Join(s.save(tx, request), s.Log.Append(tx, request.entry(outcomes[state])))
	if request.promisesMore() {
		err = errors.Join(err, s.CarryOut(tx, request))
	}
	if queueKey != "" {
		err = errors.Join(err, prompts.Delete(tx, queueKey), s.sendOwedPing(tx, request))
	}
	return request, err
}

// promisesMore reports whether a request is approved for something that no token gives.
func (r Request) promisesMore() bool {
	return r.State == Approved && (r.Settings != nil || r.NeedsStandIn())
}

// NeedsStandIn reports whether a script has decided on the owner's identity, so that nobody has opened their profile.
func (r Request) NeedsStandIn() bool {
	return r.Decision != nil && r.Decision.Method == Scripted && r.Document.ReleasesIdentity()
}

// Redeem spends an approval. The request must have been read whole, in this transaction.
func (s *Service) Redeem(tx *store.Tx, request Request) error {
	if !s.IsRedeemable(request) {
		return fmt.Errorf("a request that is %s, or overdue, cannot be redeemed", request.State)
	}
	request.State = Redeemed
	return s.save(tx, request)
}

// Withdraw takes back a request that is pending, or approved and not yet
// redeemed. Any other stays as it is.
func (s *Service) Withdraw(tx *store.Tx, request Request) (err error) {
	if request.State == Pending || s.IsRedeemable(request) {
		_, err = s.settle(tx, request, Withdrawn)
	}
	return err
}

// Cancel takes a holder's prompts off the owner's screen; everyone's, for the zero Holder.
func (s *Service) Cancel(tx *store.Tx, holder routing.Holder) error {
	return s.settleAll(tx, Cancelled, func(candidate prompt) bool { return holder.Includes(candidate.Holder) })
}

func (s *Service) settleAll(tx *store.Tx, state State, matches func(prompt) bool) error {
	all, err := prompts.Records(tx, store.Range{})
	if err != nil {
		return err
	}
	for _, candidate := range all {
		if !matches(candidate) {
			continue
		}
		request, found, err := find(tx, candidate.RequestID)
		if err != nil || !found {
			return errors.Join(fmt.Errorf("the pending request %s cannot be read", candidate.RequestID), err)
		}
		if _, err := s.settle(tx, request, state); err != nil {
			return err
		}
	}
	return nil
}
