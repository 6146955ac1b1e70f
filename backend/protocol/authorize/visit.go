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
	// A visit outlives its request by this much, so that a code that comes back is recognised.
	visitRetention = 24 * time.Hour
	longestWait    = 25 * time.Second
)

// visit is what this door knows of a request beyond what consent does. A ticket
// and a code are each the request's id, a dot, and a secret whose hash is here.
type visit struct {
	TicketHash    string        `json:"ticket_hash"`
	Back          returnAddress `json:"back"`
	Nonce         string        `json:"nonce,omitempty"`
	Challenge     string        `json:"challenge"`     // empty for a visit from Await
	Key           string        `json:"key,omitempty"` // the DPoP key that must redeem it
	CodeHash      string        `json:"code_hash,omitempty"`
	CodeExpiresAt time.Time     `json:"code_expires_at,omitzero"`
}

var visits = store.NewBucket[visit]("authorize_visits")

func (v visit) save(tx *store.Tx, request consent.Request) error {
	return visits.Put(tx, request.ID(), v, request.ExpiresAt().Add(visitRetention))
}

// Await returns an address at which a browser waits for another door's request. It is then sent back with no code.
func (d *Door) Await(tx *store.Tx, request consent.Request, back string) (string, error) {
	key := secret.New()
	return d.Issuer + "/continue/" + request.ID() + "." + key, visit{TicketHash: secret.Hash(key), Back: returnAddress{URI: back}}.save(tx, request)
}

// find returns the request of a ticket or a code, if hashOf the visit is that of its secret.
func (d *Door) find(tx *store.Tx, handle string, hashOf func(visit) string) (consent.Request, visit, bool, error) {
	id, key, _ := strings.Cut(handle, ".")
	held, _, visitErr := visits.Get(tx, id)
	request, found, err := d.Consent.Get(tx, id)
	return request, held, found && secret.Equal(secret.Hash(key), hashOf(held)), errors.Join(visitErr, err)
}

func (d *Door) byTicket(tx *store.Tx, ticket string) (consent.Request, visit, error) {
	request, held, found, err := d.find(tx, ticket, func(v visit) string { return v.TicketHash })
	if err == nil && !found {
		err = httpapi.NotFound("there is no such sign-in")
	}
	return request, held, err
}

// ServeContinuation is the address at which a browser waits. Once there is an answer, it sends the browser on.
func (d *Door) ServeContinuation(w http.ResponseWriter, r *http.Request) error {
	return d.conclude(w, r, r.PathValue("ticket"))
}

func (d *Door) conclude(w http.ResponseWriter, r *http.Request, ticket string) error {
	var back returnAddress
	answer, err := store.Write(d.DB, func(tx *store.Tx) (url.Values, error) {
		request, held, err := d.byTicket(tx, ticket)
		back = held.Back
		switch {
		case err != nil || request.State == consent.Pending:
			return nil, err
		case held.Challenge == "":
			return url.Values{}, nil
		case request.State == consent.Redeemed:
			return nil, httpapi.Conflict(wire.InvalidRequest, "this sign-in is complete")
		case request.State != consent.Approved || d.Consent.IsOverdue(request):
			return failure(httpapi.Refuse(wire.AccessDenied, "%s", d.Consent.WhyNot(request))), nil
		}
		key := secret.Hash("code of " + ticket) // so that a second load of this address does not void the first
		if held.CodeHash == "" {
			held.CodeHash, held.CodeExpiresAt = secret.Hash(key), d.Clock.Now().Add(codeLifetime)
		}
		return url.Values{"code": {request.ID() + "." + key}}, held.save(tx, request)
	})
	switch {
	case err != nil:
		return explainToBrowser(w, r, err)
	case answer == nil:
		return d.Page(w, r)
	}
	return d.sendBack(w, r, back, answer)
}

// progress is all that a waiting browser learns.
type progress struct {
	Pending   bool   `json:"pending"`
	Client    string `json:"client"`
	MatchCode string `json:"match_code"`
}

// ServeProgress tells the waiting page how things stand. With ?wait, it holds that until there is an answer.
func (d *Door) ServeProgress(w http.ResponseWriter, r *http.Request) error {
	ticket := r.PathValue("ticket")
	id, _, _ := strings.Cut(ticket, ".")
	changed := event.NewSignal()
	defer d.Consent.Watch(id, changed)()
	look := func(tx *store.Tx) (progress, error) {
		request, _, err := d.byTicket(tx, ticket)
		if err != nil {
			return progress{}, err
		}
		return progress{request.State == consent.Pending, request.Document.Client.Name, request.Document.Redirect.MatchCode}, nil
	}
	answer, err := store.Read(d.DB, look)
	if err == nil && answer.Pending && r.URL.Query().Has("wait") {
		select {
		case <-changed:
			answer, err = store.Read(d.DB, look)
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
func (d *Door) ServeCancellation(w http.ResponseWriter, r *http.Request) error {
	return httpapi.NoContent(w, d.DB.Update(func(tx *store.Tx) error {
		request, _, err := d.byTicket(tx, r.PathValue("ticket"))
		if err != nil {
			return err
		}
		return d.Consent.Withdraw(tx, request)
	}))
}
