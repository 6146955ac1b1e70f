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
}

var pushedRequests = store.NewBucket[pushed]("pushed_requests")

func pushedPrefix(clientID string) string { return secret.Hash(clientID) + "/" }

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
		return errors.Join(
			call.Spend(tx), e.makeRoom(tx, call.Client.ID),
			pushedRequests.Put(tx, pushedPrefix(call.Client.ID)+secret.Hash(handle), pushed{incoming.parameters, incoming.proposal, expiresAt}, expiresAt),
		)
	}); err != nil {
		return err
	}
	return httpapi.JSON(w, http.StatusCreated, map[string]any{"request_uri": requestURIPrefix + handle, "expires_in": int(pushedLifetime.Seconds())})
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
		if e.Clock.Now().Before(entry.Record.ExpiresAt) {
			unused++
		} else {
			err = errors.Join(err, pushedRequests.Delete(tx, entry.Key))
		}
	}
	if err == nil && unused >= maxPushedPerClient {
		return httpapi.Busy("this client already has %d pushed requests that it has not used", unused)
	}
	return err
}

func refuseRequestURI() error {
	return httpapi.Refuse("invalid_request_uri", "request_uri is not one that this client has pushed, or it was used or has expired")
}

func (e *Endpoints) collectPushed(asker client.Client, requestURI string) (authRequest, error) {
	handle, _ := strings.CutPrefix(requestURI, requestURIPrefix)
	key := pushedPrefix(asker.ID) + secret.Hash(handle)
	return store.Read(e.DB, func(tx *store.Tx) (authRequest, error) {
		held, found, err := pushedRequests.Get(tx, key)
		if err == nil && (!found || !e.Clock.Now().Before(held.ExpiresAt)) {
			err = refuseRequestURI()
		}
		return authRequest{client: asker, parameters: held.Parameters, proposal: held.Proposal, pushedKey: key}, err
	})
}

func spendPushed(tx *store.Tx, key string) error {
	if key != "" && !pushedRequests.Has(tx, key) {
		return refuseRequestURI()
	}
	return pushedRequests.Delete(tx, key)
}
