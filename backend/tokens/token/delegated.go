package token

import (
	"cmp"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/sdk/wire"
)

// Uses of records that are no access tokens.
const (
	UseTransaction = "transaction"
	UseJWTGrant    = "jwt_grant"
	UseIDJAG       = "id_jag"
)

// IssuedTypes gives each use that an exchange can yield its token type.
var IssuedTypes = map[string]string{
	"": wire.TokenTypeAccessToken, UseTransaction: wire.TokenTypeTransaction, UseJWTGrant: wire.TokenTypeJWT, UseIDJAG: wire.TokenTypeIDJAG,
}

// isForPeer reports whether a use is that of a JWT grant or a transaction token.
func isForPeer(use string) bool { return use != "" && IssuedTypes[use] != "" }

// admitChain settles a spec's chain, and logs it if it is new.
func (i *Issuer) admitChain(tx *store.Tx, spec *Spec) (err error) {
	grant := &spec.Grant
	isFirst := grant.KeepUntil.IsZero()
	if isFirst {
		if grant.Chain, err = i.Actors.Admit(tx, grant.Chain); err != nil {
			return err
		}
	}
	if spec.Chain == nil {
		spec.Chain = grant.Chain
	}
	names := spec.Chain.Names()
	if grant.Agent != nil {
		names = append([]string{grant.Document.Who()}, names...)
	}
	if len(names) > wire.MaxChainDepth {
		return RefuseDepth()
	}
	if spec.Chain, err = i.Actors.Admit(tx, spec.Chain); err != nil {
		return err
	}
	isNew := isFirst || spec.AddsActor
	if len(spec.Chain) == 0 || !isNew {
		return nil
	}
	entry := grant.entry(audit.Delegated)
	entry.ClientID, entry.Who, entry.Text, entry.Chain = spec.Client.ID, spec.Client.Name(), spec.Audience.ID, names
	return i.Log.Append(tx, entry)
}

// addChain adds the Actor Profile's claims, around the PACT session's if there is one.
func addChain(claims *wire.AccessToken, grant Grant, access Access) {
	if grant.Provenance == nil { // an operation's subject is the owner's account at the resource
		claims.Subject = cmp.Or(grant.Origin.Subject, claims.Subject)
	}
	if len(access.Chain) == 0 && grant.Origin == (consent.Origin{}) {
		return
	}
	claims.Actor, claims.AuthorizedParty = access.Chain.Claim(claims.Actor), claims.ClientID
	claims.SubjectProfile = cmp.Or(grant.Origin.Profile, wire.ProfileUser)
	if claims.Delegation != nil {
		for _, link := range access.Chain {
			claims.Delegation.Chain = append(claims.Delegation.Chain, link.Actor.Subject)
		}
	}
}

// recast returns the typ and the claims of the token that a spec asks for.
func recast(spec Spec, claims wire.AccessToken) (tokenType string, _ any) {
	shared := wire.Delegated{
		Claims: claims.Claims, Approval: claims.Approval, SubjectProfile: cmp.Or(claims.SubjectProfile, wire.ProfileUser),
		Scope: claims.Scope, Confirmation: claims.Confirmation, Actor: claims.Actor,
	}
	grant := wire.JWTGrant{
		Delegated: shared, ClientID: claims.ClientID, AuthorizedParty: claims.ClientID, Resource: spec.PeerResource,
	}
	switch spec.Use {
	case UseTransaction:
		return wire.TypeTransaction, wire.TransactionToken{
			Delegated: shared, Transaction: spec.Transaction, Workload: spec.Workload,
		}
	case UseIDJAG:
		return wire.TypeIDJAG, grant
	case UseJWTGrant:
		return wire.TypeJWTGrant, grant
	}
	return wire.TypeAccessToken, claims
}

// VerifyTransaction is Verify for a transaction token.
func (i *Issuer) VerifyTransaction(compact string) (claims wire.TransactionToken, err error) {
	if err := i.Keys.Verify(compact, wire.TypeTransaction, &claims); err != nil || claims.Issuer != i.URL {
		return claims, Inactive("it is not a transaction token of this server")
	}
	return claims, nil
}
