// Package requestobject reads a request that its client has signed: CIBA's
// signed request, or the request object of RFC 9101.
//
// Call Read with what is Expected of it. Take the parameters from the Object's Form, and spend its
// Marks in the request's transaction.
package requestobject

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/replay"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// Agent Operation Authorization's own example has a request that lasts as long as its token.
const lifetime, operationLifetime = time.Hour, 24 * time.Hour

// structured lists the parameters that need not be strings.
var structured = []string{
	"requested_expiry", "max_age", "authorization_details",
	"agent_user_binding_proposal", "context", "policy_proposal", "policy_context", "policy_lifetime", "delegation_allowed",
}

// Expected is what a signed request has to be.
type Expected struct {
	Signer     client.Client
	Algorithm  string // empty for any that fits the client's keys
	Issuer     string
	Now        time.Time
	Parameters []string // the claims to read
}

// Object is a verified request.
type Object struct {
	Claims wire.Claims
	Form   httpapi.Form // its parameters, as a form would carry them

	replayID string // by which it is taken only once; empty if it may come again
}

// Read verifies a signed request. It requires iss, aud and exp.
func Read(compact string, want Expected) (object Object, err error) {
	token, err := jose.Parse(compact, &object.Claims)
	if err != nil {
		return object, err
	}
	if err := want.Signer.VerifySignature(token, want.Algorithm); err != nil {
		return object, err
	}
	switch {
	case object.Claims.Issuer != want.Signer.ID:
		return object, errors.New("iss must be the client id")
	case !slices.Contains(object.Claims.Audience, want.Issuer):
		return object, errors.New("aud must be " + want.Issuer)
	}
	if object.Form, err = asForm(token.Payload, want.Parameters); err != nil {
		return object, err
	}
	object.replayID = object.Claims.ID
	// Its signature can be the proof of an agent's key, and Agent Operation Authorization's own example has no jti.
	if object.replayID == "" && object.Form["agent_user_binding_proposal"] != "" {
		object.replayID = secret.Hash(string(token.Payload))
	}
	if object.Form["agent_operation_proposal"] != "" {
		return object, jose.CheckLifetime(object.Claims, want.Now, operationLifetime)
	}
	return object, jose.CheckLifetime(object.Claims, want.Now, lifetime)
}

// Marks returns the request's replay mark, if it has a jti or names an agent.
func (o Object) Marks(refusal error) []replay.Mark {
	if o.replayID == "" {
		return nil
	}
	return []replay.Mark{
		{Kind: "request", Signer: o.Claims.Issuer, ID: o.replayID, StaleAt: o.Claims.Expiry.Time(), Refusal: refusal},
	}
}

func asForm(payload []byte, names []string) (httpapi.Form, error) {
	var claims map[string]json.RawMessage
	if err := strictjson.Unmarshal(payload, &claims); err != nil {
		return nil, err
	}
	form := httpapi.Form{}
	for _, name := range names {
		var text string
		switch value := claims[name]; {
		case value == nil:
		case strictjson.Unmarshal(value, &text) == nil:
			form[name] = text
		case slices.Contains(structured, name):
			form[name] = string(value)
		default:
			return nil, fmt.Errorf("%s must be a string", name)
		}
	}
	return form, nil
}
