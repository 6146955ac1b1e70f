package caller

import (
	"bufio"
	"errors"
	"io"
	"net/http"
	"slices"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/replay"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/sdk/wire"
)

const (
	// A client's further calls wait, so that another's has at most this many of them ahead of it.
	slotsPerClient = 32
	// A large body is read before anyone is known, and takes many times its size to judge.
	largeBodySlots = 2
)

// waitingCodes are answers that tell a client to go on waiting, and no failures.
var waitingCodes = []string{wire.AuthorizationPending, wire.SlowDown, wire.InteractionRequired, wire.InteractionPending}

// queue waits for room for a call. Slots are by client id, and the empty key is for large bodies.
func (i *Identifier) queue(call *Call, key string, slots int) error {
	leave, err := i.slots.Enter(call.HTTP.Context(), key, slots)
	if err != nil {
		return httpapi.Busy("the call ended while it waited its turn")
	}
	call.leaves = append(call.leaves, leave)
	return nil
}

// isLarge reads ahead if a body's length is not given. One that is beyond its limit is refused unread.
func isLarge(r *http.Request, limit int64) bool {
	if r.ContentLength >= 0 || limit <= httpapi.MaxBodyBytes {
		return r.ContentLength > httpapi.MaxBodyBytes && r.ContentLength <= limit
	}
	ahead := bufio.NewReaderSize(r.Body, httpapi.MaxBodyBytes)
	r.Body = io.NopCloser(ahead)
	_, err := ahead.Peek(httpapi.MaxBodyBytes)
	return err == nil
}

// StepAside gives up the call's place in the queues. Call it before a long wait.
func (c *Call) StepAside() {
	for _, leave := range c.leaves {
		leave()
	}
}

func refuseFailing() error {
	return httpapi.Busy("too many of these calls have failed; mend the cause before you try again")
}

// meterOf returns whom a failure counts against, and whether that is sure. Anyone can call in a public
// client's name, or fail to authenticate in any, so such failures must not shut out the client itself.
func meterOf(call *Call, isAuthenticated bool) (key string, isSure bool) {
	if isAuthenticated && !call.Client.IsPublic() {
		return "client " + call.Client.ID, true
	}
	return "name " + call.Client.ID, false
}

// admit refuses a client that has failed too often, before its call costs anything.
func (i *Identifier) admit(call *Call) error {
	key, isSure := meterOf(call, true)
	if isSure && i.failures.IsSpent(key, i.Trust.Settings.Get().FailuresPerMinute, i.Clock.Now()) {
		return refuseFailing()
	}
	return i.queue(call, call.Client.ID, slotsPerClient)
}

// mayBeCopy reports whether a call has authenticated with what may be a
// spent proof, which anyone who has seen it can send.
func (i *Identifier) mayBeCopy(call *Call) bool {
	if len(call.Proofs) == 0 || call.Client.IsPublic() || call.Client.UsesSecret() {
		return false
	}
	return i.Clients.Directory.DB.Update(func(tx *store.Tx) error { return replay.Check(tx, call.Proofs...) }) != nil
}

// count returns a call's outcome, or, for a failure beyond the allowance, the refusal that says so.
func (i *Identifier) count(call *Call, isAuthenticated bool, outcome error) error {
	refusal, isRefusal := errors.AsType[*httpapi.Refusal](outcome)
	if !isRefusal || slices.Contains(waitingCodes, refusal.Code) {
		return outcome
	}
	key, _ := meterOf(call, isAuthenticated && !i.mayBeCopy(call))
	if !i.failures.Count(key, i.Trust.Settings.Get().FailuresPerMinute, i.Clock.Now()) {
		return refuseFailing()
	}
	return outcome
}
