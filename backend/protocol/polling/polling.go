// Package polling is what CIBA and the device grant share: a client opens a
// request, and then polls the token endpoint until the owner has answered.
//
// A protocol keeps one Requests. It calls Track before it submits a
// request, and ExpectPoll once that is committed. Redeem is then its grant type.
package polling

import (
	"cmp"
	"math"
	"strings"
	"time"

	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/wire"
)

// IntervalSec is how often a client may poll.
const IntervalSec = 1

// A State outlives its request by this much, so that a late poll learns why it fails even if the State has the only ticket.
const stateRetention = 24 * time.Hour

// Protocol is what sets one protocol's requests apart from another's.
type Protocol struct {
	// Parameter is the name under which a poll sends the request's handle. A request's
	// ticket has it too, so that none is redeemed without the checks of the protocol that made it.
	Parameter string
	// HasSecret means that a handle is the request's id, a dot and a secret. Otherwise it is the id alone.
	HasSecret bool
	// States is the protocol's own bucket. It has the requests that were polled while they were pending.
	States store.Bucket[State]
}

// State is what polling knows of a request.
type State struct {
	consent.Ticket           // which, up to store format 2, a request did not have itself
	LastPoll       time.Time `json:"last_poll,omitzero"`
}

// Requests answers the polls of one protocol.
type Requests struct {
	Protocol
	DB      *store.DB
	Clock   *clock.Clock
	Consent *consent.Service
	Tokens  *token.Issuer

	attendance attendance
}

// Track lets a call's client poll for the request that a draft will become, and returns the handle with which it does.
func (p *Requests) Track(call *caller.Call, draft consent.Draft) (_ consent.Draft, handle string) {
	handle, ticket := draft.Document().RequestID, consent.Ticket{Parameter: p.Parameter, Key: call.Key}
	ticket.Attended = Prefers(call.HTTP.Header, wire.PreferAttended)
	if p.HasSecret {
		handle += "." + secret.New()
		ticket.HandleHash = secret.Hash(handle)
	}
	return draft.WithTicket(ticket), handle
}

// ExpiresIn returns the seconds for which a new request's handle is good.
func ExpiresIn(request consent.Request) int {
	return int(math.Ceil(request.ExpiresAt().Sub(request.CreatedAt).Seconds()))
}

// requestID returns the id of the request that a call names, unchecked.
func (p *Requests) requestID(call *caller.Call) string {
	id := call.Form[p.Parameter]
	if p.HasSecret {
		id, _, _ = strings.Cut(id, ".")
	}
	return id
}

func (p *Requests) refuseHandle() error {
	return httpapi.Refuse(wire.InvalidGrant, "%s is unknown, or is another client's", p.Parameter)
}

// FindAny returns the request that a call names, if it is the caller's own, and
// whether this protocol made it. A large one is abridged.
func (p *Requests) FindAny(tx *store.Tx, call *caller.Call) (_ consent.Request, isTracked bool, _ error) {
	handle, err := call.Form.Require(p.Parameter)
	if err != nil {
		return consent.Request{}, false, err
	}
	request, found, err := p.Consent.Peek(tx, p.requestID(call))
	if err != nil || !found || request.Document.Client.ID != call.Client.ID {
		return consent.Request{}, false, cmp.Or(err, p.refuseHandle())
	}
	ticket, isTracked, err := p.ticketOf(tx, request)
	if err != nil || p.HasSecret && !secret.Equal(secret.Hash(handle), ticket.HandleHash) {
		return consent.Request{}, false, cmp.Or(err, p.refuseHandle())
	}
	return request, isTracked, call.RequireKey(ticket.Key, "the request")
}

// ticketOf returns a request's ticket, if this protocol gave it one.
func (p *Requests) ticketOf(tx *store.Tx, request consent.Request) (_ consent.Ticket, found bool, _ error) {
	if request.Ticket.Parameter == p.Parameter {
		return request.Ticket, true, nil
	}
	state, found, err := p.States.Get(tx, request.ID())
	return state.Ticket, found, err
}

// Find is FindAny for a request that this protocol must have made, since any other has checks of its own, such as PKCE.
func (p *Requests) Find(tx *store.Tx, call *caller.Call) (consent.Request, error) {
	request, isTracked, err := p.FindAny(tx, call)
	if err == nil && !isTracked {
		err = p.refuseHandle()
	}
	return request, err
}
