// Package broker uses the owner's secrets on an agent's behalf, one approved use at a time. The key never leaves it,
// except for the API that it belongs to.
//
// It is a resource server. Each endpoint calls spend, which takes the token of an approved use, and yields
// the detail that was approved with the secret that it names. The endpoint then does that and nothing else.
// It reads the request's body first, or a caller could withhold that to keep a use beyond a pause or a revocation.
package broker

import (
	"errors"
	"net/http"
	"slices"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/brokered"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/secrets"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// use is one approved use of a secret.
type use[Detail any] struct {
	detail    Detail
	secret    secrets.Secret
	onlyReads bool // as its card said
}

// spend uses up the request's token, which must be for one detail of the given type. The
// approval is spent on disk before it returns, so not even a crash gives a second use.
func spend[Detail any](tokens *token.Issuer, r *http.Request, detailType string) (use[Detail], error) {
	presented, err := tokens.Present(r, wire.ScopeOpenID)
	if err != nil {
		return use[Detail]{}, err
	}
	var (
		approved use[Detail]
		detail   strictjson.Node
	)
	if err := presented.Use(func(tx *store.Tx, active token.Active) (err error) {
		if detail, err = approvedDetail(active, detailType); err != nil {
			return err
		}
		if approved.secret, err = namedSecret(tx, tokens, active.Grant, detail); err != nil {
			return err
		}
		gravestFirst := active.Grant.Document.Effects
		approved.onlyReads = len(gravestFirst) > 0 && gravestFirst[0].Kind == string(brokered.Read)
		return tokens.SpendGrant(
			tx, active.Grant, httpapi.Conflict("already_used", "an approval gives one use, and this one has; ask again"),
		)
	}); err != nil {
		return use[Detail]{}, err
	}
	if err := strictjson.UnmarshalKnown(detail.JSON(), &approved.detail); err != nil {
		return use[Detail]{}, httpapi.Invalid("the approved detail is wrong: %v", err)
	}
	return approved, nil
}

func approvedDetail(active token.Active, detailType string) (strictjson.Node, error) {
	shown := active.Grant.Document
	isForThisUse := len(shown.Details) == 1 && capability.TypeOf(shown.Details[0]) == detailType
	isForNothingElse := slices.Equal(shown.ScopeNames(), []string{wire.ScopeOpenID}) // so no later token comes of it
	isExchanged := active.ParentID != ""                                             // it may be in other hands
	isBoundToKey := active.Key != ""                                                 // or whoever saw it could use it
	switch {
	case !isForThisUse, !isForNothingElse:
		return strictjson.Node{}, httpapi.Forbidden("this is not the token of one approved %s", detailType)
	case isExchanged, !isBoundToKey:
		return strictjson.Node{}, httpapi.Forbidden("only the asker's own token, bound to its key, can use a secret")
	}
	return shown.Details[0], nil
}

func namedSecret(
	tx *store.Tx, tokens *token.Issuer, grant token.Grant, detail strictjson.Node,
) (secrets.Secret, error) {
	name, _ := detail.Member("secret")
	secret, isStored, secretErr := secrets.Find(tx, name.Text)
	request, isKnown, requestErr := tokens.Consent.Get(tx, grant.ID())
	if err := errors.Join(secretErr, requestErr); err != nil {
		return secrets.Secret{}, err
	}
	wasThereWhenAsked := isKnown && !secret.AddedAt.After(request.CreatedAt) // or the approval was for another key
	switch {
	case !isStored:
		return secrets.Secret{}, httpapi.Forbidden("there is no secret named %s", name.Text)
	case !wasThereWhenAsked:
		return secrets.Secret{}, httpapi.Forbidden("the secret %s was replaced after this was asked; ask again", name.Text)
	}
	return secret, nil
}
