package authorize

import (
	"slices"
	"strings"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/actor"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/decision/consent"
	"github.com/assent/assent/backend/protocol/proposal"
	"github.com/assent/assent/backend/protocol/requestobject"
	"github.com/assent/assent/internal/memo"
	"github.com/assent/assent/sdk/wire"
)

const maxEchoBytes = 4 << 10

var parameterNames = append([]string{
	"client_id", "response_type", "response_mode", "redirect_uri", "state", "nonce", "code_challenge",
	"code_challenge_method", "dpop_jkt",
	"scope", "resource", "authorization_details", "acr_values", "binding_message", "prompt", "max_age", "id_token_hint",
	"requested_actor",
	"login_hint",
}, proposal.Parameters...)

// Prompts lists the values that prompt takes.
var Prompts = []string{"none", "login", "consent", "select_account"}

var (
	sha256Syntax = memo.MustCompile(`^[A-Za-z0-9_-]{43}$`)
	ageSyntax    = memo.MustCompile(`^[0-9]{1,12}$`)
)

func refuseObject(cause any) error {
	return httpapi.Refuse("invalid_request_object", "request: %v", cause)
}

// gather returns the request's parameters. With a request object, only its own count.
func (e *Endpoints) gather(asker client.Client, form httpapi.Form) (authRequest, error) {
	if form["request"] == "" {
		if asker.Metadata.RequireSignedRequest {
			return authRequest{}, httpapi.Invalid("request is required, since the client registered require_signed_request_object")
		}
		parameters := httpapi.Form{}
		for _, name := range parameterNames {
			if form[name] != "" {
				parameters[name] = form[name]
			}
		}
		return authRequest{client: asker, parameters: parameters}, nil
	}
	object, err := requestobject.Read(form["request"], requestobject.Expected{
		Signer: asker, Algorithm: asker.Metadata.RequestObjectAlgorithm, Issuer: e.Issuer, Now: e.Clock.Wall(),
		Parameters: parameterNames,
	})
	if err != nil {
		return authRequest{}, refuseObject(err)
	}
	if named := object.Form["client_id"]; named != "" && named != asker.ID {
		return authRequest{}, refuseObject("its client_id is another client's")
	}
	return authRequest{
		client: asker, parameters: object.Form, proofs: object.Marks(refuseObject("it or its jti was used before")),
	}, nil
}

func (e *Endpoints) readAsk(incoming authRequest) (consent.Ask, error) {
	parameters := incoming.parameters
	if err := incoming.client.RequireGrant(wire.GrantAuthorizationCode); err != nil {
		return consent.Ask{}, err
	}
	if err := checkProtocol(parameters); err != nil {
		return consent.Ask{}, err
	}
	if incoming.proposal == nil && (proposal.IsIn(parameters) || parameters["subject_token"] != "") {
		return consent.Ask{}, proposal.RefuseMisplaced()
	}
	if hint := parameters["id_token_hint"]; hint != "" {
		if _, err := e.Tokens.VerifyIDToken(hint, incoming.client.ID); err != nil {
			return consent.Ask{}, httpapi.Invalid("id_token_hint: %v", err)
		}
	}
	ask := consent.Ask{
		Client: incoming.client, Scope: parameters["scope"], Resource: parameters["resource"],
		Details:   parameters["authorization_details"],
		ACRValues: parameters["acr_values"], BindingMessage: parameters["binding_message"], Proposal: incoming.proposal,
		Lenient:  true,
		TestUser: e.Tokens.HintedTestUser(incoming.client, parameters),
	}
	if id := parameters["requested_actor"]; id != "" {
		link, err := store.Read(e.DB, func(tx *store.Tx) (actor.Link, error) {
			return e.Tokens.Actors.Requested(tx, id, incoming.client.ID)
		})
		if err != nil {
			return ask, err
		}
		ask.Actors = actor.Chain{link}.Shown()
	}
	// Each approval is fresh, which meets any other max_age. To authenticate anew takes more than a click.
	maxAge := parameters["max_age"]
	isMaxAgeZero := maxAge != "" && strings.Trim(maxAge, "0") == ""
	promptsLogin := slices.Contains(strings.Fields(parameters["prompt"]), "login")
	if promptsLogin || isMaxAgeZero {
		ask.ACRValues = wire.ACRBiometric
	}
	return ask, nil
}

func checkProtocol(parameters httpapi.Form) error {
	prompts := strings.Fields(parameters["prompt"])
	switch mode, key, maxAge := parameters["response_mode"], parameters["dpop_jkt"], parameters["max_age"]; {
	case parameters["response_type"] == "":
		return httpapi.Invalid("response_type is required")
	case parameters["response_type"] != "code":
		return httpapi.Refuse("unsupported_response_type", "response_type must be code")
	case mode != "" && mode != "query":
		return httpapi.Invalid("response_mode must be query")
	case parameters["code_challenge_method"] != "S256" || !sha256Syntax.MatchString(parameters["code_challenge"]):
		return httpapi.Invalid("PKCE is required: a code_challenge of 43 characters, with code_challenge_method=S256")
	case key != "" && !sha256Syntax.MatchString(key):
		return httpapi.Invalid("dpop_jkt must be a key's SHA-256 thumbprint")
	case len(parameters["state"]) > maxEchoBytes || len(parameters["nonce"]) > maxEchoBytes:
		return httpapi.Invalid("state and nonce may each have %d bytes", maxEchoBytes)
	case maxAge != "" && !ageSyntax.MatchString(maxAge):
		return httpapi.Invalid("max_age must be a number of seconds")
	case slices.ContainsFunc(prompts, func(prompt string) bool { return !slices.Contains(Prompts, prompt) }),
		slices.Contains(prompts, "none") && len(prompts) > 1:
		return httpapi.Invalid("prompt must be none by itself, or some of login, consent and select_account")
	}
	return nil
}
