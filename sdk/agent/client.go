package agent

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/internal/endorsement"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/dpop"
	"github.com/assent/assent/sdk/internal/remote"
	"github.com/assent/assent/sdk/wire"
)

// client is the OAuth client that a pairing made, at the server that it pinned.
type client struct {
	config    Config
	server    *remote.Server
	directory remote.Directory
	id        string
	key       jose.PrivateKey // authenticates it, signs its requests, and is its DPoP key
	pinned    *pin
}

// post calls a client endpoint, with private_key_jwt and a DPoP proof.
func (c *client) post(ctx context.Context, endpoint string, header http.Header, form url.Values, answer any) error {
	now := time.Now()
	claims := jose.NewProof(c.id, now)
	claims.Subject, claims.Audience = c.id, wire.Audience{c.server.Issuer}
	assertion, assertionErr := c.key.Sign(jose.Header{Type: "client-authentication+jwt"}, claims)
	proof, proofErr := dpop.Sign(c.key.Signer(), dpop.Request{Method: http.MethodPost, URL: endpoint}, now)
	if err := errors.Join(assertionErr, proofErr); err != nil {
		return err
	}
	form.Set("client_assertion_type", wire.AssertionJWTBearer)
	form.Set("client_assertion", assertion)
	header.Set(dpop.Header, proof)
	return c.server.PostForm(ctx, endpoint, header, form, answer)
}

// authorize puts a bound token and its proof into a request's header.
func (c *client) authorize(header http.Header, method, endpoint, token string) error {
	proof, err := dpop.Sign(c.key.Signer(), dpop.Request{Method: method, URL: endpoint, AccessToken: token}, time.Now())
	header.Set("Authorization", dpop.Header+" "+token)
	header.Set(dpop.Header, proof)
	return err
}

func (c *client) postAsBootstrap(ctx context.Context, endpoint, bootstrapToken string, body, answer any) error {
	header := http.Header{}
	if err := c.authorize(header, http.MethodPost, endpoint, bootstrapToken); err != nil {
		return err
	}
	return c.server.PostJSON(ctx, endpoint, header, body, answer)
}

// verifiedTokens is an answer of the token endpoint whose access token has been verified.
type verifiedTokens struct {
	wire.TokenResponse
	claims wire.AccessToken
}

func (c *client) token(ctx context.Context, header http.Header, form url.Values) (answer verifiedTokens, err error) {
	known := c.pinned.get() // before the call, since another may move the pin past the key that signs this answer
	if err := c.post(ctx, c.directory.OAuth.TokenEndpoint, header, form, &answer.TokenResponse); err != nil {
		return verifiedTokens{}, err
	}
	if err := c.pinned.verify(ctx, known, func(keys endorsement.Trusted) (err error) {
		answer.claims, err = c.verify(answer.AccessToken, keys.Unretired())
		return err
	}); err != nil {
		return verifiedTokens{}, fmt.Errorf("%w: its token is not acceptable: %w", ErrWrongServer, err)
	}
	if answer.claims.IsScripted() && !c.config.AllowScripted {
		return verifiedTokens{}, ErrScripted
	}
	return answer, nil
}

func (c *client) verify(accessToken string, keys jose.KeySet) (wire.AccessToken, error) {
	claims, err := c.server.VerifyAccessToken(accessToken, keys)
	if err != nil {
		return claims, err
	}
	namesThisClient := claims.ClientID == c.id
	isBoundToItsKey := claims.Confirmation != nil && claims.Confirmation.Thumbprint == c.key.Public().Thumbprint()
	if !namesThisClient || !isBoundToItsKey {
		return claims, errors.New("it is another client's")
	}
	return claims, nil
}

func (c *client) exchange(
	ctx context.Context, subjectToken, audience string, scopes ...string,
) (verifiedTokens, error) {
	form := exchangeForm(subjectToken, scopes)
	form.Set("audience", audience)
	answer, err := c.token(ctx, http.Header{}, form)
	return answer, classify(err)
}

// exchangeForm returns the parameters that every token exchange has (RFC 8693).
func exchangeForm(subjectToken string, scopes []string) url.Values {
	return url.Values{
		"grant_type":         {wire.GrantTokenExchange},
		"subject_token":      {subjectToken},
		"subject_token_type": {wire.TokenTypeAccessToken},
		"scope":              {strings.Join(scopes, " ")},
	}
}

// refusedWith reports whether err is the server's refusal with one of the given codes.
func refusedWith(err error, codes ...string) bool {
	refusal, ok := errors.AsType[*wire.Error](err)
	return ok && slices.Contains(codes, refusal.Code)
}

// withGracePeriod returns a context that outlasts ctx by a moment. A call that changes
// the server's state runs under it, so that its answer is not thrown away.
func withGracePeriod(ctx context.Context) (context.Context, context.CancelFunc) {
	const grace = 2 * time.Second
	graceCtx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return graceCtx, func() {
		stop()
		cancel()
	}
}
