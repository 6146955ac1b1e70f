package token

import (
	"maps"
	"net/http"
	"slices"
	"strings"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/callers/caller"
)

// GrantTypes maps each grant_type to what serves it.
type GrantTypes map[string]func(*caller.Call) (*Minted, error)

// Names returns the grant types in order.
func (g GrantTypes) Names() []string { return slices.Sorted(maps.Keys(g)) }

// Serve is the token endpoint.
func (g GrantTypes) Serve(w http.ResponseWriter, call *caller.Call) error {
	name, err := call.Form.Require("grant_type")
	if err != nil {
		return err
	}
	serve, supported := g[name]
	if !supported {
		return httpapi.Refuse("unsupported_grant_type", "grant_type must be one of %s", strings.Join(g.Names(), ", "))
	}
	if err := call.Client.RequireGrant(name); err != nil {
		return err
	}
	if call.Client.Metadata.RequireDPoP && call.Key == "" {
		return caller.RefuseProof("one is required, since the client registered dpop_bound_access_tokens")
	}
	minted, err := serve(call)
	if err != nil {
		return err
	}
	response, err := minted.Sign()
	if err != nil {
		return err
	}
	return httpapi.OK(w, response)
}
