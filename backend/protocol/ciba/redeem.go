package ciba

import (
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

// Redeem is the CIBA grant type (section 10.1). With Prefer: wait, it holds a
// pending request's answer until the decision.
func (e *Endpoints) Redeem(call *caller.Call) (*token.Minted, error) {
	changed := event.NewSignal()
	defer e.Consent.Watch(call.Form["auth_req_id"], changed)()

	minted, hasty, err := e.poll(call)
	if minted != nil || err != nil {
		return minted, err
	}
	id := call.Form["auth_req_id"]
	e.attendance.arrive(id)
	wait := preferredWait(call.HTTP.Header)
	if wait == 0 && hasty {
		e.expectPoll(call.HTTP, id)
		return nil, httpapi.Refuse(wire.SlowDown, "poll at most once a second, or send Prefer: wait=30")
	}
	call.StepAside()
	call.Proofs = nil // the first poll has spent them
	for timeout := time.After(wait); minted == nil && err == nil; {
		select {
		case <-changed:
			minted, _, err = e.poll(call)
			continue
		case <-timeout:
		case <-call.HTTP.Context().Done():
		}
		e.expectPoll(call.HTTP, id)
		return nil, httpapi.Refuse(wire.AuthorizationPending, "the owner has not answered yet")
	}
	return minted, err
}

// poll redeems the request if it is approved. If it is pending, the result is
// nil and hasty says whether the poll came too soon. A pending poll is no
// refusal: it spends its proofs, so that nobody can replay them after the approval.
func (e *Endpoints) poll(call *caller.Call) (minted *token.Minted, hasty bool, err error) {
	minted, err = store.Write(e.DB, func(tx *store.Tx) (*token.Minted, error) {
		if err := call.Spend(tx); err != nil {
			return nil, err
		}
		request, held, err := e.claim(tx, call)
		if err != nil {
			return nil, err
		}
		if request.State != consent.Pending {
			return e.conclude(tx, call, request)
		}
		now := e.Clock.Now()
		hasty, held.LastPoll = now.Sub(held.LastPoll) < interval-pollJitter, now
		return nil, held.save(tx, request)
	})
	return minted, hasty, err
}

func (e *Endpoints) conclude(tx *store.Tx, call *caller.Call, request consent.Request) (*token.Minted, error) {
	switch {
	case request.State == consent.Redeemed:
		return nil, httpapi.Refuse(wire.InvalidGrant, "auth_req_id was already redeemed")
	case request.State == consent.Denied || request.State == consent.Cancelled:
		return nil, httpapi.Refuse(wire.AccessDenied, "%s", e.Consent.WhyNot(request))
	case request.State != consent.Approved || e.Consent.IsOverdue(request):
		return nil, httpapi.Refuse(wire.ExpiredToken, "%s", e.Consent.WhyNot(request))
	}
	minted, err := e.Tokens.Redeem(tx, call, request)
	return minted, token.OnVoid(err, wire.AccessDenied)
}

// preferredWait reads the wait preference of RFC 7240. As that says, one that is not understood is ignored.
func preferredWait(header http.Header) time.Duration {
	for preference := range strings.SplitSeq(strings.Join(header.Values("Prefer"), ","), ",") {
		preference, _, _ = strings.Cut(preference, ";")
		name, value, _ := strings.Cut(preference, "=")
		seconds, err := strconv.ParseUint(strings.Trim(value, ` "`), 10, 32)
		if err == nil && strings.EqualFold(strings.TrimSpace(name), "wait") {
			return min(time.Duration(seconds)*time.Second, maxWait)
		}
	}
	return 0
}
