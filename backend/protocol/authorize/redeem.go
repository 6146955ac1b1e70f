package authorize

import (
	"cmp"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/actor"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/protocol/actortoken"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/wire"
)

var verifierSyntax = memo.MustCompile(`^[A-Za-z0-9._~-]{43,128}$`) // RFC 7636 section 4.1

func refuseCode(cause any) error { return httpapi.Refuse(wire.InvalidGrant, "%v", cause) }

// Redeem is the authorization_code grant.
func (d *Door) Redeem(call *caller.Call) (*token.Minted, error) {
	code, err := call.Form.Require("code")
	if err != nil {
		return nil, err
	}
	presented, err := d.ActorTokens.Verify(call, wire.TokenTypeJWT)
	if err != nil {
		return nil, err
	}
	return store.Write(d.DB, func(tx *store.Tx) (*token.Minted, error) {
		request, held, found, err := d.find(tx, code, func(v visit) string { return v.CodeHash })
		switch {
		case err != nil:
			return nil, err
		case !found || request.Document.Client.ID != call.Client.ID:
			return nil, refuseCode("the code is unknown, or is another client's")
		}
		requested := request.Document.Actors
		if mandate := request.Mandate; mandate != nil { // whose agent has been verified already
			if requested = nil; mandate.Key != "" && mandate.Key == call.Key {
				held.Key = mandate.Key // a delegatee may fetch its own token
			}
		}
		if err := cmp.Or(checkBinding(call, held), checkActor(requested, presented)); err != nil {
			return nil, err
		}
		if err := d.checkFresh(tx, request, held); err != nil {
			return nil, err
		}
		if err := call.Spend(tx); err != nil {
			return nil, err
		}
		minted, err := d.mint(tx, call, request, presented)
		if err != nil {
			return nil, token.OnVoid(err, wire.InvalidGrant)
		}
		return minted.WithNonce(held.Nonce), nil
	})
}

func (d *Door) mint(tx *store.Tx, call *caller.Call, request consent.Request, presented *actortoken.Presented) (*token.Minted, error) {
	if presented == nil {
		return d.Tokens.Redeem(tx, call, request)
	}
	if err := token.CheckResource(request.Document, call.Form); err != nil {
		return nil, err
	}
	order, err := d.Tokens.Start(tx, request, actor.Chain{presented.Link}, consent.Origin{})
	if err != nil {
		return nil, err
	}
	order.Key, order.Instance = presented.Key, call.Instance
	return d.Tokens.Mint(tx, order)
}

func checkActor(approved []display.Actor, presented *actortoken.Presented) error {
	switch {
	case approved == nil && presented == nil:
		return nil
	case approved == nil:
		return refuseCode("the owner approved no actor, so actor_token has no place here")
	case presented == nil:
		return refuseCode("actor_token is required, since the request had a requested_actor")
	// The settings list an id once, so two listed actors with one id are the same.
	case presented.Actor.Subject != approved[0].ID || presented.Actor.Issuer != approved[0].Issuer && (!presented.Listed || !approved[0].Listed):
		return refuseCode("actor_token is not that of the requested_actor")
	}
	return nil
}

func checkBinding(call *caller.Call, held visit) error {
	verifier, redirect := call.Form["code_verifier"], call.Form["redirect_uri"]
	switch {
	case !verifierSyntax.MatchString(verifier) || !secret.Equal(secret.Hash(verifier), held.Challenge):
		return refuseCode("code_verifier is missing, or does not match the code_challenge")
	case redirect != held.Back.URI && (held.Back.Named || redirect != ""):
		return refuseCode("redirect_uri must be exactly that of the authorization request")
	}
	return call.RequireKey(held.Key, "the code")
}

// checkFresh comes after checkBinding, so that only someone who could have redeemed a code can make it count as stolen.
func (d *Door) checkFresh(tx *store.Tx, request consent.Request, held visit) error {
	switch {
	case request.State == consent.Redeemed:
		tx.Regardless(func(tx *store.Tx) error { return d.Tokens.RevokeReused(tx, request.ID()) })
		return refuseCode("the code was used before, so its tokens are now revoked")
	case request.State != consent.Approved || d.Consent.IsOverdue(request):
		return refuseCode(d.Consent.WhyNot(request))
	case !d.Clock.Now().Before(held.CodeExpiresAt):
		return refuseCode("the code has expired")
	}
	return nil
}
