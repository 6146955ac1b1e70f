package resource

import (
	"context"
	"encoding/base64"
	"net/http"
	"net/url"
	"time"

	"github.com/assent/assent/sdk/internal/remote"
	"github.com/assent/assent/sdk/wire"
)

const issuerTimeout = 5 * time.Second

// discover asks the issuer about itself, until that has worked once.
func (g *Guard) discover(ctx context.Context) (*remote.Directory, error) {
	g.mu.Lock()
	known := g.directory
	g.mu.Unlock()
	if known != nil {
		return known, nil
	}
	ctx, cancel := context.WithTimeout(ctx, issuerTimeout)
	defer cancel()
	found, err := g.server.Discover(ctx)
	if err != nil {
		return nil, err
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.directory == nil {
		g.directory = &found
	}
	return g.directory, nil
}

func (g *Guard) introspect(ctx context.Context, token string) *refusal {
	if g.config.ClientSecret == "" {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, issuerTimeout)
	defer cancel()
	var answer wire.Introspection
	found, err := g.discover(ctx)
	if err == nil {
		credentials := url.QueryEscape(g.config.ClientID) + ":" + url.QueryEscape(g.config.ClientSecret)
		header := http.Header{"Authorization": {"Basic " + base64.StdEncoding.EncodeToString([]byte(credentials))}}
		err = g.server.PostForm(ctx, found.OAuth.IntrospectionEndpoint, header, url.Values{"token": {token}}, &answer)
	}
	switch {
	case err != nil:
		return &refusal{unavailable, "the token cannot be introspected: " + err.Error()}
	case !answer.Active:
		return &refusal{wire.InvalidToken, "the issuer says that it is not active"}
	case answer.ChainComplete != nil && !*answer.ChainComplete:
		return &refusal{wire.InvalidToken, "the issuer withholds a part of its chain"}
	}
	return nil
}
