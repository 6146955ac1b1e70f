package main

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/modelcontextprotocol/go-sdk/auth"
	"github.com/modelcontextprotocol/go-sdk/mcp"
	"github.com/modelcontextprotocol/go-sdk/oauthex"

	kit "github.com/assent/assent/app/testkit"
)

// callback is never called: signIn reads the redirect to it.
const callback = "http://127.0.0.1/callback"

// client is the official SDK's, with a stand-in for the browser.
type client struct {
	t       *testing.T
	oauth   *auth.AuthorizationCodeHandler
	session *mcp.ClientSession
	asked   []string // the sorted scopes of each authorization request
}

func connect(t *testing.T, endpoint string) *client {
	t.Helper()
	c := &client{t: t}
	c.oauth = kit.Must(auth.NewAuthorizationCodeHandler(&auth.AuthorizationCodeHandlerConfig{
		DynamicClientRegistrationConfig: &auth.DynamicClientRegistrationConfig{Metadata: &oauthex.ClientRegistrationMetadata{
			ClientName: "Go SDK", RedirectURIs: []string{callback}, TokenEndpointAuthMethod: "none",
			GrantTypes: []string{"authorization_code", "refresh_token"},
		}},
		RedirectURL: callback, AuthorizationCodeFetcher: c.signIn,
	}))
	sdk := mcp.NewClient(&mcp.Implementation{Name: "test", Version: "1.0.0"}, nil)
	c.session = kit.Must(sdk.Connect(t.Context(), &mcp.StreamableClientTransport{Endpoint: endpoint, OAuthHandler: c.oauth}, nil))
	t.Cleanup(func() { _ = c.session.Close() })
	return c
}

// signIn needs a server that decides at once.
func (c *client) signIn(ctx context.Context, args *auth.AuthorizationArgs) (*auth.AuthorizationResult, error) {
	request := kit.Must(http.NewRequestWithContext(ctx, http.MethodGet, args.URL, nil))
	c.asked = append(c.asked, strings.Join(slices.Sorted(strings.FieldsSeq(request.URL.Query().Get("scope"))), " "))
	response, err := http.DefaultTransport.RoundTrip(request)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	answer := kit.Must(url.Parse(response.Header.Get("Location"))).Query()
	if !answer.Has("code") {
		return nil, errors.New(response.Status + ": " + answer.Encode())
	}
	return &auth.AuthorizationResult{Code: answer.Get("code"), State: answer.Get("state"), Iss: answer.Get("iss")}, nil
}

func (c *client) call(tool string, arguments any) (output string, err error) {
	result, err := c.session.CallTool(c.t.Context(), &mcp.CallToolParams{Name: tool, Arguments: arguments})
	if err != nil {
		return "", err
	}
	if result.IsError {
		return "", errors.New(kit.JSON(result.Content))
	}
	return kit.JSON(result.StructuredContent), nil
}

func (c *client) wantNotes(want ...string) {
	c.t.Helper()
	var got listing
	if err := json.Unmarshal([]byte(kit.Must(c.call(listTool, struct{}{}))), &got); err != nil || !slices.Equal(got.Notes, want) {
		c.t.Errorf("the notes are %q, want %q; %v", got.Notes, want, err)
	}
}

func (c *client) wantAsked(want ...string) {
	c.t.Helper()
	if !slices.Equal(c.asked, want) {
		c.t.Errorf("the owner was asked for %q, want %q", c.asked, want)
	}
}

// post sends a message with the client's token, and without the SDK.
func (c *client) post(endpoint, message string) (status int, body string) {
	request := kit.Must(http.NewRequestWithContext(c.t.Context(), http.MethodPost, endpoint, strings.NewReader(message)))
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Accept", "application/json, text/event-stream")
	kit.Must(kit.Must(c.oauth.TokenSource(c.t.Context())).Token()).SetAuthHeader(request)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		c.t.Fatal(err)
	}
	defer response.Body.Close()
	return response.StatusCode, string(kit.Must(io.ReadAll(response.Body)))
}
