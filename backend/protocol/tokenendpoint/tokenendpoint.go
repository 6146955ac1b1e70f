// Package tokenendpoint is the token endpoint (RFC 6749 section 3.2). It
// identifies the caller, hands the call to its grant type, and answers with the tokens.
//
// To add a grant type, write a function from a *caller.Call to a *token.Minted that
// ends in token.Issuer.Mint. Then add its name to GrantTypes and a case to Endpoint.redeem.
// If clients may register for it, list it in config/client/metadata.go as well.
package tokenendpoint

import (
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/protocol/authorize"
	"github.com/assent/assent/backend/protocol/exchange"
	"github.com/assent/assent/backend/protocol/polling"
	"github.com/assent/assent/backend/protocol/proposal"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/sdk/wire"
)

// GrantTypes lists the values that grant_type takes, in alphabetical order.
var GrantTypes = slices.Sorted(slices.Values([]string{
	wire.GrantCIBA,
	wire.GrantDeviceCode,
	wire.GrantAuthorizationCode,
	wire.GrantRefreshToken,
	wire.GrantClientCredentials,
	wire.GrantTokenExchange,
	wire.GrantJWTBearer,
	wire.GrantJWTDPoP,
}))

// takeProposals lists the grant types whose token request may carry a policy proposal.
var takeProposals = []string{wire.GrantTokenExchange, wire.GrantJWTBearer, wire.GrantJWTDPoP}

// Endpoint serves every grant type.
type Endpoint struct {
	Callers   *caller.Identifier
	CIBA      *polling.Requests
	Device    *polling.Requests
	CodeFlow  *authorize.Endpoints
	Exchanger *exchange.Exchanger
	Tokens    *token.Issuer
}

// Serve answers a token request.
func (e *Endpoint) Serve(w http.ResponseWriter, r *http.Request) (err error) {
	call, err := e.Callers.Identify(r, httpapi.MaxFormBytes)
	if err != nil {
		return err
	}
	defer e.Callers.Finish(call, &err)

	grantType, err := allowedGrantType(call)
	if err != nil {
		return err
	}
	minted, err := e.redeem(grantType, call)
	if err != nil {
		return err
	}
	response, err := minted.Response()
	if err != nil {
		return err
	}
	return httpapi.OK(w, response)
}

func (e *Endpoint) redeem(grantType string, call *caller.Call) (*token.Minted, error) {
	switch grantType {
	case wire.GrantCIBA:
		return e.CIBA.Redeem(call)
	case wire.GrantDeviceCode:
		return e.Device.Redeem(call)
	case wire.GrantAuthorizationCode:
		return e.CodeFlow.Redeem(call)
	case wire.GrantRefreshToken:
		return e.Tokens.Refresh(call)
	case wire.GrantClientCredentials:
		return e.Tokens.ClientCredentials(call)
	case wire.GrantTokenExchange:
		return e.Exchanger.Exchange(call)
	case wire.GrantJWTBearer, wire.GrantJWTDPoP:
		return e.Exchanger.Bearer(call)
	}
	return nil, fmt.Errorf("the grant type %s is listed, but nothing serves it", grantType)
}

// allowedGrantType returns the call's grant type, after the checks that all of them share.
func allowedGrantType(call *caller.Call) (string, error) {
	name, err := call.Form.Require("grant_type")
	if err != nil {
		return "", err
	}
	if !slices.Contains(GrantTypes, name) {
		return "", httpapi.Refuse("unsupported_grant_type", "grant_type must be one of %s", strings.Join(GrantTypes, ", "))
	}
	if err := call.Client.RequireGrant(name); err != nil {
		return "", err
	}
	if call.Client.Metadata.RequireDPoP && call.Key == "" {
		return "", caller.RefuseProof("one is required, since the client registered dpop_bound_access_tokens")
	}
	// To ignore a proposal would give out a token that its policy was meant to bind.
	if !slices.Contains(takeProposals, name) && proposal.IsIn(call.Form) {
		return "", proposal.RefuseMisplaced()
	}
	return name, nil
}
