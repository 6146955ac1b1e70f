package caller

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/assent/assent/backend/base/endpoint"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/replay"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/wire"
)

const assertionLifetime = time.Hour

// credentials are what a call offers, not yet verified.
type credentials struct {
	method    string
	clientID  string
	secret    string
	assertion *jose.Token
	claims    wire.Claims
}

// refuse challenges only a client that tried HTTP authentication (RFC 6749 section 5.2).
func (c credentials) refuse(format string, args ...any) error {
	refusal := httpapi.Refuse(wire.InvalidClient, format, args...)
	if c.method == wire.AuthSecretBasic {
		return refusal.WithChallenge("Basic")
	}
	return refusal.WithStatus(http.StatusUnauthorized)
}

func (i *Identifier) authenticate(call *Call) error {
	offered, err := readCredentials(call)
	if err != nil {
		return err
	}
	call.Client, err = i.Clients.Resolve(call.HTTP.Context(), offered.clientID)
	if refusal, ok := errors.AsType[*httpapi.Refusal](err); ok && refusal.Code == wire.InvalidClient {
		return offered.refuse("%s", refusal.Description)
	}
	switch registered := call.Client.Metadata.AuthMethod; {
	case err != nil:
		return err
	case call.Client.IsVouchedFor():
		if err := i.checkWorkload(call, offered); err != nil {
			return offered.refuse("%v", err)
		}
	case offered.secret != "" && call.Client.UsesSecret():
		// Libraries differ in where they put a secret, and either place proves the same.
		if !secret.Equal(secret.Hash(offered.secret), call.Client.SecretHash) {
			return offered.refuse("the client secret is wrong")
		}
	case offered.method != registered || call.Client.UsesSecret():
		return offered.refuse("this client must authenticate with %s", registered)
	case offered.assertion != nil:
		return i.checkAssertion(call, call.Client, offered, func(cause any) error {
			return offered.refuse("client_assertion: %v", cause)
		})
	}
	return nil
}

func readCredentials(call *Call) (credentials, error) {
	form := call.Form
	scheme, _ := httpapi.Authorization(call.HTTP)
	hasAssertion := form["client_assertion"] != "" || form["client_assertion_type"] != ""
	hasBasic, hasSecret := scheme == "basic", form["client_secret"] != ""

	offered := credentials{method: wire.AuthNone, clientID: cmp.Or(form["client_id"], attestedID(call))}
	var err error
	switch {
	case hasBasic && (hasSecret || hasAssertion) || hasSecret && hasAssertion:
		return offered, httpapi.Invalid("the client used more than one way to authenticate")
	case hasBasic:
		offered, err = readBasic(call.HTTP)
	case hasAssertion:
		offered, err = readAssertion(form)
	case hasSecret:
		offered.method, offered.secret = wire.AuthSecretPost, form["client_secret"]
	}
	switch {
	case err != nil:
		return offered, offered.refuse("%v", err)
	case offered.clientID == "":
		return offered, offered.refuse("the request names no client; send client_id or the client's credentials")
	case form["client_id"] != "" && form["client_id"] != offered.clientID:
		return offered, offered.refuse("client_id is not the client that authenticates")
	}
	return offered, nil
}

func readBasic(r *http.Request) (credentials, error) {
	offered := credentials{method: wire.AuthSecretBasic}
	user, password, ok := r.BasicAuth()
	var userErr, passwordErr error
	offered.clientID, userErr = url.QueryUnescape(user)
	offered.secret, passwordErr = url.QueryUnescape(password)
	if !ok || userErr != nil || passwordErr != nil {
		return offered, errors.New("the Basic credentials must be the form-encoded id and secret, in base64")
	}
	return offered, nil
}

func readAssertion(form httpapi.Form) (credentials, error) {
	offered := credentials{method: wire.AuthPrivateKeyJWT}
	switch form["client_assertion_type"] {
	case wire.AssertionJWTBearer:
	case wire.AssertionSPIFFE:
		offered.method, offered.clientID = wire.AuthSPIFFEJWT, form["client_id"]
	default:
		return offered, errors.New("client_assertion_type must be " + wire.AssertionJWTBearer + " or " + wire.AssertionSPIFFE)
	}
	var err error
	if offered.assertion, err = jose.Parse(form["client_assertion"], &offered.claims); err != nil {
		return offered, errors.New("client_assertion: " + err.Error())
	}
	offered.clientID = cmp.Or(offered.clientID, offered.claims.Subject)
	return offered, nil
}

// VerifyAssertion checks a client's assertion that is not what the call
// authenticates with, and adds it to the call's proofs.
func (i *Identifier) VerifyAssertion(
	call *Call, clientID, text string, refuse func(cause any) error,
) (signer client.Client, err error) {
	var offered credentials
	if offered.assertion, err = jose.Parse(text, &offered.claims); err == nil {
		signer, err = i.Clients.Resolve(call.HTTP.Context(), clientID)
	}
	if err != nil {
		return signer, refuse(err)
	}
	return signer, i.checkAssertion(call, signer, offered, refuse)
}

// IsOwnAudience reports whether an assertion with this audience is for this server.
func (i *Identifier) IsOwnAudience(audience string) bool {
	return audience == i.Issuer || audience == i.Issuer+endpoint.Token
}

// checkAssertion follows RFC 7523 section 3, with the audiences of CIBA section 7.1.
func (i *Identifier) checkAssertion(
	call *Call, signer client.Client, offered credentials, refuse func(cause any) error,
) error {
	claims, header := offered.claims, offered.assertion.Header
	if err := signer.VerifySignature(offered.assertion, signer.Metadata.AuthAlgorithm); err != nil {
		return refuse(err)
	}
	if header.Type != "" && !header.HasType("JWT") && !header.HasType("client-authentication+jwt") {
		return refuse("its typ is that of another kind of token")
	}
	if claims.Issuer != signer.ID {
		return refuse("iss and sub must both be the client id")
	}
	origin := httpapi.OwnOrigin(call.HTTP, i.Issuer) // a container may know a dev server by another name
	endpoints := []string{call.URL, calledURL(call.HTTP), origin, origin + endpoint.Token}
	foreign := func(audience string) bool { return !i.IsOwnAudience(audience) && !slices.Contains(endpoints, audience) }
	if len(claims.Audience) == 0 || slices.ContainsFunc(claims.Audience, foreign) {
		return refuse("aud must be " + i.Issuer)
	}
	if err := errors.Join(jose.CheckLifetime(claims, i.Clock.Wall(), assertionLifetime), jose.CheckID(claims.ID)); err != nil {
		return refuse(err)
	}
	call.Proofs = append(call.Proofs, replay.Mark{
		Kind: "client_assertion", Signer: signer.ID, ID: claims.ID, StaleAt: claims.Expiry.Time(),
		Refusal: refuse("its jti was used before"),
	})
	return nil
}
