// Package exchange serves token exchange (RFC 8693) and the JWT bearer grant, as PACT and the Actor Profile shape them.
//
// A token of this server is narrowed, and the new one stays in its family. Any
// other subject starts a new grant, by the usual consent path.
//
// The token endpoint calls Exchanger.Exchange or Exchanger.Bearer.
package exchange

import (
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/actor"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/callers/trust"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/protocol/actortoken"
	"github.com/assent/assent/backend/protocol/authorize"
	"github.com/assent/assent/backend/protocol/proposal"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

const maxLifetime = time.Hour

// SubjectTypes lists what an exchange takes as its subject.
var SubjectTypes = []string{
	wire.TokenTypeAccessToken, wire.TokenTypeIDToken, wire.TokenTypeRefreshToken, wire.TokenTypeJWT, wire.TokenTypeIDJAG,
	wire.TokenTypeTransaction,
}

// Exchanger serves the grant types.
type Exchanger struct {
	DB          *store.DB
	Settings    *settings.Current
	Clients     *client.Directory
	Tokens      *token.Issuer
	Consent     *consent.Service
	Actors      *actor.Directory
	ActorTokens *actortoken.Verifier
	Callers     *caller.Identifier
	Trust       *trust.Issuers
	Browsers    *authorize.Endpoints
	Proposals   *proposal.Reader
}

// tokenRequest is one exchange or JWT grant that has passed every check that needs no store.
type tokenRequest struct {
	*caller.Call
	actor  *actortoken.Presented // nil without an actor_token
	output output
}

// key returns what the new token is bound to.
func (t tokenRequest) key() string {
	if t.actor != nil {
		return t.actor.Key
	}
	return t.Key
}

// Exchange is the token exchange grant.
func (e *Exchanger) Exchange(call *caller.Call) (_ *token.Minted, err error) {
	text, kind := call.Form["subject_token"], call.Form["subject_token_type"]
	switch {
	case text == "":
		return nil, httpapi.Invalid("subject_token is required")
	case !slices.Contains(SubjectTypes, kind):
		return nil, httpapi.Invalid("subject_token_type must be one of %s", strings.Join(SubjectTypes, ", "))
	}
	req := tokenRequest{Call: call}
	if req.output, err = e.readOutput(call.Form); err != nil {
		return nil, err
	}
	var claimed struct {
		wire.Claims
		policyClaims
	}
	_, malformed := jose.Parse(text, &claimed)
	namesNoOther := malformed != nil || claimed.Issuer == e.Tokens.URL // as yet unverified; it only picks the verifier
	isRecordedKind := kind == wire.TokenTypeAccessToken || kind == wire.TokenTypeTransaction
	isOwn := kind == wire.TokenTypeRefreshToken || isRecordedKind && namesNoOther
	addsActorToOperation := claimed.isPolicyBound() && call.Form["actor_token"] != "" // which only a delegation may do
	if isOwn && (proposal.IsIn(call.Form) || addsActorToOperation) {
		return e.delegate(req, inbound{
			inboundClaims: inboundClaims{Claims: claimed.Claims}, text: text, kind: kind, refuse: token.RefuseSubject,
		})
	}
	if req.actor, err = e.ActorTokens.Verify(call, ""); err != nil {
		return nil, err
	}
	if isOwn {
		return e.exchangeOwn(req, text, kind)
	}
	subject, err := e.readInbound(call, text, kind, token.RefuseSubject)
	if err != nil {
		return nil, err
	}
	return e.start(req, subject)
}

func (e *Exchanger) exchangeOwn(req tokenRequest, text, kind string) (*token.Minted, error) {
	find, err := e.finderOf(&req, text, kind)
	if err != nil {
		return nil, token.OnInactive(err, token.RefuseSubject)
	}
	return store.Write(e.DB, func(tx *store.Tx) (*token.Minted, error) {
		if err := req.Spend(tx); err != nil {
			return nil, err
		}
		subject, err := find(tx)
		if err != nil {
			return nil, token.OnInactive(err, token.RefuseSubject)
		}
		specOf := e.narrowedSpec
		if slices.ContainsFunc(strings.Fields(req.Form["scope"]), isAgentScope) {
			specOf = e.bootstrapSpec
		}
		spec, err := specOf(tx, req, subject)
		if err != nil {
			return nil, err
		}
		return e.Tokens.Mint(tx, spec)
	})
}

// finderOf verifies one of this server's tokens, and returns how to find its record.
func (e *Exchanger) finderOf(req *tokenRequest, text, kind string) (func(*store.Tx) (token.Active, error), error) {
	byID := func(id string) func(*store.Tx) (token.Active, error) {
		return func(tx *store.Tx) (token.Active, error) { return e.Tokens.Find(tx, id) }
	}
	switch kind {
	case wire.TokenTypeRefreshToken:
		return func(tx *store.Tx) (token.Active, error) { return e.Tokens.FindRefresh(tx, req.Call, text) }, nil
	case wire.TokenTypeTransaction:
		claims, err := e.Tokens.VerifyTransaction(text)
		if err == nil {
			err = req.output.continueTransaction(claims.Transaction, claims.Audience)
		}
		return byID(claims.ID), err
	}
	claims, err := e.Tokens.Verify(text)
	return byID(claims.ID), err
}
