package ciba

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/assent/assent/backend/httpapi"
	"github.com/assent/assent/backend/internal/caller"
	"github.com/assent/assent/backend/internal/replay"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

const signedRequestLifetime = time.Hour

var parameterNames = []string{
	"scope", "client_notification_token", "acr_values", "login_hint", "id_token_hint", "login_hint_token",
	"binding_message", "user_code", "requested_expiry", "authorization_details", "resource",
}

// parameters returns the request's parameters: the form itself, or the claims
// of its signed request (section 7.1.1), whose jti joins the call's proofs.
func (d *Door) parameters(call *caller.Call) (httpapi.Form, error) {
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
	parameters, err := d.readSigned(call, signed)
	if err != nil {
		return nil, httpapi.Invalid("request: %v", err)
	}
	return parameters, nil
}

func (d *Door) readSigned(call *caller.Call, signed string) (httpapi.Form, error) {
	var claims wire.Claims
	token, err := jose.Parse(signed, &claims)
	if err != nil {
		return nil, err
	}
	if err := call.Client.VerifySignature(token, call.Client.Metadata.RequestAlgorithm); err != nil {
		return nil, err
	}
	switch {
	case claims.Issuer != call.Client.ID:
		return nil, errors.New("iss must be the client id")
	case !slices.Contains(claims.Audience, d.Issuer):
		return nil, errors.New("aud must be " + d.Issuer)
	case claims.IssuedAt == 0 || claims.NotBefore == 0:
		return nil, errors.New("iat and nbf are required")
	}
	if err := errors.Join(jose.CheckLifetime(claims, d.Clock.Wall(), signedRequestLifetime), jose.CheckID(claims.ID)); err != nil {
		return nil, err
	}
	call.Proofs = append(call.Proofs, replay.Mark{
		Kind: "request", Signer: call.Client.ID, ID: claims.ID, StaleAt: claims.Expiry.Time(),
		Refusal: httpapi.Invalid("request: its jti was used before"),
	})
	return claimsAsForm(token.Payload)
}

// claimsAsForm writes each parameter as a form would carry it.
func claimsAsForm(payload []byte) (httpapi.Form, error) {
	var claims map[string]json.RawMessage
	if err := strictjson.Unmarshal(payload, &claims); err != nil {
		return nil, err
	}
	form := httpapi.Form{}
	for _, name := range parameterNames {
		var text string
		switch value := claims[name]; {
		case value == nil:
		case strictjson.Unmarshal(value, &text) == nil:
			form[name] = text
		case name == "requested_expiry" || name == "authorization_details":
			form[name] = string(value)
		default:
			return nil, fmt.Errorf("%s must be a string", name)
		}
	}
	return form, nil
}
