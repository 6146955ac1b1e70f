// Package caller works out who is calling a client endpoint: it reads the form,
// authenticates the client, and verifies a DPoP proof if there is one.
package caller

import (
	"cmp"
	"net/http"
	"reflect"

	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/replay"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/base/throttle"
	"github.com/assent/assent/backend/callers/trust"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/sdk/dpop"
	"github.com/assent/assent/sdk/wire"
)

// Call is a request from an authenticated client.
type Call struct {
	HTTP   *http.Request
	URL    string // that was called
	Form   httpapi.Form
	Client client.Client
	Key    string // the thumbprint of its DPoP key; empty without a proof
	// VouchedBy, Workload and Instance are the issuer, the subject and the key of a credential that the client authenticated with.
	VouchedBy, Workload, Instance string
	// Signed means that the endpoint has verified the form's request object, and has added its jti to Proofs.
	Signed bool
	// Proofs are those that the call came with. Spend them in its transaction.
	Proofs []replay.Mark

	leaves  []func()
	clients *client.Directory // nil once Spend has found that the client stands
}

// Handler serves a Call.
type Handler func(http.ResponseWriter, *Call) error

// Identifier turns requests into calls.
type Identifier struct {
	Issuer  string
	Clock   *clock.Clock
	Clients *client.Documents
	Trust   *trust.Issuers

	slots    throttle.Semaphores
	failures throttle.Meter
}

// Require returns a route that lets only an authenticated client through, with
// a form of at most limit bytes.
func (i *Identifier) Require(limit int64, next Handler) httpapi.Handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		call := &Call{HTTP: r, URL: i.Issuer + r.URL.Path, clients: i.Clients.Directory}
		defer call.StepAside()
		if err := i.identify(call, limit); err != nil {
			return i.count(call, false, err)
		}
		if err := i.admit(call); err != nil {
			return err
		}
		return i.count(call, true, next(w, call))
	}
}

func (i *Identifier) identify(call *Call, limit int64) (err error) {
	r := call.HTTP
	if err = i.Clock.Check(); err == nil && isLarge(r, limit) {
		err = i.queue(call, "", largeBodySlots)
	}
	if err != nil {
		return err
	}
	if call.Form, err = httpapi.ReadForm(r, limit); err != nil {
		return err
	}
	if r.TLS != nil { // the listener for X509-SVIDs, whose guard has checked Host
		call.URL = "https://" + r.Host + r.URL.Path
	}
	proofErr := i.checkDPoP(call) // first, since an attestation may rest on it
	return cmp.Or(i.authenticate(call), proofErr)
}

func (i *Identifier) checkDPoP(call *Call) error {
	values := call.HTTP.Header.Values(dpop.Header)
	if len(values) == 0 {
		return nil
	}
	proof, err := dpop.Verify(values, dpop.Request{Method: call.HTTP.Method, URL: call.URL}, i.Clock.Wall())
	if err != nil {
		return RefuseProof(err)
	}
	call.Key = proof.Thumbprint
	call.Proofs = append(call.Proofs, ProofMark(proof, RefuseProof("its jti was used before")))
	return nil
}

// RefuseProof returns the refusal of a DPoP proof.
func RefuseProof(cause any) *httpapi.Refusal {
	return httpapi.Refuse(wire.InvalidDPoPProof, "DPoP proof: %v", cause)
}

// ProofMark returns the replay mark of a DPoP proof.
func ProofMark(proof dpop.Proof, refusal error) replay.Mark {
	return replay.Mark{Kind: dpop.Header, Signer: proof.Thumbprint, ID: proof.ID, StaleAt: proof.StaleAt, Refusal: refusal}
}

// RequireKey refuses a call that does not prove the DPoP key to which
// something is bound. An empty bound key demands nothing.
func (c *Call) RequireKey(bound, what string) error {
	switch {
	case bound == "" || bound == c.Key:
		return nil
	case c.Key == "":
		return RefuseProof("one is required, since " + what + " is bound to a key")
	}
	return httpapi.Refuse(wire.InvalidGrant, "%s is bound to another DPoP key", what)
}

// Spend uses up the call's proofs. The first time, it also refuses a client that
// the owner has revoked or changed while the call waited its turn.
func (c *Call) Spend(tx *store.Tx) error {
	if c.clients != nil {
		current, found, err := c.clients.Find(tx, c.Client.ID)
		if err != nil {
			return err
		}
		if !found || c.Client.Configured && !reflect.DeepEqual(current, c.Client) {
			return httpapi.Refuse(wire.InvalidClient, "the owner has just revoked or changed this client").WithStatus(http.StatusUnauthorized)
		}
		c.clients = nil
	}
	return replay.Spend(tx, c.Proofs...)
}
