// Package exchange is the token exchange grant of RFC 8693.
package exchange

import (
	"time"

	"github.com/assent/assent/backend/display"
	"github.com/assent/assent/backend/httpapi"
	"github.com/assent/assent/backend/internal/caller"
	"github.com/assent/assent/backend/internal/token"
	"github.com/assent/assent/backend/store"
	"github.com/assent/assent/sdk/wire"
)

const bootstrapLifetime = 5 * time.Minute

// Exchanger trades a login token for PACT's bootstrap token (section 4.1).
type Exchanger struct {
	DB     *store.DB
	Tokens *token.Issuer
}

func refuseSubject(cause any) error {
	return httpapi.Refuse(wire.InvalidGrant, "subject_token: %v", cause)
}

// Exchange serves the grant type.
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
		order, err := e.bootstrapOrder(call, subject)
		if err != nil {
			return nil, err
		}
		return e.Tokens.Mint(tx, order)
	})
}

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

// bootstrapOrder is the one exchange that gains scopes, so it changes nothing
// else: same client, same key, and this issuer as the audience.
func (e *Exchanger) bootstrapOrder(call *caller.Call, subject token.Live) (token.Order, error) {
	issuer := e.Tokens.URL
	for _, name := range []string{"audience", "resource"} {
		if target := call.Form[name]; target != "" && target != issuer {
			return token.Order{}, httpapi.Refuse(wire.InvalidTarget, "the %s of a bootstrap token must be %s", name, issuer)
		}
	}
	switch {
	case call.Key == "":
		return token.Order{}, caller.RefuseProof("one is required for a bootstrap token")
	case subject.Use == wire.TokenUseBootstrap || !subject.Grant.Document.Gives(display.RegisterAgents):
		return token.Order{}, refuseSubject("it is not a login token: one that the owner approved for this client, with no agent acting")
	}
	scopes, err := token.NarrowScopes(wire.BootstrapScopes(), call.Form["scope"])
	return token.Order{
		Grant: subject.Grant, Client: call.Client, Parent: &subject.Access, Audience: e.Tokens.AudienceOf(call.Client, issuer),
		Scopes: scopes, Key: call.Key, Lifetime: bootstrapLifetime, Use: wire.TokenUseBootstrap,
	}, err
}
