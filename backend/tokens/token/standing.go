package token

import (
	"cmp"
	"errors"
	"slices"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/actor"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/decision/routing"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

// Active is an access token that is good now.
type Active struct {
	Access
	Grant  Grant
	Client client.Client
}

// IsForHolder reports whether the token is for its own client or for the issuer, and not for a third party.
func (a Active) IsForHolder(issuer string) bool {
	return a.Audience.ID == issuer || a.Audience.ID == a.Client.ID
}

// Inactive says why a token is not good. Each endpoint has its own error code for it.
type Inactive string

func (i Inactive) Error() string { return string(i) }

// OnInactive returns err, except that an Inactive is replaced by its refusal.
func OnInactive(err error, refuse func(cause any) error) error {
	if cause, ok := errors.AsType[Inactive](err); ok {
		return refuse(cause)
	}
	return err
}

// OnVoid is OnInactive for an approval that has lost its standing before it was redeemed.
func OnVoid(err error, code string) error {
	return OnInactive(err, func(cause any) error { return httpapi.Refuse(code, "the approval is void: %v", cause) })
}

// RefuseSubject returns the refusal of a subject_token.
func RefuseSubject(cause any) error {
	return httpapi.Refuse(wire.InvalidGrant, "subject_token: %v", cause)
}

// Find returns the access token with the given jti, or an Inactive.
func (i *Issuer) Find(tx *store.Tx, id string) (Active, error) {
	access, err := i.findAccess(tx, id)
	for ancestor := access; err == nil && ancestor.ParentID != ""; {
		below := ancestor.GrantID
		ancestor, err = i.findAccess(tx, ancestor.ParentID)
		if err == nil && ancestor.GrantID != below { // a delegation has a grant of its own
			_, _, err = i.findGrant(tx, ancestor.GrantID)
		}
	}
	if err != nil {
		return Active{}, err
	}
	grant, holder, err := i.findGrant(tx, access.GrantID)
	if err == nil && access.Holder != nil {
		holder, _, err = i.Clients.Find(tx, access.Holder.ClientID)
	}
	if err == nil {
		err = i.checkChain(tx, access.Chain)
	}
	return Active{Access: access, Grant: grant, Client: holder}, err
}

func (i *Issuer) checkChain(tx *store.Tx, chain actor.Chain) error {
	cause, err := i.Actors.Lapsed(tx, chain)
	if cause != "" {
		return Inactive(cause)
	}
	return err
}

func (i *Issuer) findAccess(tx *store.Tx, id string) (Access, error) {
	access, found, err := accessTokens.Get(tx, id)
	switch {
	case err != nil:
		return Access{}, err
	case !found || !i.Clock.Now().Before(access.ExpiresAt):
		return Access{}, Inactive("it has expired")
	case access.IssuedAt.Time().After(i.Clock.Wall().Add(jose.Skew)):
		return Access{}, Inactive("it was issued by a clock that was wrong")
	case access.Revoked:
		return Access{}, Inactive("it was revoked")
	case access.Holder == nil:
		return access, nil
	}
	epoch, err := client.EpochOf(tx, access.Holder.ClientID)
	if err == nil && epoch.ClientRevocations != access.Holder.Revocations {
		err = Inactive("a client that held it was revoked")
	}
	return access, err
}

func (i *Issuer) findGrant(tx *store.Tx, id string) (Grant, client.Client, error) {
	grant, found, err := grants.Get(tx, id)
	if err != nil {
		return Grant{}, client.Client{}, err
	}
	if !found || grant.Revoked {
		return Grant{}, client.Client{}, Inactive("it was revoked")
	}
	holder, err := i.checkStanding(tx, grant, grant.outlivesLogout())
	if err == nil {
		err = i.checkChain(tx, grant.Chain)
	}
	return grant, holder, err
}

// checkStanding returns the grant's client, unless the owner has taken back something that the grant rests on.
func (i *Issuer) checkStanding(tx *store.Tx, grant Grant, outlivesLogout bool) (client.Client, error) {
	clientID := grant.Document.Client.ID
	holder, found, findErr := i.Clients.Find(tx, clientID)
	epoch, err := client.EpochOf(tx, clientID)
	sessionActive := true
	if grant.Agent != nil && err == nil {
		sessionActive, err = i.Agents.IsActive(tx, grant.Agent.SessionID)
	}
	if err := errors.Join(findErr, err); err != nil {
		return holder, err
	}
	// Revocations and logouts are counted, so a count that has moved means that one came after the approval.
	clientRevoked := !found || epoch.ClientRevocations != grant.Epoch.ClientRevocations
	loggedOut := epoch.Logouts != grant.Epoch.Logouts
	switch {
	case clientRevoked:
		return holder, Inactive("its client was revoked")
	case loggedOut && !outlivesLogout:
		return holder, Inactive("the owner has logged out")
	case !sessionActive:
		return holder, Inactive("its agent's session has ended")
	case !i.Rules.Stands(tx, clientID, grant.silentRules()):
		return holder, Inactive("the rule that approved it was revoked")
	}
	return holder, i.checkStillAllowed(tx, grant, holder)
}

// checkStillAllowed holds a grant to the restrictions and settings that have come since.
func (i *Issuer) checkStillAllowed(tx *store.Tx, grant Grant, holder client.Client) error {
	granted := grant.Document
	if origin := grant.Origin; origin.Issuer != "" && !i.Settings.Get().NamesOwner(origin.Issuer, origin.Role, origin.Subject) {
		return Inactive("the issuer or the account that it came from is no longer trusted")
	}
	if login, _, err := grants.Get(tx, grant.Origin.Login); login.Revoked || err != nil {
		return cmp.Or[error](err, Inactive("the sign-in that it came from was revoked"))
	}
	if _, found := i.Settings.Get().TestUser(granted.TestUser); granted.TestUser != "" && !found {
		return Inactive("its test user is no longer in the settings")
	}
	if granted.Resource != nil {
		find := i.Settings.Get().FindResource
		if granted.Resource.Peer {
			find = i.Settings.Get().FindPeer
		}
		if _, err := find(i.URL, granted.Resource.ID); err != nil {
			return Inactive("its resource is no longer in the owner's settings")
		}
	}
	if grant.Provenance.LostAccount(i.Settings.Get(), granted) {
		return Inactive("the owner's settings now give its resource another account")
	}
	if grant.Provenance != nil && grant.Provenance.Holder != "" {
		delegatee, _, err := i.Clients.Find(tx, grant.Provenance.Holder)
		if err := cmp.Or(err, i.checkAllowedFor(tx, delegatee, routing.Holder{ClientID: delegatee.ID}, granted)); err != nil {
			return err
		}
	}
	return i.checkAllowedFor(tx, holder, consent.Request{Document: granted, Agent: grant.Agent}.Holder(), granted)
}

func (i *Issuer) checkAllowedFor(
	tx *store.Tx, holder client.Client, asker routing.Holder, granted display.Document,
) error {
	if slices.ContainsFunc(granted.ScopeNames(), func(scope string) bool { return !holder.MayAskFor(scope) }) {
		return Inactive("the owner's settings no longer give its client one of its scopes")
	}
	denied, err := i.Rules.Denies(tx, asker, granted)
	if denied {
		return Inactive("one of the owner's rules now denies it")
	}
	return err
}
