package token

import (
	"cmp"
	"slices"
	"strings"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/wire"
)

// ClientCredentials is the client_credentials grant. Nobody is asked, so it is
// only for a client in the owner's settings, within the scope given there.
func (i *Issuer) ClientCredentials(call *caller.Call) (*Minted, error) {
	current := i.Settings.Get()
	var own []string
	if call.Client.Configured {
		// Any other scope speaks for the owner, or needs their approval.
		own = slices.DeleteFunc(strings.Fields(call.Client.Metadata.Scope), func(scope string) bool {
			return scope != wire.ScopeIntrospect &&
				(current.Capabilities.Meaning(scope) != "" || !slices.Contains(current.ResourceScopes(), scope))
		})
	}
	scopes, err := NarrowScopes(own, call.Form["scope"])
	if err != nil {
		return nil, err
	}
	if !call.Client.Configured || call.Client.IsPublic() {
		return nil, httpapi.Refuse(
			wire.UnauthorizedClient, "client_credentials is for a client that the owner's settings give credentials",
		)
	}
	resource, err := current.FindResource(i.URL, cmp.Or(call.Form["resource"], i.URL))
	if err != nil || resource.New {
		return nil, httpapi.Refuse(wire.InvalidTarget, "resource must be one in the owner's settings")
	}
	return store.Write(i.DB, func(tx *store.Tx) (_ *Minted, err error) {
		grant := Grant{
			Document: display.Document{
				RequestID: secret.Ordered(), Client: display.Client{ID: call.Client.ID, Name: call.Client.Name()},
				Resource: &resource,
			},
		}
		for _, scope := range scopes {
			grant.Document.Scopes = append(grant.Document.Scopes, display.Scope{Name: scope})
		}
		if grant.Epoch, err = client.EpochOf(tx, call.Client.ID); err != nil {
			return nil, err
		}
		if err := call.Spend(tx); err != nil {
			return nil, err
		}
		return i.Mint(tx, Spec{
			Grant: grant, Client: call.Client, Audience: i.AudienceOf(call.Client, resource.ID),
			Scopes: scopes, Key: call.Key, Lifetime: signInLifetime, Use: wire.TokenUseClient,
		})
	})
}
