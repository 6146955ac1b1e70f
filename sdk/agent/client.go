package agent

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/dpop"
	"github.com/assent/assent/sdk/wire"
)

// client is the OAuth client that a pairing made, at the server that it pinned.
type client struct {
	config    Config
	server    *server
	directory directory
	id        string
	key       jose.PrivateKey // authenticates it, signs its requests, and is its DPoP key
	pinned    jose.KeySet
}

// post calls a client endpoint, with private_key_jwt and a DPoP proof.
func (c *client) post(ctx context.Context, endpoint string, header http.Header, form url.Values, answer any) error {
	now := time.Now()
	claims := jose.NewProof(c.id, now)
	claims.Subject, claims.Audience = c.id, wire.Audience{c.server.issuer}
	assertion, assertionErr := c.key.Sign(jose.Header{Type: "client-authentication+jwt"}, claims)
	proof, proofErr := dpop.Sign(c.key.Signer(), dpop.Request{Method: http.MethodPost, URL: endpoint}, now)
	if err := errors.Join(assertionErr, proofErr); err != nil {
		return err
	}
	form.Set("client_assertion_type", wire.AssertionJWTBearer)
	form.Set("client_assertion", assertion)
	header.Set(dpop.Header, proof)
	return c.server.postForm(ctx, endpoint, header, form, answer)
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
	return c.server.postJSON(ctx, endpoint, header, body, answer)
}

// issued is an answer of the token endpoint whose access token has been verified.
type issued struct {
	wire.TokenResponse
	claims wire.AccessToken
}

func (c *client) token(ctx context.Context, header http.Header, form url.Values) (answer issued, err error) {
	if err := c.post(ctx, c.directory.oauth.TokenEndpoint, header, form, &answer.TokenResponse); err != nil {
		return issued{}, err
	}
	if answer.claims, err = c.verify(answer.AccessToken); err != nil {
		return issued{}, fmt.Errorf("%w: its token is not acceptable: %w", ErrWrongServer, err)
	}
	if (answer.claims.Dev || slices.Contains(answer.claims.AMR, wire.ApprovedByScript)) && !c.config.AllowScripted {
		return issued{}, ErrScripted
	}
	return answer, nil
}

func (c *client) verify(accessToken string) (claims wire.AccessToken, err error) {
	token, err := jose.Parse(accessToken, &claims)
	if err != nil {
		return claims, err
	}
	switch {
	case c.pinned.Verify(token) != nil:
		err = errors.New("no pinned key signed it")
	case !token.Header.HasType(wire.TypeAccessToken) || claims.Issuer != c.server.issuer:
		err = errors.New("it is not an access token of this issuer")
	case claims.ClientID != c.id || claims.Confirmation == nil || claims.Confirmation.Thumbprint != c.key.Public().Thumbprint():
		err = errors.New("it is another client's")
	case !time.Now().Before(claims.Expiry.Time().Add(jose.Skew)):
		err = errors.New("it has expired")
	}
	return claims, err
}
