package exchange

import (
	"cmp"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/replay"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/actor"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// inboundClaims are those of any token that starts a grant.
type inboundClaims struct {
	wire.Claims
	wire.Approval
	wire.Transaction
	policyClaims
	SubjectProfile  string             `json:"sub_profile"`
	ClientID        string             `json:"client_id"`
	AuthorizedParty string             `json:"azp"`
	Scope           *string            `json:"scope"`
	Resource        wire.Audience      `json:"resource"`
	Details         json.RawMessage    `json:"authorization_details"`
	Confirmation    *wire.Confirmation `json:"cnf"`
	Actor           json.RawMessage    `json:"act"` // read apart, since its faults have an error code of their own
	MayAct          json.RawMessage    `json:"may_act"`
}

// policyClaims are those by which a policy binds a token, in whatever form its issuer has given them.
type policyClaims struct {
	PolicyRef json.RawMessage `json:"policy_ref"`
	Operation json.RawMessage `json:"agent_operation_authorization"`
}

func (c policyClaims) isPolicyBound() bool { return c.PolicyRef != nil || c.Operation != nil }

// inbound is such a token, verified.
type inbound struct {
	inboundClaims
	text, kind string
	refuse     func(cause any) error
	origin     consent.Origin
	chain      actor.Chain
	once       []replay.Mark // spent when it yields a token
}

func (in inbound) isGrant() bool {
	return in.kind == wire.TokenTypeJWT || in.kind == wire.TokenTypeIDJAG
}

func (in inbound) key() string {
	if in.Confirmation == nil {
		return ""
	}
	return in.Confirmation.Thumbprint
}

// mayAct returns the actor that the token's issuer has authorized, if it names one in full.
func (in inbound) mayAct() *wire.Actor {
	var named wire.Actor
	if in.origin.Issuer == "" || json.Unmarshal(in.MayAct, &named) != nil {
		return nil
	}
	return &named
}

// leavesScopeToOwner reports whether the token is a plain JWT grant that states no scope, as RFC 7523 allows.
// Its issuer has granted none, so only the owner can.
func (in inbound) leavesScopeToOwner() bool { return in.kind == wire.TokenTypeJWT && in.Scope == nil }

// scopes returns the scope to ask for. Any other token that states none has none to give.
func (in inbound) scopes(parameter string) (string, error) {
	if in.kind == wire.TokenTypeIDToken || in.leavesScopeToOwner() {
		return parameter, nil
	}
	scopes, err := token.NarrowScopes(strings.Fields(*cmp.Or(in.Scope, new(""))), parameter)
	return strings.Join(scopes, " "), err
}

// lifetime keeps a new token from outliving one that is itself for use, and not only for redemption.
func (in inbound) lifetime(now time.Time) time.Duration {
	if in.isGrant() || in.kind == wire.TokenTypeIDToken {
		return maxLifetime
	}
	return min(maxLifetime, in.Expiry.Time().Sub(now).Truncate(time.Second))
}

// remaining is how long the owner has to answer for it.
func (in inbound) remaining(now time.Time) time.Duration {
	return max(time.Second, in.Expiry.Time().Sub(now))
}

func (e *Exchanger) readInbound(
	call *caller.Call, text, kind string, refuse func(any) error,
) (subject inbound, err error) {
	subject = inbound{text: text, kind: kind, refuse: refuse}
	parsed, err := jose.Parse(text, &subject.inboundClaims)
	if err != nil {
		return subject, refuse(err)
	}
	if kind == wire.TokenTypeJWT && parsed.Header.HasType(wire.TypeIDJAG) {
		subject.kind = wire.TokenTypeIDJAG
	}
	var claim *wire.Actor
	if subject.Actor != nil && kind != wire.TokenTypeIDToken {
		err = strictjson.Unmarshal(subject.Actor, &claim)
	}
	if err := cmp.Or(err, claim.Check(wire.MaxChainDepth), wire.CheckProfile(subject.SubjectProfile)); err != nil {
		return subject, httpapi.Invalid("the token's actor claims: %v", err)
	}
	if claim != nil && subject.Issuer == "" {
		return subject, httpapi.Invalid("a token with act needs an iss")
	}
	if err := cmp.Or(e.checkForm(call, parsed.Header, subject), e.authenticate(call, parsed, &subject), e.checkAuthority(claim, subject)); err != nil {
		return subject, refuse(err)
	}
	subject.chain = e.Actors.Inherit(claim, subject.origin.Issuer, subject.origin.Role)
	if subject.kind == wire.TokenTypeJWT { // an ID-JAG may be sent again
		subject.once = []replay.Mark{{
			Kind: "grant", Signer: subject.Issuer, ID: cmp.Or(subject.ID, secret.Hash(string(parsed.Payload))),
			StaleAt: subject.Expiry.Time(),
			Refusal: refuse("it was used before"),
		}}
	}
	return subject, nil
}

var plainTypes = []string{"", "JWT"}

var typesOf = map[string][]string{
	wire.TokenTypeAccessToken: {wire.TypeAccessToken}, wire.TokenTypeTransaction: {wire.TypeTransaction}, wire.TokenTypeIDJAG: {wire.TypeIDJAG},
	wire.TokenTypeIDToken: plainTypes, wire.TokenTypeJWT: append([]string{wire.TypeJWTGrant}, plainTypes...),
}

// checkForm checks all that depends on the kind of token.
func (e *Exchanger) checkForm(call *caller.Call, header jose.Header, subject inbound) error {
	isKnownPeer := func(audience string) bool {
		_, err := e.Settings.Get().FindPeer(e.Tokens.URL, audience)
		return err == nil
	}
	switch kind, audience := subject.kind, subject.Audience; {
	case !slices.ContainsFunc(typesOf[kind], header.HasType):
		return errors.New("its typ is that of another kind of token")
	case subject.IsScripted() && e.DB.Kind() != store.Dev:
		return errors.New("it is from a dev server")
	case subject.isPolicyBound():
		return errors.New("another server's policy binds it, and a new token would shed that")
	case subject.Confirmation != nil && subject.key() == "":
		return errors.New("its cnf has no jkt, which is the only binding that can be proven here")
	case kind == wire.TokenTypeIDToken && !slices.Contains(audience, call.Client.ID):
		return errors.New("it was not issued to this client")
	case kind == wire.TokenTypeIDToken && cmp.Or(subject.AuthorizedParty, call.Client.ID) != call.Client.ID:
		return errors.New("its azp is another client")
	case kind == wire.TokenTypeIDJAG && (!slices.Equal(audience, wire.Audience{e.Tokens.URL}) || subject.ID == "" || subject.ClientID == ""):
		return errors.New("an ID-JAG needs jti, client_id, and " + e.Tokens.URL + " alone as its aud")
	case kind == wire.TokenTypeJWT && !slices.ContainsFunc(audience, e.Callers.IsOwnAudience):
		return errors.New("aud must be " + e.Tokens.URL + " or its token endpoint")
	case subject.isGrant() && call.Form["actor_token"] == "" && cmp.Or(subject.ClientID, call.Client.ID) != call.Client.ID:
		return errors.New("its client_id is another client's")
	case kind == wire.TokenTypeTransaction && (subject.TransactionID == "" || !slices.ContainsFunc(audience, isKnownPeer)):
		return errors.New("a transaction token needs txn, and a known trust domain as its aud")
	}
	return jose.CheckLifetime(subject.Claims, e.Tokens.Clock.Wall(), jose.AnyLifetime)
}

// authenticate finds out who signed the token, and that its subject is the owner.
func (e *Exchanger) authenticate(call *caller.Call, parsed *jose.Token, subject *inbound) (err error) {
	role := settings.RoleGrant
	switch {
	case subject.kind == wire.TokenTypeIDToken && subject.Issuer == e.Tokens.URL:
		subject.origin.Login, err = e.Tokens.LoginOf(subject.text, call.Client.ID)
		return err
	case subject.Issuer == e.Tokens.URL:
		return errors.New("this server does not redeem its own grants")
	case subject.kind == wire.TokenTypeJWT && subject.Issuer == call.Client.ID:
		return e.checkSelfIssued(call, parsed, *subject)
	case subject.Issuer == "" && subject.kind != wire.TokenTypeTransaction:
		return errors.New("iss is required")
	case subject.kind == wire.TokenTypeIDToken:
		role = settings.RoleIDToken
	}
	issuer, err := e.Trust.Owner(call.HTTP.Context(), role, subject.Claims, parsed)
	subject.origin = consent.Origin{
		Issuer: issuer.ID, Role: role, Subject: subject.Subject, Profile: subject.SubjectProfile,
	}
	return err
}

func (e *Exchanger) checkSelfIssued(call *caller.Call, parsed *jose.Token, subject inbound) error {
	var named wire.Actor
	switch {
	case !e.Settings.Get().Document.SelfIssuedGrants:
		return errors.New("the owner's settings do not allow self_issued_grants")
	case !call.Client.IsKnown() || subject.ID == "" || subject.key() == "":
		return errors.New("a self-issued grant needs jti, cnf.jkt, and a client that the owner has approved")
	case json.Unmarshal(subject.Actor, &named) != nil || named.Prior != nil || !named.Is(wire.Actor{Subject: call.Client.ID, Issuer: e.Tokens.URL}):
		return errors.New("the act of a self-issued grant must be its client alone, with this server as iss")
	case subject.Subject != "owner" && subject.Subject != e.Tokens.Subject(token.ClientAudience(call.Client)):
		return errors.New("its sub is not the owner")
	}
	return call.Client.VerifySignature(parsed, "")
}

// checkAuthority makes sure that the outermost act.iss speaks for its act.sub, even if it has signed the token itself.
// Inner actors are the token issuer's word.
func (e *Exchanger) checkAuthority(claim *wire.Actor, subject inbound) error {
	if claim == nil || subject.origin.Issuer == "" {
		return nil
	}
	current := e.Settings.Get()
	listed, _ := current.Actor(claim.Subject)
	governs := func(issuer settings.Issuer) bool {
		return issuer.ID == claim.Issuer && current.Governs(issuer, claim.Subject)
	}
	namesThisServer := claim.Issuer == e.Tokens.URL // for whose actors no other issuer can speak
	isAuthority := listed.Issuer == claim.Issuer || slices.ContainsFunc(current.Document.TrustedIssuers, governs)
	if namesThisServer || !isAuthority {
		return errors.New("its act.iss is not known as an authority over its act.sub")
	}
	return nil
}
