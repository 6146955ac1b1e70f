package authorize

import (
	"cmp"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/protocol/proposal"
	"github.com/assent/assent/internal/secret"
)

const (
	requestURIPrefix   = "urn:ietf:params:oauth:request_uri:"
	pushedLifetime     = 90 * time.Second
	maxPushedPerClient = 64
)

type pushed struct {
	Parameters httpapi.Form      `json:"parameters"`
	Proposal   *consent.Proposal `json:"proposal,omitempty"`
	ExpiresAt  time.Time         `json:"expires_at"`
	RequestID  string            `json:"request_id,omitempty"` // set once a browser has opened it
}

var pushedRequests = store.NewBucket[pushed]("pushed_requests")

func pushedPrefix(clientID string) string { return secret.Hash(clientID) + "/" }

func pushedKey(clientID, handle string) string { return pushedPrefix(clientID) + secret.Hash(handle) }

// ServePush is the endpoint of RFC 9126. It checks all that the authorization endpoint would.
func (e *Endpoints) ServePush(w http.ResponseWriter, call *caller.Call) error {
	incoming, err := e.checkPush(call)
	if err != nil {
		return err
	}
	handle := secret.New()
	if err := e.DB.Update(func(tx *store.Tx) error {
		call.Proofs = append(call.Proofs, incoming.proofs...)
		expiresAt := e.Clock.Now().Add(pushedLifetime)
		held := pushed{Parameters: incoming.parameters, Proposal: incoming.proposal, ExpiresAt: expiresAt}
		return errors.Join(call.Spend(tx), e.makeRoom(tx, call.Client.ID), pushedRequests.Put(tx, pushedKey(call.Client.ID, handle), held, expiresAt))
	}); err != nil {
		return err
	}
	return httpapi.JSON(w, http.StatusCreated, map[string]any{
		"request_uri": requestURIPrefix + handle, "expires_in": int(pushedLifetime.Seconds()),
	})
}

func (e *Endpoints) checkPush(call *caller.Call) (authRequest, error) {
	if call.Form["request_uri"] != "" {
		return authRequest{}, httpapi.Invalid("a pushed request cannot have a request_uri")
	}
	incoming, err := e.gather(call.Client, call.Form)
	if err != nil {
		return incoming, err
	}
	if call.Form["request"] != "" && (proposal.IsIn(call.Form) || call.Form["subject_token"] != "") {
		return incoming, httpapi.Invalid("a proposal must be inside the signed request, not beside it")
	}
	key := cmp.Or(incoming.parameters["dpop_jkt"], call.Key)
	if call.Key != "" && key != call.Key {
		return incoming, caller.RefuseProof("its key is not the one in dpop_jkt")
	}
	incoming.parameters["dpop_jkt"] = key
	call.Signed = len(incoming.proofs) > 0
	if incoming.proposal, err = e.Proposals.Read(call, incoming.parameters, nil); err != nil {
		return incoming, err
	}
	back, err := incoming.returnAddress()
	if err == nil {
		_, err = e.prepare(incoming, back)
	}
	return incoming, err
}

func (e *Endpoints) makeRoom(tx *store.Tx, clientID string) error {
	held, err := pushedRequests.List(tx, store.Range{Prefix: pushedPrefix(clientID)})
	unused := 0
	for _, entry := range held {
		switch {
		case !e.Clock.Now().Before(entry.Record.ExpiresAt):
			err = errors.Join(err, pushedRequests.Delete(tx, entry.Key))
		case entry.Record.RequestID == "":
			unused++
		}
	}
	if err == nil && unused >= maxPushedPerClient {
		return httpapi.Busy("this client already has %d pushed requests that it has not used", unused)
	}
	return err
}

func refuseRequestURI() error {
	return httpapi.Refuse(
		"invalid_request_uri", "request_uri is not one that this client has pushed, or it was used or has expired",
	)
}

func (e *Endpoints) findPushed(tx *store.Tx, clientID, handle string) (pushed, error) {
	held, found, err := pushedRequests.Get(tx, pushedKey(clientID, handle))
	if err == nil && (!found || !e.Clock.Now().Before(held.ExpiresAt)) {
		err = refuseRequestURI()
	}
	return held, err
}

func (e *Endpoints) collectPushed(asker client.Client, requestURI string) (authRequest, error) {
	handle, _ := strings.CutPrefix(requestURI, requestURIPrefix)
	return store.Read(e.DB, func(tx *store.Tx) (authRequest, error) {
		held, err := e.findPushed(tx, asker.ID, handle)
		incoming := authRequest{client: asker, parameters: held.Parameters, proposal: held.Proposal, handle: handle}
		if err == nil {
			_, _, err = e.raisedBefore(tx, incoming)
		}
		return incoming, err
	})
}

// ticketKey returns the secret of the request's ticket. Each visit to one request_uri gets the same.
func (a authRequest) ticketKey() string {
	if a.handle == "" {
		return secret.New()
	}
	return secret.Hash("ticket of " + a.handle)
}

// raisedBefore returns the request that an earlier visit to the same request_uri raised. A reload or a
// link's preview thus leads to the same card (RFC 9126 section 4). Once that is answered, the request_uri is spent.
func (e *Endpoints) raisedBefore(tx *store.Tx, incoming authRequest) (_ consent.Request, isRepeat bool, _ error) {
	if incoming.handle == "" {
		return consent.Request{}, false, nil
	}
	held, err := e.findPushed(tx, incoming.client.ID, incoming.handle)
	if err != nil || held.RequestID == "" {
		return consent.Request{}, false, err
	}
	request, _, err := e.Consent.Get(tx, held.RequestID)
	if err == nil && request.State != consent.Pending {
		err = refuseRequestURI()
	}
	return request, true, err
}

// spendPushed ties a request_uri to the one request that it raises.
func spendPushed(tx *store.Tx, incoming authRequest, raised consent.Request) error {
	if incoming.handle == "" {
		return nil
	}
	key := pushedKey(incoming.client.ID, incoming.handle)
	if raised.State != consent.Pending {
		return pushedRequests.Delete(tx, key)
	}
	held, _, err := pushedRequests.Get(tx, key)
	if err != nil {
		return err
	}
	held.RequestID = raised.ID()
	return pushedRequests.Put(tx, key, held, held.ExpiresAt)
}
