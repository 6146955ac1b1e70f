// Package actortoken verifies an actor_token: a client's assertion, a workload's credential, or an access token.
//
// A grant type calls Verifier.Verify before its transaction. For the agent of a proposal, use
// Verifier.Agent and then Prove.
package actortoken

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/replay"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/actor"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/callers/trust"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
	"github.com/assent/assent/sdk/workload"
)

// Verifier checks actor tokens for one server.
type Verifier struct {
	Callers *caller.Identifier
	Trust   *trust.Issuers
	Tokens  *token.Issuer
	Actors  *actor.Directory
}

// Presented is an actor that has proven itself.
type Presented struct {
	actor.Link
	// Key is the thumbprint that its new token is bound to: the call's DPoP key, or else that of its WPT.
	Key string
	// Lifetime bounds its new token, so that a delegated token cannot renew its own actor.
	Lifetime time.Duration
}

func refuse(cause any) error { return httpapi.Refuse(wire.InvalidGrant, "actor_token: %v", cause) }

// Verify returns the call's actor, or nil if it has none, and adds its proofs to
// the call's. It may fetch keys, so call it outside a transaction.
func (v *Verifier) Verify(call *caller.Call, defaultType string) (*Presented, error) {
	text, kind := call.Form["actor_token"], call.Form["actor_token_type"]
	if text == "" && kind == "" {
		return nil, nil
	}
	kind = cmp.Or(kind, defaultType)
	if text == "" || kind != wire.TokenTypeJWT && kind != wire.TokenTypeAccessToken {
		return nil, httpapi.Invalid(
			"actor_token goes with an actor_token_type of %s or %s", wire.TokenTypeJWT, wire.TokenTypeAccessToken,
		)
	}
	var claims trust.Credential
	parsed, err := jose.Parse(text, &claims)
	if err != nil {
		return nil, refuse(err)
	}
	presented := &Presented{Key: call.Key, Lifetime: time.Hour}
	isAccessToken := parsed.Header.HasType(wire.TypeAccessToken)
	switch {
	case isAccessToken && claims.Issuer == v.Tokens.URL:
		presented.Link, err = v.ownAccessToken(call, text, &presented.Lifetime)
	case isAccessToken:
		presented.Link, err = v.foreignAccessToken(call, parsed, claims)
	case kind == wire.TokenTypeAccessToken:
		err = errors.New("its typ is not " + wire.TypeAccessToken)
	case claims.Issuer == claims.Subject:
		presented.Link, err = v.clientAssertion(call, text, claims.Subject)
	default:
		presented.Link, err = v.workloadCredential(call, parsed, claims)
	}
	if err == nil {
		err = cmp.Or(presented.Claim().Check(1), v.checkPossession(call, text, claims, presented))
	}
	presented.Presenter = call.Client.ID
	switch {
	case err != nil:
	case !v.Actors.MayPresent(presented.Link, call.Client.ID):
		err = errors.New("the owner's settings leave this actor to another client")
	case isAccessToken && !claims.IsBound() && IsAnotherWorkload(call, presented.Link): // to which the actor may have sent it
		err = errors.New("it is a bearer token of another workload")
	}
	if _, isRefusal := errors.AsType[*httpapi.Refusal](err); err != nil && !isRefusal {
		err = refuse(err)
	}
	return presented, err
}

// IsCaller reports whether a call has authenticated as the actor itself: as that workload, or as that client.
func (v *Verifier) IsCaller(call *caller.Call, link actor.Link) bool {
	isWorkload := link.Actor.Is(wire.Actor{Subject: call.Workload, Issuer: call.VouchedBy})
	hasClientsID := link.Actor.Subject == call.Client.ID && !call.Client.IsPublic() // anyone can call in a public client's name
	isClient := hasClientsID && (link.Actor.Issuer == v.Tokens.URL || v.Actors.IsAssigned(link, call.Client.ID))
	return isWorkload || isClient
}

// IsAnotherWorkload reports whether a call comes from one of the many workloads
// that a client can cover, and not from the actor.
func IsAnotherWorkload(call *caller.Call, link actor.Link) bool {
	isOneOfMany := call.Workload != "" && call.Workload != call.Client.ID
	return isOneOfMany && link.Actor.Subject != call.Workload && link.Actor.Subject != call.Client.ID
}

func (v *Verifier) ofClient(named client.Client) actor.Link {
	link := v.Actors.Describe(wire.Actor{Subject: named.ID, Issuer: v.Tokens.URL}, named.Name())
	link.Actor.Profile = cmp.Or(link.Actor.Profile, wire.ProfileService)
	return link
}

func (v *Verifier) clientAssertion(call *caller.Call, text, clientID string) (actor.Link, error) {
	if text == call.Form["client_assertion"] && call.Client.Metadata.AuthMethod == wire.AuthPrivateKeyJWT { // which has authenticated the call
		return v.ofClient(call.Client), nil
	}
	named, err := v.Callers.VerifyAssertion(call, clientID, text, refuse)
	link := v.ofClient(named)
	isExchange := call.Form["grant_type"] == wire.GrantTokenExchange // with a code, the owner has approved the actor by name
	isAnothers := clientID != call.Client.ID
	if err == nil && isExchange && isAnothers && !v.Actors.IsAssigned(link, call.Client.ID) {
		err = errors.New("it is another client's assertion")
	}
	return link, err
}

// ownAccessToken takes a client's token for itself, or a delegated one, which stands for its outermost actor.
func (v *Verifier) ownAccessToken(call *caller.Call, text string, lifetime *time.Duration) (actor.Link, error) {
	claims, err := v.Tokens.Verify(text)
	if err != nil {
		return actor.Link{}, err
	}
	active, err := store.Read(v.Tokens.DB, func(tx *store.Tx) (token.Active, error) {
		return v.Tokens.Find(tx, claims.ID)
	})
	last, isDelegated := active.Chain.Last()
	isCallers := active.Client.ID == call.Client.ID
	isMadeForThis := active.Use == wire.TokenUseClient && active.Audience.ID == v.Tokens.URL // a client's own, for this server
	switch {
	case err != nil:
	case !isCallers && !isMadeForThis:
		err = errors.New("it was issued to another client, and for another server") // which could present what it is sent
	case last.VouchedAs == settings.RoleGrant:
		err = errors.New("its actor came with another server's token, and has never proven itself here")
	case isDelegated:
		last.Standing, last.Inherited = false, false
		*lifetime = active.ExpiresAt.Sub(v.Tokens.Clock.Now()).Truncate(time.Second)
		return last, nil
	case active.Use == wire.TokenUseClient:
		return v.ofClient(active.Client), nil
	default:
		err = errors.New("it names no client or workload as its actor")
	}
	return actor.Link{}, err
}

func (v *Verifier) foreignAccessToken(
	call *caller.Call, parsed *jose.Token, claims trust.Credential,
) (actor.Link, error) {
	var delegated struct {
		Actor    *wire.Actor `json:"act"`
		ClientID string      `json:"client_id"`
	}
	if err := cmp.Or(strictjson.Unmarshal(parsed.Payload, &delegated), delegated.Actor.Check(wire.MaxChainDepth)); err != nil {
		return actor.Link{}, httpapi.Invalid("actor_token: %v", err)
	}
	if claims.Issuer == "" {
		return actor.Link{}, errors.New("iss is required")
	}
	if acting := delegated.Actor; acting != nil {
		claims.Subject, claims.Profile = acting.Subject, acting.Profile
	}
	issuer, err := v.Trust.Workload(call.HTTP.Context(), parsed, claims)
	if err == nil && delegated.Actor != nil && delegated.Actor.Issuer != issuer.ID {
		err = errors.New("its issuer is not trusted for the namespace of its act")
	}
	link := v.ofWorkload(issuer, claims)
	// Otherwise any service that is sent the token could pass for its actor.
	isCallers := claims.IsBound() || delegated.ClientID == call.Client.ID || v.Actors.IsAssigned(link, call.Client.ID)
	if err == nil && !isCallers && !slices.ContainsFunc(claims.Audience, v.Callers.IsOwnAudience) {
		err = errors.New("it is a bearer token of another client, and for another server")
	}
	return link, err
}

func (v *Verifier) workloadCredential(
	call *caller.Call, parsed *jose.Token, claims trust.Credential,
) (actor.Link, error) {
	if parsed.Header.Type != "" && !slices.ContainsFunc([]string{"JWT", "JOSE", workload.TypeIdentity}, parsed.Header.HasType) {
		return actor.Link{}, errors.New("its typ is that of a token that does not name an actor")
	}
	isJWTSVID := !claims.IsBound() && claims.Issuer == "" // which only its aud keeps from being replayed here
	needsOwnAudience := claims.Audience != nil || isJWTSVID
	if needsOwnAudience && !slices.ContainsFunc(claims.Audience, v.Callers.IsOwnAudience) {
		return actor.Link{}, errors.New("aud must be " + v.Tokens.URL)
	}
	issuer, err := v.Trust.Workload(call.HTTP.Context(), parsed, claims)
	return v.ofWorkload(issuer, claims), err
}

func (v *Verifier) ofWorkload(issuer settings.Issuer, claims trust.Credential) actor.Link {
	link := v.Actors.Describe(wire.Actor{Subject: claims.Subject, Issuer: issuer.ID, Profile: claims.Profile}, "")
	link.VouchedBy, link.VouchedAs = issuer.ID, settings.RoleWorkload
	return link
}

func (v *Verifier) checkPossession(
	call *caller.Call, text string, claims trust.Credential, presented *Presented,
) error {
	bound := claims.BoundKey()
	if call.HTTP.Header.Get(workload.ProofHeader) == "" {
		if bound != "" && bound != call.Key && bound != call.Instance {
			return errors.New("it is bound to a key, which a DPoP proof or a " + workload.ProofHeader + " has to prove")
		}
		return nil
	}
	subject := call.Form["subject_token"]
	proof, err := workload.VerifyProof(call.HTTP.Header, workload.Expected{
		Credential: text, URL: call.URL, AccessToken: subject, TransactionToken: subject,
	}, v.Tokens.Clock.Wall())
	presented.Key = cmp.Or(call.Key, proof.Thumbprint)
	call.Proofs = append(call.Proofs, replay.Mark{
		Kind: workload.TypeProof, Signer: proof.Thumbprint, ID: proof.ID, StaleAt: proof.StaleAt,
		Refusal: refuse("its proof's jti was used before"),
	})
	return err
}
