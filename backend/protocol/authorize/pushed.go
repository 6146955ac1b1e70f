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
func (d *Door) ServePush(w http.ResponseWriter, call *caller.Call) error {
	arrived, err := d.checkPush(call)
	if err != nil {
		return err
	}
	handle := secret.New()
	if err := d.DB.Update(func(tx *store.Tx) error {
		call.Proofs = append(call.Proofs, arrived.proofs...)
		expiresAt := d.Clock.Now().Add(pushedLifetime)
		return errors.Join(
			call.Spend(tx), d.makeRoom(tx, call.Client.ID),
			pushedRequests.Put(tx, pushedPrefix(call.Client.ID)+secret.Hash(handle), pushed{arrived.parameters, arrived.proposal, expiresAt}, expiresAt),
		)
	}); err != nil {
		return err
	}
	return httpapi.JSON(w, http.StatusCreated, map[string]any{"request_uri": requestURIPrefix + handle, "expires_in": int(pushedLifetime.Seconds())})
}

func (d *Door) checkPush(call *caller.Call) (arrival, error) {
	if call.Form["request_uri"] != "" {
		return arrival{}, httpapi.Invalid("a pushed request cannot have a request_uri")
	}
	arrived, err := d.gather(call.Client, call.Form)
	if err != nil {
		return arrived, err
	}
	if call.Form["request"] != "" && (proposal.IsIn(call.Form) || call.Form["subject_token"] != "") {
		return arrived, httpapi.Invalid("a proposal must be inside the signed request, not beside it")
	}
	key := cmp.Or(arrived.parameters["dpop_jkt"], call.Key)
	if call.Key != "" && key != call.Key {
		return arrived, caller.RefuseProof("its key is not the one in dpop_jkt")
	}
	arrived.parameters["dpop_jkt"] = key
	call.Signed = len(arrived.proofs) > 0
	if arrived.proposal, err = d.Proposals.Read(call, arrived.parameters, nil); err != nil {
		return arrived, err
	}
	back, err := arrived.returnAddress()
	if err == nil {
		_, err = d.prepare(arrived, back)
	}
	return arrived, err
}

func (d *Door) makeRoom(tx *store.Tx, clientID string) error {
	held, err := pushedRequests.List(tx, store.Range{Prefix: pushedPrefix(clientID)})
	unused := 0
	for _, entry := range held {
		if d.Clock.Now().Before(entry.Record.ExpiresAt) {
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

func (d *Door) collectPushed(asker client.Client, requestURI string) (arrival, error) {
	handle, _ := strings.CutPrefix(requestURI, requestURIPrefix)
	key := pushedPrefix(asker.ID) + secret.Hash(handle)
	return store.Read(d.DB, func(tx *store.Tx) (arrival, error) {
		held, found, err := pushedRequests.Get(tx, key)
		if err == nil && (!found || !d.Clock.Now().Before(held.ExpiresAt)) {
			err = refuseRequestURI()
		}
		return arrival{client: asker, parameters: held.Parameters, proposal: held.Proposal, pushedKey: key}, err
	})
}

func spendPushed(tx *store.Tx, key string) error {
	if key != "" && !pushedRequests.Has(tx, key) {
		return refuseRequestURI()
	}
	return pushedRequests.Delete(tx, key)
}
