// Package caller works out who is calling a client endpoint: it reads the form,
// authenticates the client, and verifies a DPoP proof if there is one.
//
// An endpoint begins with Identify and defers Finish. In the transaction that
// does what the call asks for, it calls Call.Spend, so that each proof works once.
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
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/sdk/dpop"
	"github.com/assent/assent/sdk/wire"
)

// Call is a request from an authenticated client.
type Call struct {
	HTTP   *http.Request
	URL    string // of the endpoint, as it is published
	Form   httpapi.Form
	Client client.Client
	Key    string // the thumbprint of its DPoP key; empty without a proof
	// VouchedBy, Workload and Instance are the issuer, the subject and the key of
	// a credential that the client authenticated with.
	VouchedBy, Workload, Instance string
	// Signed means that the endpoint has verified the form's request object, and has added its jti to Proofs.
	Signed bool
	// Proofs are those that the call came with. Spend them in its transaction.
	Proofs []replay.Mark

	leaves   []func()
	standing func(*store.Tx) error // refuses a client that is no longer as it was; nil once Spend has asked
}

// Identifier turns requests into calls.
type Identifier struct {
	Issuer  string
	Clock   *clock.Clock
	Clients *client.Documents
	Trust   *trust.Issuers

	slots    throttle.Semaphores
	failures throttle.Meter
}

// Identify reads a form of at most limit bytes, authenticates its client, and
// waits until that client has room for another call. Unless it fails, defer Finish.
func (i *Identifier) Identify(r *http.Request, limit int64) (*Call, error) {
	call := &Call{HTTP: r, URL: i.Issuer + r.URL.Path}
	earlier := i.Trust.Settings.Get()
	call.standing = func(tx *store.Tx) error { return i.requireUnchanged(tx, call.Client, earlier) }
	admitted := false
	defer func() {
		if !admitted {
			call.StepAside()
		}
	}()
	if err := i.read(call, limit); err != nil {
		return nil, i.count(call, false, err)
	}
	if err := i.admit(call); err != nil {
		return nil, err
	}
	admitted = true
	return call, nil
}

// Finish gives up a call's place in the queues, and counts its outcome if that is a failure.
// If the client has failed too often, it replaces the outcome with the refusal that says so.
func (i *Identifier) Finish(call *Call, outcome *error) {
	defer call.StepAside()
	*outcome = i.count(call, true, *outcome)
}

// Require puts Identify and Finish around an endpoint that has no steps of its own to show, such as revocation.
func (i *Identifier) Require(limit int64, serve func(http.ResponseWriter, *Call) error) httpapi.Handler {
	return func(w http.ResponseWriter, r *http.Request) (err error) {
		call, err := i.Identify(r, limit)
		if err != nil {
			return err
		}
		defer i.Finish(call, &err)
		return serve(w, call)
	}
}

func (i *Identifier) read(call *Call, limit int64) (err error) {
	r := call.HTTP
	if err := i.Clock.Check(); err != nil {
		return err
	}
	if isLarge(r, limit) {
		if err := i.queue(call, "", largeBodySlots); err != nil {
			return err
		}
	}
	if call.Form, err = httpapi.ReadForm(r, limit); err != nil {
		return err
	}
	isAlias := httpapi.OwnOrigin(r, i.Issuer) != i.Issuer // of a dev server, whose endpoints are published under its issuer
	if r.TLS != nil && !isAlias {                         // the listener for X509-SVIDs, whose guard has checked Host
		call.URL = calledURL(r)
	}
	proofErr := i.checkDPoP(call) // first, since an attestation may rest on it
	return cmp.Or(i.authenticate(call), proofErr)
}

func (i *Identifier) checkDPoP(call *Call) error {
	values := call.HTTP.Header.Values(dpop.Header)
	if len(values) == 0 {
		return nil
	}
	proof, err := dpop.Verify(
		values, dpop.Request{Method: call.HTTP.Method, URL: ProofURL(call.HTTP, call.URL)}, i.Clock.Wall(),
	)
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
	if c.standing != nil {
		if err := c.standing(tx); err != nil {
			return err
		}
		c.standing = nil
	}
	return replay.Spend(tx, c.Proofs...)
}

// requireUnchanged refuses a client that has been revoked or changed since it was found, under the earlier settings or later.
func (i *Identifier) requireUnchanged(tx *store.Tx, known client.Client, earlier *settings.Settings) error {
	if known.Configured && earlier == i.Trust.Settings.Get() {
		return nil
	}
	current, found, err := i.Clients.Directory.Find(tx, known.ID)
	if err != nil {
		return err
	}
	wasChanged := known.Configured && !reflect.DeepEqual(current, known) // its secret or its scopes may be gone
	if !found || wasChanged {
		return httpapi.Refuse(wire.InvalidClient, "the owner has just revoked or changed this client").WithStatus(http.StatusUnauthorized)
	}
	return nil
}
