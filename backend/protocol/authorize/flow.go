package authorize

import (
	"errors"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/assent/assent/backend/base/event"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/wire"
)

const (
	codeLifetime = time.Minute
	// A flow outlives its request by this much, so that a code that comes back is recognised.
	flowRetention = 24 * time.Hour
	longestWait   = 25 * time.Second
)

// flow is what the code flow keeps of a request, beyond what consent does. A ticket
// and a code are each the request's id, a dot, and a secret whose hash is here.
type flow struct {
	TicketHash    string        `json:"ticket_hash"`
	Back          returnAddress `json:"back"`
	Nonce         string        `json:"nonce,omitempty"`
	Challenge     string        `json:"challenge"`     // empty for a flow from Await
	Key           string        `json:"key,omitempty"` // the DPoP key that must redeem it
	CodeHash      string        `json:"code_hash,omitempty"`
	CodeExpiresAt time.Time     `json:"code_expires_at,omitzero"`
}

var flows = store.NewBucket[flow]("authorize_visits")

func (f flow) save(tx *store.Tx, request consent.Request) error {
	return flows.Put(tx, request.ID(), f, request.ExpiresAt().Add(flowRetention))
}

// Await returns an address at which a browser waits for a request made at
// another endpoint. It is then sent back with no code.
func (e *Endpoints) Await(tx *store.Tx, request consent.Request, back string) (string, error) {
	key := secret.New()
	return e.Issuer + "/continue/" + request.ID() + "." + key, flow{
		TicketHash: secret.Hash(key), Back: returnAddress{URI: back},
	}.save(tx, request)
}

// find returns the request of a ticket or a code, if hashOf the flow is that of its secret.
func (e *Endpoints) find(tx *store.Tx, handle string, hashOf func(flow) string) (consent.Request, flow, bool, error) {
	id, key, _ := strings.Cut(handle, ".")
	held, _, flowErr := flows.Get(tx, id)
	request, found, err := e.Consent.Get(tx, id)
	return request, held, found && secret.Equal(secret.Hash(key), hashOf(held)), errors.Join(flowErr, err)
}

func (e *Endpoints) byTicket(tx *store.Tx, ticket string) (consent.Request, flow, error) {
	request, held, found, err := e.find(tx, ticket, func(f flow) string { return f.TicketHash })
	if err == nil && !found {
		err = httpapi.NotFound("there is no such sign-in")
	}
	return request, held, err
}

// ServeContinuation is the address at which a browser waits. Once there is an answer, it sends the browser on.
func (e *Endpoints) ServeContinuation(w http.ResponseWriter, r *http.Request) error {
	keepOpener(w)
	return e.conclude(w, r, r.PathValue("ticket"))
}

func (e *Endpoints) conclude(w http.ResponseWriter, r *http.Request, ticket string) error {
	var back returnAddress
	answer, err := store.Write(e.DB, func(tx *store.Tx) (url.Values, error) {
		request, held, err := e.byTicket(tx, ticket)
		back = held.Back
		switch {
		case err != nil || request.State == consent.Pending:
			return nil, err
		case held.Challenge == "":
			return url.Values{}, nil
		case request.State == consent.Redeemed:
			return nil, httpapi.Conflict(wire.InvalidRequest, "this sign-in is complete")
		case !e.Consent.IsRedeemable(request):
			return failure(httpapi.Refuse(wire.AccessDenied, "%s", e.Consent.WhyNot(request))), nil
		}
		key := secret.Hash("code of " + ticket) // so that a second load of this address does not void the first
		if held.CodeHash == "" {
			held.CodeHash, held.CodeExpiresAt = secret.Hash(key), e.Clock.Now().Add(codeLifetime)
		}
		return url.Values{"code": {request.ID() + "." + key}}, held.save(tx, request)
	})
	switch {
	case err != nil:
		return explainToBrowser(w, r, err)
	case answer == nil:
		return e.Page(w, r)
	}
	return e.sendBack(w, r, back, answer)
}

// progress is all that a waiting browser learns.
type progress struct {
	Pending   bool   `json:"pending"`
	Client    string `json:"client"`
	MatchCode string `json:"match_code"`
}

// ServeProgress tells the waiting page how things stand. With ?wait, it holds that until there is an answer.
func (e *Endpoints) ServeProgress(w http.ResponseWriter, r *http.Request) error {
	ticket := r.PathValue("ticket")
	id, _, _ := strings.Cut(ticket, ".")
	changed := event.NewSignal()
	defer e.Consent.Watch(id, changed)()
	look := func(tx *store.Tx) (progress, error) {
		request, _, err := e.byTicket(tx, ticket)
		if err != nil {
			return progress{}, err
		}
		return progress{
			request.State == consent.Pending, request.Document.Client.Name, request.Document.Redirect.MatchCode,
		}, nil
	}
	answer, err := store.Read(e.DB, look)
	if err == nil && answer.Pending && r.URL.Query().Has("wait") {
		select {
		case <-changed:
			answer, err = store.Read(e.DB, look)
		case <-time.After(longestWait):
		case <-r.Context().Done():
		}
	}
	if err != nil {
		return err
	}
	return httpapi.OK(w, answer)
}

// ServeCancellation lets the waiting browser take the prompt back.
func (e *Endpoints) ServeCancellation(w http.ResponseWriter, r *http.Request) error {
	return httpapi.NoContent(w, e.DB.Update(func(tx *store.Tx) error {
		request, _, err := e.byTicket(tx, r.PathValue("ticket"))
		if err != nil {
			return err
		}
		return e.Consent.Withdraw(tx, request)
	}))
}
