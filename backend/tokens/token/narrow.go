package token

import (
	"cmp"
	"slices"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/sdk/wire"
)

// NarrowScopes returns the scopes that a scope parameter picks from those held; all of them if it is empty.
func NarrowScopes(held []string, parameter string) ([]string, error) {
	wanted, err := capability.ParseScopes(parameter)
	if err != nil {
		return nil, httpapi.Refuse(wire.InvalidScope, "%v", err)
	}
	for _, scope := range wanted {
		if !slices.Contains(held, scope) {
			return nil, httpapi.Refuse(wire.InvalidScope, "the scope %s is beyond what was granted", scope)
		}
	}
	if wanted == nil {
		return held, nil
	}
	return wanted, nil
}

// CheckResource refuses a token request whose resource is not the one that the owner approved.
func CheckResource(approved display.Document, form httpapi.Form) error {
	if form["resource"] == "" || approved.Resource != nil && wire.SameResource(form["resource"], approved.Resource.ID) {
		return nil
	}
	return httpapi.Refuse(wire.InvalidTarget, "resource is not the one that the owner approved")
}

// RefuseScopeless refuses a JWT grant or a transaction token without a scope,
// which its recipient might read as having no limit.
func RefuseScopeless() error {
	return httpapi.Refuse(wire.InvalidScope, "a grant for another server, or a transaction token, needs a scope")
}

// RefuseDepth refuses a chain that would grow too long, since none is ever cut.
func RefuseDepth() error {
	return httpapi.Invalid("the chain would have more than %d actors", wire.MaxChainDepth)
}

// DepthLimit returns how many exchanges may follow a token's approval, and refuses a token that has had them all.
func (i *Issuer) DepthLimit(subject Access) (int, error) {
	configured := i.Settings.Get().MaxDelegationDepth
	limit := min(cmp.Or(subject.MaxDepth, configured), configured)
	if subject.Depth >= limit {
		return 0, httpapi.Invalid("the subject token is at the maximum delegation depth of %d", limit)
	}
	return limit, nil
}
