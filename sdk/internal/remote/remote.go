// Package remote is how the SDK's packages reach an Assent server and verify its tokens.
//
// Make a [Server] with [New], and call [Server.Discover] to learn its endpoints and keys.
// It calls no address outside the issuer's, and uses neither redirects nor a proxy.
package remote

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/assent/assent/internal/endorsement"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/visible"
	"github.com/assent/assent/sdk/wire"
)

const (
	maxAnswerBytes = 32 << 20
	callTimeout    = 45 * time.Second // longer than the server holds a poll
)

// DefaultURL is where a server listens unless it is told otherwise.
const DefaultURL = "http://localhost:7466"

// Reasons why a call fails, besides the server's own refusal, which is a *wire.Error.
var (
	ErrInvalid     = errors.New("invalid request")
	ErrUnreachable = errors.New("no Assent server answers")
	ErrWrongServer = errors.New("this is not the paired server")
)

// ErrUnknownKey is why a token fails that may have been signed after a rotation.
var ErrUnknownKey = errors.New("no pinned key signed it")

// issuerOf returns the issuer that a user's URL stands for.
func issuerOf(address string) (string, error) {
	parsed, err := url.Parse(strings.TrimSpace(address))
	if err != nil || parsed.Host == "" || strings.Trim(parsed.Path, "/") != "" {
		return "", fmt.Errorf("%w: the server's URL must look like %s, not %q", ErrInvalid, DefaultURL, address)
	}
	host := strings.ToLower(parsed.Host)
	name := strings.ToLower(parsed.Hostname())
	if name == "127.0.0.1" || name == "::1" {
		name, host = "localhost", strings.TrimSuffix(net.JoinHostPort("localhost", parsed.Port()), ":")
	}
	isEncrypted := parsed.Scheme == "https"
	staysOnThisMachine := parsed.Scheme == "http" && name == "localhost"
	if !isEncrypted && !staysOnThisMachine {
		return "", fmt.Errorf("%w: the server's URL must use http on localhost, or https, not %q", ErrInvalid, address)
	}
	return parsed.Scheme + "://" + host, nil
}

// Server is the way to one issuer.
type Server struct {
	Issuer string
	http   *http.Client
}

// New returns the server at a user's URL. It does not call it.
func New(address string) (*Server, error) {
	issuer, err := issuerOf(address)
	if err != nil {
		return nil, err
	}
	return &Server{Issuer: issuer, http: &http.Client{
		Timeout:       callTimeout,
		Transport:     &http.Transport{IdleConnTimeout: time.Minute}, // and so no proxy
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}, nil
}

// Directory is what a server says about itself. Only a token that the pinned keys verify proves any of it.
type Directory struct {
	OAuth wire.ServerMetadata
	PACT  wire.AgentConfiguration
	Keys  endorsement.Offer
}

// Discover reads the server's documents and keys.
func (s *Server) Discover(ctx context.Context) (found Directory, err error) {
	var jwks json.RawMessage
	if err := s.Get(ctx, s.Issuer+wire.OAuthServerPath, &found.OAuth); err != nil {
		return found, err
	}
	if err := s.Get(ctx, s.Issuer+wire.AgentConfigurationPath, &found.PACT); err != nil {
		return found, err
	}
	if found.OAuth.Issuer != s.Issuer || found.PACT.Issuer != s.Issuer {
		return found, fmt.Errorf("%w: the one at %s calls itself %q", ErrWrongServer, s.Issuer, found.OAuth.Issuer)
	}
	if major(found.PACT.Version) != major(wire.PACTVersion) {
		return found, fmt.Errorf(
			"%w: it speaks PACT %q, and this client speaks %s", ErrWrongServer, found.PACT.Version, wire.PACTVersion,
		)
	}
	if err := s.Get(ctx, found.OAuth.JWKSURI, &jwks); err != nil {
		return found, err
	}
	if found.Keys, err = endorsement.Parse(jwks); err != nil {
		return found, fmt.Errorf("%w: its keys cannot be read: %w", ErrWrongServer, err)
	}
	return found, nil
}

// Follow fetches the server's keys anew, and returns those that the pinned one leads to.
func (s *Server) Follow(ctx context.Context, pinned string) (endorsement.Trusted, error) {
	found, err := s.Discover(ctx)
	if err != nil {
		return endorsement.Trusted{}, err
	}
	return found.Keys.Follow(pinned)
}

func major(version string) string {
	number, _, _ := strings.Cut(version, ".")
	return number
}

// Get fetches a public document. A refusal of one means that this is some other server.
func (s *Server) Get(ctx context.Context, endpoint string, answer any) error {
	err := s.call(ctx, http.MethodGet, endpoint, http.Header{}, "", answer)
	if refusal, ok := errors.AsType[*wire.Error](err); ok {
		return fmt.Errorf("%w at %s: %s", ErrUnreachable, s.Issuer, refusal.Error())
	}
	return err
}

// PostJSON posts body, and decodes the answer.
func (s *Server) PostJSON(ctx context.Context, endpoint string, header http.Header, body, answer any) error {
	encoded, err := json.Marshal(body)
	if err != nil {
		return err
	}
	header.Set("Content-Type", "application/json")
	return s.call(ctx, http.MethodPost, endpoint, header, string(encoded), answer)
}

// PostForm posts form, and decodes the answer.
func (s *Server) PostForm(ctx context.Context, endpoint string, header http.Header, form url.Values, answer any) error {
	header.Set("Content-Type", "application/x-www-form-urlencoded")
	return s.call(ctx, http.MethodPost, endpoint, header, form.Encode(), answer)
}

// call decodes a success into answer, which may be nil, and returns a refusal as a *wire.Error.
func (s *Server) call(ctx context.Context, method, endpoint string, header http.Header, body string, answer any) error {
	if !strings.HasPrefix(endpoint, s.Issuer+"/") {
		return fmt.Errorf("%w: it names the endpoint %q, which is not its own", ErrWrongServer, endpoint)
	}
	request, err := http.NewRequestWithContext(ctx, method, endpoint, strings.NewReader(body))
	if err != nil {
		return err
	}
	request.Header = header
	response, err := s.http.Do(request)
	if err != nil {
		return s.unreachable(ctx, err)
	}
	defer response.Body.Close()
	received, err := io.ReadAll(io.LimitReader(response.Body, maxAnswerBytes))
	if err != nil {
		return s.unreachable(ctx, err)
	}
	if response.StatusCode/100 == 2 {
		if answer == nil || json.Unmarshal(received, answer) == nil {
			return nil
		}
	} else if refusal := new(wire.Error); strictjson.Unmarshal(received, refusal) == nil && refusal.Code != "" {
		if wire.CheckNote(refusal.Note) != nil { // which no Assent server sends
			refusal.Note = ""
		}
		refusal.Code, refusal.Description = visible.Text(refusal.Code), visible.Text(refusal.Description)
		return refusal
	}
	return fmt.Errorf("%w at %s: something else does, with status %d", ErrUnreachable, s.Issuer, response.StatusCode)
}

func (s *Server) unreachable(ctx context.Context, cause error) error {
	if ctx.Err() != nil { // the caller gave up, which says nothing about the server
		return ctx.Err()
	}
	for inner := cause; inner != nil; inner = errors.Unwrap(inner) {
		cause = inner
	}
	return fmt.Errorf("%w at %s (%s)", ErrUnreachable, s.Issuer, cause.Error())
}

// VerifyAccessToken returns the claims of an unexpired access token that
// this issuer signed with one of the pinned keys.
func (s *Server) VerifyAccessToken(compact string, pinned jose.KeySet) (claims wire.AccessToken, err error) {
	token, err := jose.Parse(compact, &claims)
	switch {
	case err != nil:
	case pinned.Verify(token) != nil:
		err = ErrUnknownKey
	case !token.Header.HasType(wire.TypeAccessToken) || claims.Issuer != s.Issuer:
		err = errors.New("it is not an access token of this issuer")
	case !time.Now().Before(claims.Expiry.Time()):
		err = errors.New("it has expired")
	}
	return claims, err
}
