package ciba

import (
	"iter"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/assent/assent/backend/base/event"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/sdk/wire"
)

const (
	maxWait = 30 * time.Second
	// A client that polls on a one-second timer may arrive a little early.
	pollJitter = 200 * time.Millisecond
)

// Redeem is the CIBA grant type (section 10.1). The token endpoint has identified the caller.
func (e *Endpoints) Redeem(call *caller.Call) (*token.Minted, error) {
	changed := event.NewSignal()
	stopWatching := e.Consent.Watch(call.Form["auth_req_id"], changed) // first, so that no decision is missed
	defer stopWatching()

	answer, err := e.poll(call)
	if err != nil || !answer.isPending() {
		return answer.minted, err
	}
	return e.awaitDecision(call, changed, answer.tooSoon)
}

// pollAnswer is the outcome of a poll that was not refused.
type pollAnswer struct {
	minted  *token.Minted // nil while the request is pending
	tooSoon bool          // the poll before it was less than an interval ago
}

func (a pollAnswer) isPending() bool { return a.minted == nil }

// poll is a token request's one transaction: it finds the request, checks its decision, and mints.
// A pending poll is no refusal: it spends its proofs, so that nobody can replay them after the approval.
func (e *Endpoints) poll(call *caller.Call) (pollAnswer, error) {
	return store.Write(e.DB, func(tx *store.Tx) (pollAnswer, error) {
		if err := call.Spend(tx); err != nil {
			return pollAnswer{}, err
		}
		request, state, err := e.findOwnCIBA(tx, call)
		if err != nil {
			return pollAnswer{}, err
		}
		if request.State == consent.Pending {
			return e.notePoll(tx, request, state)
		}
		if err := e.requireApproved(request); err != nil {
			return pollAnswer{}, err
		}
		minted, err := e.Tokens.Redeem(tx, call, request)
		return pollAnswer{minted: minted}, token.OnVoid(err, wire.AccessDenied)
	})
}

func (e *Endpoints) notePoll(tx *store.Tx, request consent.Request, state pollState) (pollAnswer, error) {
	now := e.Clock.Now()
	tooSoon := now.Sub(state.LastPoll) < interval-pollJitter
	state.LastPoll = now
	return pollAnswer{tooSoon: tooSoon}, state.save(tx, request)
}

func (e *Endpoints) requireApproved(request consent.Request) error {
	switch {
	case request.State == consent.Redeemed:
		return httpapi.Refuse(wire.InvalidGrant, "auth_req_id was already redeemed")
	case request.State == consent.Denied || request.State == consent.Cancelled:
		return e.Consent.Denial(request)
	case !e.Consent.IsRedeemable(request):
		return httpapi.Refuse(wire.ExpiredToken, "%s", e.Consent.WhyNot(request))
	}
	return nil
}

// awaitDecision answers a poll that found its request pending. With Prefer: wait, it holds the answer until the decision.
func (e *Endpoints) awaitDecision(call *caller.Call, changed event.Signal, tooSoon bool) (*token.Minted, error) {
	id := call.Form["auth_req_id"]
	e.attendance.arrive(id)
	wait := preferredWait(call.HTTP.Header)
	if wait == 0 && tooSoon {
		e.expectPoll(call.HTTP, id)
		return nil, httpapi.Refuse(wire.SlowDown, "poll at most once a second, or send Prefer: wait=30")
	}
	call.StepAside()
	call.Proofs = nil // the first poll has spent them
	timeout := time.After(wait)
	for {
		select {
		case <-changed:
			answer, err := e.poll(call)
			if err != nil || !answer.isPending() {
				return answer.minted, err
			}
			continue
		case <-timeout:
		case <-call.HTTP.Context().Done():
		}
		e.expectPoll(call.HTTP, id)
		return nil, httpapi.Refuse(wire.AuthorizationPending, "the owner has not answered yet")
	}
}

// preferences returns the entries of every Prefer header (RFC 7240).
func preferences(header http.Header) iter.Seq[string] {
	return strings.SplitSeq(strings.Join(header.Values("Prefer"), ","), ",")
}

// preferredWait reads the wait preference of RFC 7240. As that says, one that is not understood is ignored.
func preferredWait(header http.Header) time.Duration {
	for preference := range preferences(header) {
		preference, _, _ = strings.Cut(preference, ";")
		name, value, _ := strings.Cut(preference, "=")
		seconds, err := strconv.ParseUint(strings.Trim(value, ` "`), 10, 32)
		if err == nil && strings.EqualFold(strings.TrimSpace(name), "wait") {
			return min(time.Duration(seconds)*time.Second, maxWait)
		}
	}
	return 0
}
