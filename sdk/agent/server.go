package agent

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/internal/visible"
	"github.com/assent/assent/sdk/wire"
)

const (
	maxAnswerBytes = 32 << 20
	callTimeout    = 45 * time.Second // longer than the server holds a poll
)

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
	if parsed.Scheme != "https" && (parsed.Scheme != "http" || name != "localhost") {
		return "", fmt.Errorf("%w: the server's URL must use http on localhost, or https, not %q", ErrInvalid, address)
	}
	return parsed.Scheme + "://" + host, nil
}

// server is the way to one issuer.
type server struct {
	issuer string
	http   *http.Client
}

func newServer(issuer string) *server {
	return &server{issuer: issuer, http: &http.Client{
		Timeout:       callTimeout,
		Transport:     &http.Transport{IdleConnTimeout: time.Minute}, // and so no proxy
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
}

// directory is what a server says about itself. Only a token that the pinned keys verify proves any of it.
type directory struct {
	oauth wire.ServerMetadata
	pact  wire.AgentConfiguration
	keys  jose.KeySet
}

func (s *server) discover(ctx context.Context) (found directory, err error) {
	var jwks json.RawMessage
	if err := s.get(ctx, s.issuer+wire.OAuthServerPath, &found.oauth); err != nil {
		return found, err
	}
	if err := s.get(ctx, s.issuer+wire.AgentConfigurationPath, &found.pact); err != nil {
		return found, err
	}
	if found.oauth.Issuer != s.issuer || found.pact.Issuer != s.issuer {
		return found, fmt.Errorf("%w: the one at %s calls itself %q", ErrWrongServer, s.issuer, found.oauth.Issuer)
	}
	if major(found.pact.Version) != major(wire.PACTVersion) {
		return found, fmt.Errorf("%w: it speaks PACT %q, and this client speaks %s", ErrWrongServer, found.pact.Version, wire.PACTVersion)
	}
	if err := s.get(ctx, found.oauth.JWKSURI, &jwks); err != nil {
		return found, err
	}
	if found.keys, err = jose.ParseKeySet(jwks); err != nil {
		return found, fmt.Errorf("%w: its keys cannot be read: %w", ErrWrongServer, err)
	}
	return found, nil
}

func major(version string) string {
	number, _, _ := strings.Cut(version, ".")
	return number
}

// get fetches a public document. A refusal of one means that this is some other server.
func (s *server) get(ctx context.Context, endpoint string, answer any) error {
	err := s.call(ctx, http.MethodGet, endpoint, http.Header{}, "", answer)
	if refusal, ok := errors.AsType[*wire.Error](err); ok {
		return fmt.Errorf("%w at %s: %s", ErrUnreachable, s.issuer, refusal.Error())
	}
	return err
}

func (s *server) postJSON(ctx context.Context, endpoint string, header http.Header, body, answer any) error {
	encoded, err := json.Marshal(body)
	if err != nil {
		return err
	}
	header.Set("Content-Type", "application/json")
	return s.call(ctx, http.MethodPost, endpoint, header, string(encoded), answer)
}

func (s *server) postForm(ctx context.Context, endpoint string, header http.Header, form url.Values, answer any) error {
	header.Set("Content-Type", "application/x-www-form-urlencoded")
	return s.call(ctx, http.MethodPost, endpoint, header, form.Encode(), answer)
}

// call decodes a success into answer, which may be nil, and returns a refusal as a *wire.Error.
func (s *server) call(ctx context.Context, method, endpoint string, header http.Header, body string, answer any) error {
	if !strings.HasPrefix(endpoint, s.issuer+"/") {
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
		return &wire.Error{Code: visible.Text(refusal.Code), Description: visible.Text(refusal.Description)}
	}
	return fmt.Errorf("%w at %s: something else does, with status %d", ErrUnreachable, s.issuer, response.StatusCode)
}

func (s *server) unreachable(ctx context.Context, cause error) error {
	if ctx.Err() != nil { // the caller gave up, which says nothing about the server
		return ctx.Err()
	}
	for inner := cause; inner != nil; inner = errors.Unwrap(inner) {
		cause = inner
	}
	return fmt.Errorf("%w at %s (%s)", ErrUnreachable, s.issuer, cause.Error())
}

// refusedWith reports whether err is the server's refusal with one of the given codes.
func refusedWith(err error, codes ...string) bool {
	refusal, ok := errors.AsType[*wire.Error](err)
	return ok && slices.Contains(codes, refusal.Code)
}

// linger returns a context that outlasts ctx by a moment. A call that changes
// the server's state runs under it, so that its answer is not thrown away.
func linger(ctx context.Context) (context.Context, context.CancelFunc) {
	const grace = 2 * time.Second
	lingering, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return lingering, func() {
		stop()
		cancel()
	}
}
