package token

import (
	"net/http"
	"slices"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/sdk/wire"
)

// ServeUserinfo is OpenID Connect's userinfo endpoint.
func (i *Issuer) ServeUserinfo(w http.ResponseWriter, r *http.Request) error {
	presented, err := i.Present(r, wire.ScopeOpenID)
	if err != nil {
		return err
	}
	answer := map[string]any{}
	if err := presented.Use(func(tx *store.Tx, active Active) error {
		owner := i.Settings.Get().Document.Owner
		testUser, isTestUser := i.Settings.Get().TestUser(active.Grant.Document.TestUser)
		if isTestUser {
			owner = settings.Owner{}
		}
		answer["sub"] = i.SubjectOf(testUser.LoginHint, ClientAudience(active.Client))
		if slices.Contains(active.Scopes, capability.ScopeProfile) && owner.Name != "" {
			answer["name"] = owner.Name
		}
		if slices.Contains(active.Scopes, capability.ScopeEmail) && owner.Email != "" {
			answer["email"], answer["email_verified"] = owner.Email, false
		}
		released, err := i.Profile.Release(tx, active.GrantID, active.Scopes)
		for _, claim := range released {
			answer[claim.Name], answer["self_asserted"] = claim.Value, true
		}
		for name, value := range testUser.Claims {
			answer[name] = value
		}
		return err
	}); err != nil {
		return err
	}
	return httpapi.OK(w, answer)
}
