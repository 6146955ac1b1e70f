package polling

import (
	"time"

	"github.com/assent/assent/backend/base/event"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/sdk/wire"
)

// A client that polls on a one-second timer may arrive a little early.
const pollJitter = 200 * time.Millisecond

// Redeem answers a poll (CIBA section 10.1, RFC 8628 section 3.4). The token endpoint has identified the caller.
func (p *Requests) Redeem(call *caller.Call) (*token.Minted, error) {
	changed := event.NewSignal()
	stopWatching := p.Consent.Watch(p.requestID(call), changed) // first, so that no decision is missed
	defer stopWatching()

	answer, err := p.poll(call)
	if err != nil || !answer.isPending() {
		return answer.minted, err
	}
	return p.awaitDecision(call, changed, answer.tooSoon)
}

// pollAnswer is the outcome of a poll that was not refused.
type pollAnswer struct {
	minted  *token.Minted // nil while the request is pending
	tooSoon bool          // the poll before it was less than an interval ago
}

func (a pollAnswer) isPending() bool { return a.minted == nil }

// poll is a token request's one transaction: it finds the request, checks its decision, and mints.
// A pending poll is no refusal: it spends its proofs, so that nobody can replay them after the approval.
func (p *Requests) poll(call *caller.Call) (pollAnswer, error) {
	return store.Write(p.DB, func(tx *store.Tx) (pollAnswer, error) {
		if err := call.Spend(tx); err != nil {
			return pollAnswer{}, err
		}
		request, err := p.Find(tx, call)
		if err != nil {
			return pollAnswer{}, err
		}
		if request.State == consent.Pending {
			return p.notePoll(tx, request)
		}
		if err := p.requireApproved(request); err != nil {
			return pollAnswer{}, err
		}
		if request, err = consent.Whole(tx, request); err != nil {
			return pollAnswer{}, err
		}
		minted, err := p.Tokens.Redeem(tx, call, request)
		return pollAnswer{minted: minted}, token.OnVoid(err, wire.AccessDenied)
	})
}

func (p *Requests) notePoll(tx *store.Tx, request consent.Request) (pollAnswer, error) {
	state, _, err := p.States.Get(tx, request.ID())
	if err != nil {
		return pollAnswer{}, err
	}
	now := p.Clock.Now()
	tooSoon := now.Sub(state.LastPoll) < IntervalSec*time.Second-pollJitter
	state.LastPoll = now
	return pollAnswer{tooSoon: tooSoon}, p.States.Put(tx, request.ID(), state, request.ExpiresAt().Add(stateRetention))
}

func (p *Requests) requireApproved(request consent.Request) error {
	switch {
	case request.State == consent.Redeemed:
		return httpapi.Refuse(wire.InvalidGrant, "%s was already redeemed", p.Parameter)
	case request.State == consent.Denied || request.State == consent.Cancelled:
		return p.Consent.Denial(request)
	case !p.Consent.IsRedeemable(request):
		return httpapi.Refuse(wire.ExpiredToken, "%s", p.Consent.WhyNot(request))
	}
	return nil
}

// awaitDecision answers a poll that found its request pending. With Prefer:
// wait, it holds the answer until the decision.
func (p *Requests) awaitDecision(call *caller.Call, changed event.Signal, tooSoon bool) (*token.Minted, error) {
	id := p.requestID(call)
	p.attendance.arrive(id)
	wait := preferredWait(call.HTTP.Header)
	if wait == 0 && tooSoon {
		p.ExpectPoll(call.HTTP, id)
		return nil, httpapi.Refuse(wire.SlowDown, "poll at most once a second, or send Prefer: wait=30")
	}
	call.StepAside()
	call.Proofs = nil // the first poll has spent them
	timeout := time.After(wait)
	for {
		select {
		case <-changed:
			answer, err := p.poll(call)
			if err != nil || !answer.isPending() {
				return answer.minted, err
			}
			continue
		case <-timeout:
		case <-call.HTTP.Context().Done():
		}
		p.ExpectPoll(call.HTTP, id)
		return nil, httpapi.Refuse(wire.AuthorizationPending, "the owner has not answered yet")
	}
}
