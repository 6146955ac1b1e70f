// Package exchange is the token exchange grant of RFC 8693, as PACT profiles it:
// an exchange only ever narrows, except for the one that yields a bootstrap token.
package exchange

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/backend/client"
	"github.com/assent/assent/backend/display"
	"github.com/assent/assent/backend/httpapi"
	"github.com/assent/assent/backend/internal/caller"
	"github.com/assent/assent/backend/internal/token"
	"github.com/assent/assent/backend/settings"
	"github.com/assent/assent/backend/store"
	"github.com/assent/assent/sdk/wire"
)

const bootstrapLifetime = 5 * time.Minute

// Exchanger serves the grant type.
type Exchanger struct {
	DB       *store.DB
	Settings *settings.Current
	Clients  *client.Directory
	Tokens   *token.Issuer
}

func refuseSubject(cause any) error {
	return httpapi.Refuse(wire.InvalidGrant, "subject_token: %v", cause)
}

// Exchange trades an access token for another. Only the token's own client, with its key, can do that.
func (e *Exchanger) Exchange(call *caller.Call) (*token.Minted, error) {
	if err := checkTokenTypes(call.Form); err != nil {
		return nil, err
	}
	claims, err := e.Tokens.Verify(call.Form["subject_token"])
	if err != nil {
		return nil, refuseSubject(err)
	}
	return store.Write(e.DB, func(tx *store.Tx) (*token.Minted, error) {
		if err := call.Spend(tx); err != nil {
			return nil, err
		}
		subject, err := e.Tokens.Find(tx, claims.ID)
		if err != nil {
			return nil, token.OnInactive(err, refuseSubject)
		}
		if subject.Client.ID != call.Client.ID {
			return nil, refuseSubject("it was issued to another client")
		}
		if err := call.RequireKey(subject.Key, "the subject token"); err != nil {
			return nil, err
		}
		orderOf := e.narrowedOrder
		if slices.ContainsFunc(strings.Fields(call.Form["scope"]), isAgentScope) {
			orderOf = e.bootstrapOrder
		}
		order, err := orderOf(tx, call, subject)
		if err != nil {
			return nil, err
		}
		return e.Tokens.Mint(tx, order)
	})
}

func isAgentScope(scope string) bool { return strings.HasPrefix(scope, "agent:") }

func checkTokenTypes(form httpapi.Form) error {
	switch requested := form["requested_token_type"]; {
	case form["subject_token"] == "":
		return httpapi.Invalid("subject_token is required")
	case form["subject_token_type"] != wire.TokenTypeAccessToken:
		return httpapi.Invalid("subject_token_type must be %s", wire.TokenTypeAccessToken)
	case requested != "" && requested != wire.TokenTypeAccessToken:
		return httpapi.Invalid("requested_token_type must be %s", wire.TokenTypeAccessToken)
	case form["actor_token"] != "" || form["actor_token_type"] != "":
		return httpapi.Invalid("actor_token is not supported")
	}
	return nil
}

// bootstrapOrder is the one exchange that gains scopes (PACT section 4.1), so it
// changes nothing else: same client, same key, and this issuer as the audience.
func (e *Exchanger) bootstrapOrder(_ *store.Tx, call *caller.Call, subject token.Live) (token.Order, error) {
	scopes, err := token.NarrowScopes(wire.BootstrapScopes(), call.Form["scope"])
	issuer := e.Tokens.URL
	switch {
	case err != nil:
	case cmp.Or(call.Form["audience"], issuer) != issuer || cmp.Or(call.Form["resource"], issuer) != issuer:
		err = httpapi.Refuse(wire.InvalidTarget, "the audience of a bootstrap token must be %s", issuer)
	case call.Key == "":
		err = caller.RefuseProof("one is required for a bootstrap token")
	case subject.Use != "" || !subject.Grant.Document.Gives(display.RegisterAgents) || !subject.IsForHolder(issuer):
		err = refuseSubject("it is not a login token: one that the owner approved for this client itself, and for no single action")
	}
	return token.Order{
		Grant: subject.Grant, Client: call.Client, Parent: &subject.Access, Audience: e.Tokens.AudienceOf(call.Client, issuer),
		Scopes: scopes, Key: call.Key, Lifetime: bootstrapLifetime, Use: wire.TokenUseBootstrap,
	}, err
}
