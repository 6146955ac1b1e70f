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
func (e *Endpoints) Redeem(call *caller.Call) (*token.Minted, error) {
	code, err := call.Form.Require("code")
	if err != nil {
		return nil, err
	}
	presented, err := e.ActorTokens.Verify(call, wire.TokenTypeJWT)
	if err != nil {
		return nil, err
	}
	return store.Write(e.DB, func(tx *store.Tx) (*token.Minted, error) {
		request, held, found, err := e.find(tx, code, func(f flow) string { return f.CodeHash })
		switch {
		case err != nil:
			return nil, err
		case !found || request.Document.Client.ID != call.Client.ID:
			return nil, refuseCode("the code is unknown, or is another client's")
		}
		requested := request.Document.Actors
		if provenance := request.Provenance; provenance != nil { // whose agent has been verified already
			requested = nil
			if provenance.Key != "" && provenance.Key == call.Key {
				held.Key = provenance.Key // a delegatee may fetch its own token
			}
		}
		if err := cmp.Or(checkBinding(call, held), checkActor(requested, presented)); err != nil {
			return nil, err
		}
		if err := e.checkFresh(tx, request, held); err != nil {
			return nil, err
		}
		if err := call.Spend(tx); err != nil {
			return nil, err
		}
		minted, err := e.mint(tx, call, request, presented)
		if err != nil {
			return nil, token.OnVoid(err, wire.InvalidGrant)
		}
		return minted.WithNonce(held.Nonce), nil
	})
}

func (e *Endpoints) mint(
	tx *store.Tx, call *caller.Call, request consent.Request, presented *actortoken.Presented,
) (*token.Minted, error) {
	if presented == nil {
		return e.Tokens.Redeem(tx, call, request)
	}
	if err := token.CheckResource(request.Document, call.Form); err != nil {
		return nil, err
	}
	spec, err := e.Tokens.Start(tx, request, actor.Chain{presented.Link}, consent.Origin{})
	if err != nil {
		return nil, err
	}
	spec.Key, spec.Instance = presented.Key, call.Instance
	return e.Tokens.Mint(tx, spec)
}

func checkActor(approved []display.Actor, presented *actortoken.Presented) error {
	switch {
	case approved == nil && presented == nil:
		return nil
	case approved == nil:
		return refuseCode("the owner approved no actor, so actor_token has no place here")
	case presented == nil:
		return refuseCode("actor_token is required, since the request had a requested_actor")
	}
	sameID := presented.Actor.Subject == approved[0].ID
	sameIssuer := presented.Actor.Issuer == approved[0].Issuer
	bothListed := presented.Listed && approved[0].Listed // the settings list an id once, so these are the same actor
	if !sameID || !sameIssuer && !bothListed {
		return refuseCode("actor_token is not that of the requested_actor")
	}
	return nil
}

func checkBinding(call *caller.Call, held flow) error {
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
func (e *Endpoints) checkFresh(tx *store.Tx, request consent.Request, held flow) error {
	switch {
	case request.State == consent.Redeemed:
		tx.Regardless(func(tx *store.Tx) error { return e.Tokens.RevokeReused(tx, request.ID()) })
		return refuseCode("the code was used before, so its tokens are now revoked")
	case !e.Consent.IsRedeemable(request):
		return refuseCode(e.Consent.WhyNot(request))
	case !e.Clock.Now().Before(held.CodeExpiresAt):
		return refuseCode("the code has expired")
	}
	return nil
}
