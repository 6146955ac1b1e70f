package ciba

import (
	"cmp"
	"errors"
	"slices"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/protocol/proposal"
	"github.com/assent/assent/backend/protocol/requestobject"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

var parameterNames = []string{
	"scope", "client_notification_token", "acr_values", "login_hint", "id_token_hint", "login_hint_token",
	"binding_message", "user_code", "requested_expiry", "authorization_details", "resource",
}

// parse returns the request's parameters: the form itself, or the claims
// of its signed request (section 7.1.1), whose jti joins the call's proofs.
func (e *Endpoints) parse(call *caller.Call) (httpapi.Form, error) {
	if err := call.Client.RequireGrant(wire.GrantCIBA); err != nil {
		return nil, err
	}
	signed := call.Form["request"]
	switch {
	case call.Form["request_uri"] != "":
		return nil, httpapi.Invalid("request_uri is not supported; send the signed request in request")
	case signed == "" && call.Client.Metadata.RequestAlgorithm != "":
		return nil, httpapi.Invalid("request is required, since the client registered backchannel_authentication_request_signing_alg")
	case signed == "":
		return call.Form, nil
	}
	for _, name := range parameterNames {
		if call.Form[name] != "" {
			return nil, httpapi.Invalid("%s must be inside the signed request, not beside it", name)
		}
	}
	if proposal.IsIn(call.Form) {
		return nil, httpapi.Invalid("a proposal must be inside the signed request, not beside it")
	}
	call.Signed = true
	parameters, err := e.readSigned(call, signed)
	if err != nil {
		return nil, httpapi.Invalid("request: %v", err)
	}
	return parameters, nil
}

func (e *Endpoints) readSigned(call *caller.Call, signed string) (httpapi.Form, error) {
	object, err := requestobject.Read(signed, requestobject.Expected{
		Signer: call.Client, Algorithm: call.Client.Metadata.RequestAlgorithm, Issuer: e.Issuer, Now: e.Clock.Wall(),
		Parameters: slices.Concat(parameterNames, proposal.Parameters),
	})
	if err == nil && (object.Claims.IssuedAt == 0 || object.Claims.NotBefore == 0) {
		err = errors.New("iat and nbf are required")
	}
	call.Proofs = append(call.Proofs, object.Marks(httpapi.Invalid("request: its jti was used before"))...)
	return object.Form, cmp.Or(err, jose.CheckID(object.Claims.ID))
}
