package polling

import (
	"math"
	"net/http"
	"sync"
	"time"

	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/sdk/wire"
)

// A client that sends "Prefer: attended" promises to keep a poll open for as long as it wants an answer.
// One that is killed cannot withdraw its request, so the server does, if no poll has come after these pauses.
const (
	graceAfterHangUp = 1500 * time.Millisecond
	graceAfterAnswer = 5 * time.Second
)

// attendance holds a timer for each attended request that no poll is waiting on.
type attendance struct {
	mu     sync.Mutex
	timers map[string]*time.Timer
}

// expect calls giveUp after a pause, unless a poll for the request arrives first.
func (a *attendance) expect(id string, within time.Duration, giveUp func()) {
	a.arrive(id)
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.timers == nil {
		a.timers = map[string]*time.Timer{}
	}
	a.timers[id] = time.AfterFunc(within, func() {
		a.arrive(id)
		giveUp()
	})
}

func (a *attendance) arrive(id string) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if timer, found := a.timers[id]; found {
		timer.Stop()
		delete(a.timers, id)
	}
}

// ExpectPoll is for the end of a call that has left its request pending.
func (p *Requests) ExpectPoll(r *http.Request, id string) {
	if !Prefers(r.Header, wire.PreferAttended) {
		return
	}
	grace := graceAfterAnswer
	if r.Context().Err() != nil {
		grace = graceAfterHangUp
	}
	p.withdrawUnlessPolled(id, grace)
}

// ExpectReturns gives the client of each attended request that an earlier run has left pending
// the time to poll again. Call it before the first poll is served.
func (p *Requests) ExpectReturns() {
	// If this fails, no poll can be served either.
	_ = p.DB.View(func(tx *store.Tx) error {
		pending, _, err := p.Consent.Inbox(tx, math.MaxInt)
		for _, request := range pending {
			if request.Ticket.Attended && request.Ticket.Parameter == p.Parameter {
				p.withdrawUnlessPolled(request.ID(), graceAfterAnswer)
			}
		}
		return err
	})
}

func (p *Requests) withdrawUnlessPolled(id string, grace time.Duration) {
	p.attendance.expect(id, grace, func() {
		// If this fails, as when the server has stopped, the prompt ends when it expires.
		_ = p.DB.Update(func(tx *store.Tx) error {
			request, found, err := p.Consent.Peek(tx, id)
			if err != nil || !found || request.State != consent.Pending {
				return err
			}
			return p.Consent.Withdraw(tx, request)
		})
	})
}
