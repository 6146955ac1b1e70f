// Package polling is what CIBA and the device grant share: a client opens a
// request, and then polls the token endpoint until the owner has answered.
//
// A protocol keeps one Requests. It calls Track in the transaction that submits a
// request, and ExpectPoll once that is committed. Redeem is then its grant type.
package polling

import (
	"errors"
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

// A State outlives its request by this much, so that a late poll learns why it fails.
const stateRetention = 24 * time.Hour

// Protocol is what sets one protocol's requests apart from another's.
type Protocol struct {
	// Parameter is the name under which a poll sends the request's handle.
	Parameter string
	// HasSecret means that a handle is the request's id, a dot and a secret. Otherwise it is the id alone.
	HasSecret bool
	// States is the protocol's own bucket, so that no request is redeemed without the checks of the protocol that made it.
	States store.Bucket[State]
}

// State is what polling keeps of a request, beyond what consent does.
type State struct {
	Key        string    `json:"key,omitempty"` // the DPoP key that must redeem it
	HandleHash string    `json:"handle_hash,omitempty"`
	LastPoll   time.Time `json:"last_poll,omitzero"`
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

// Track lets a call's client poll for a new request, and returns the handle with which it does.
func (p *Requests) Track(tx *store.Tx, call *caller.Call, request consent.Request) (handle string, _ error) {
	handle, state := request.ID(), State{Key: call.Key}
	if p.HasSecret {
		handle += "." + secret.New()
		state.HandleHash = secret.Hash(handle)
	}
	return handle, p.save(tx, request, state)
}

// ExpiresIn returns the seconds for which a new request's handle is good.
func ExpiresIn(request consent.Request) int {
	return int(math.Ceil(request.ExpiresAt().Sub(request.CreatedAt).Seconds()))
}

func (p *Requests) save(tx *store.Tx, request consent.Request, state State) error {
	return p.States.Put(tx, request.ID(), state, request.ExpiresAt().Add(stateRetention))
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
func (p *Requests) FindAny(tx *store.Tx, call *caller.Call) (_ consent.Request, _ State, isTracked bool, _ error) {
	handle, err := call.Form.Require(p.Parameter)
	if err != nil {
		return consent.Request{}, State{}, false, err
	}
	id := p.requestID(call)
	state, isTracked, stateErr := p.States.Get(tx, id)
	request, found, err := p.Consent.Peek(tx, id)
	if err := errors.Join(stateErr, err); err != nil {
		return consent.Request{}, State{}, false, err
	}
	isCallers := found && request.Document.Client.ID == call.Client.ID
	knowsSecret := !p.HasSecret || secret.Equal(secret.Hash(handle), state.HandleHash)
	if !isCallers || !knowsSecret {
		return consent.Request{}, State{}, false, p.refuseHandle()
	}
	return request, state, isTracked, call.RequireKey(state.Key, "the request")
}

// Find is FindAny for a request that this protocol must have made, since any other has checks of its own, such as PKCE.
func (p *Requests) Find(tx *store.Tx, call *caller.Call) (consent.Request, State, error) {
	request, state, isTracked, err := p.FindAny(tx, call)
	if err == nil && !isTracked {
		err = p.refuseHandle()
	}
	return request, state, err
}
