package exchange

import (
	"encoding/json"
	"errors"
	"strings"

	"github.com/assent/assent/backend/base/endpoint"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/replay"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/wire"
)

// interactions holds the id of the request that a token request has raised. A client polls by repeating its call.
var interactions = store.NewBucket[string]("grant_interactions")

// fingerprint covers all that an approval is for, so that a repeated call can change nothing.
func (g pendingGrant) fingerprint() (string, error) {
	parts := []any{g.Client.ID, g.key(), g.subject.text, g.chain.Claim(nil), g.output.use, g.output.peer.ID}
	for _, name := range []string{"scope", "resource", "audience", "authorization_details"} {
		parts = append(parts, g.Form[name])
	}
	if g.proposal != nil {
		proposed := *g.proposal
		proposed.Enrolled = false // which its approval changes
		parts = append(parts, proposed, g.Form["binding_message"], g.Form["acr_values"])
	}
	encoded, err := json.Marshal(parts)
	return secret.Hash(string(encoded)), err
}

// interact puts a pending grant to the owner, or finds how that went. While there is no token, waiting says why.
func (e *Exchanger) interact(tx *store.Tx, pending pendingGrant) (minted *token.Minted, waiting, err error) {
	key, keyErr := pending.fingerprint()
	id, isRepeated, err := interactions.Get(tx, key)
	request, isKept, getErr := e.Consent.Get(tx, id)
	if err := errors.Join(keyErr, err, getErr, replay.Check(tx, pending.subject.once...)); err != nil {
		return nil, nil, err
	}
	isRepeated = isRepeated && isKept // if the request has been cleared, the owner is asked anew
	if request.State == consent.Redeemed && !request.Document.IsOneOff() {
		spec, err := e.Tokens.Again(tx, id)
		if _, hasEnded := errors.AsType[token.Inactive](err); !hasEnded {
			if err == nil {
				minted, err = e.mint(tx, pending, spec)
			}
			return minted, nil, err
		}
		isRepeated = false // the owner has taken it back since, and so is asked anew
	}
	if pending.proposal != nil && isRepeated { // which may be made again, once it has had its token or has been told of its expiry
		if request.State != consent.Redeemed && request.State != consent.Denied && e.Consent.IsOverdue(request) {
			return nil, pending.subject.refuse(e.Consent.WhyNot(request)), interactions.Delete(tx, key)
		}
		isRepeated = request.State != consent.Redeemed
	}
	if !isRepeated || request.State == consent.Cancelled {
		if request, err = e.Consent.Submit(tx, pending.draft, nil); err == nil {
			err = interactions.Put(tx, key, request.ID(), pending.subject.Expiry.Time())
		}
		if err == nil && request.State == consent.Pending {
			waiting, err = e.invite(tx, pending, request)
		}
		if err != nil || waiting != nil {
			return nil, waiting, err
		}
	}
	return e.conclude(tx, pending, request)
}

func (e *Exchanger) invite(tx *store.Tx, pending pendingGrant, request consent.Request) (waiting, err error) {
	address := e.Tokens.URL + strings.Replace(endpoint.ApprovalPage, "{auth_req_id}", request.ID(), 1)
	if back := pending.Form["redirect_uri"]; back != "" {
		address, err = e.Browsers.Await(tx, request, back)
	}
	return httpapi.Refuse(wire.InteractionRequired, "the owner has to approve this; repeat the request until they have").WithMembers(map[string]any{
		"interaction_uri": address, "interval": 1, "expires_in": int(request.ExpiresAt().Sub(e.Tokens.Clock.Now()).Seconds()),
	}), err
}

func (e *Exchanger) conclude(
	tx *store.Tx, pending pendingGrant, request consent.Request,
) (minted *token.Minted, waiting, err error) {
	switch {
	case request.State == consent.Pending:
		return nil, httpapi.Refuse(wire.InteractionPending, "the owner has not answered yet"), nil
	case request.State == consent.Denied:
		return nil, e.Consent.Denial(request), nil
	case request.State == consent.Redeemed:
		return nil, pending.subject.refuse("it was approved for one action, and was used before"), nil
	case !e.Consent.IsRedeemable(request):
		return nil, pending.subject.refuse(e.Consent.WhyNot(request)), nil
	}
	spec, err := e.Tokens.Start(tx, request, pending.chain, pending.subject.origin)
	if err != nil {
		return nil, nil, token.OnInactive(err, pending.subject.refuse)
	}
	minted, err = e.mint(tx, pending, spec)
	return minted, nil, err
}
