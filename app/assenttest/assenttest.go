// Package assenttest runs assent dev inside a Go test.
//
//	server := assenttest.Start(t, assenttest.Options{Decide: "approve"})
//	bot, err := agent.New(server.AgentConfig("My bot"))
//
// It is part of Assent's Go API. It is not under sdk, because it carries the whole server.
package assenttest

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/assent/assent/app/internal/dev"
	"github.com/assent/assent/app/internal/server"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/agent"
)

// Options are the flags of assent dev, with text in place of files.
type Options struct {
	Settings string
	Script   string
	Decide   string // manual (the default), approve or deny
}

// Server is a dev server on a free port. Each method fails the test if its call does.
type Server struct {
	URL          string
	ControlToken string
	t            testing.TB
}

// Start starts a server, which stops when the test ends.
func Start(t testing.TB, options Options) *Server {
	t.Helper()
	stage := dev.Options{ControlToken: secret.New()}
	var decideErr, settingsErr, scriptErr error
	stage.Decide, decideErr = dev.ParseDecide(cmp.Or(options.Decide, string(dev.Manual)))
	stage.Settings, settingsErr = settings.Parse([]byte(cmp.Or(options.Settings, "{}")))
	stage.Script, scriptErr = dev.ParseScript([]byte(cmp.Or(options.Script, "[]")))
	if err := cmp.Or(decideErr, settingsErr, scriptErr); err != nil {
		t.Fatal("assenttest:", err)
	}
	running, err := server.Start(server.Config{
		Folder: t.TempDir(), Dev: &stage, Logger: slog.New(slog.NewTextHandler(t.Output(), nil)),
		PrintLink: func(link string) { t.Log(link) },
	})
	if err != nil {
		t.Fatal("assenttest:", err)
	}
	t.Cleanup(func() {
		if err := running.Close(); err != nil {
			t.Error("assenttest:", err)
		}
	})
	return &Server{URL: running.Backend.Issuer, ControlToken: stage.ControlToken, t: t}
}

// AgentConfig returns the configuration of an agent that asks this server, with a home of its own.
func (s *Server) AgentConfig(program string) agent.Config {
	return agent.Config{URL: s.URL, Home: s.t.TempDir(), Program: program, AllowScripted: true}
}

// Request is a prompt that waits for an answer.
type Request struct {
	ID             string          `json:"id"`
	ClientID       string          `json:"client_id"`
	BindingMessage string          `json:"binding_message"`
	Capability     string          `json:"capability"`
	Strength       string          `json:"strength"`
	Details        json.RawMessage `json:"authorization_details"`
}

// Pending returns the prompts, oldest first.
func (s *Server) Pending() (pending []Request) {
	s.t.Helper()
	s.control(http.MethodGet, "/dev/requests", "", &pending)
	return pending
}

// Next waits up to a minute for a prompt, and returns the oldest.
func (s *Server) Next() Request {
	s.t.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		if pending := s.Pending(); len(pending) > 0 {
			return pending[0]
		}
	}
	s.t.Fatal("assenttest: no prompt came")
	return Request{}
}

// Approve approves a prompt.
func (s *Server) Approve(id string) {
	s.t.Helper()
	s.control(http.MethodPost, "/dev/requests/"+id+"/approve", "", nil)
}

// Deny denies a prompt.
func (s *Server) Deny(id string) {
	s.t.Helper()
	s.control(http.MethodPost, "/dev/requests/"+id+"/deny", "", nil)
}

// Advance ages all that the server holds, in whole seconds.
func (s *Server) Advance(by time.Duration) {
	s.t.Helper()
	s.control(http.MethodPost, "/dev/clock", fmt.Sprintf(`{"advance_sec": %d}`, by/time.Second), nil)
}

// Issue has the test issuer sign claims, given as JSON. The kind is attestation, id-token, workload or jwt-svid.
func (s *Server) Issue(kind, claims string) string {
	s.t.Helper()
	var answer struct{ Token string }
	s.control(http.MethodPost, "/dev/issuer/"+kind, claims, &answer)
	return answer.Token
}

// Token describes a token for Mint. Each member may be left out.
type Token struct {
	IDToken   bool           // in place of an access token
	LoginHint string         // of the test user that it is for, in place of the owner
	ExpiresIn time.Duration  // an hour by default; negative for a token that has expired
	Algorithm string         // EdDSA, ES256 or RS256
	Claims    map[string]any // in place of the defaults; nil removes one
}

// Mint has the server sign a token without a request. It verifies with the
// server's keys, but introspection does not know it.
func (s *Server) Mint(token Token) string {
	s.t.Helper()
	asked := map[string]any{
		"login_hint": token.LoginHint, "alg": token.Algorithm, "expires_in": int64(cmp.Or(token.ExpiresIn, time.Hour) / time.Second),
	}
	if token.IDToken {
		asked["type"] = "id_token"
	}
	if token.Claims != nil {
		asked["claims"] = token.Claims
	}
	body, err := json.Marshal(asked)
	if err != nil {
		s.t.Fatal("assenttest:", err)
	}
	var answer struct{ Token string }
	s.control(http.MethodPost, "/dev/token", string(body), &answer)
	return answer.Token
}

func (s *Server) control(method, path, body string, answer any) {
	s.t.Helper()
	if err := s.call(method, path, body, answer); err != nil {
		s.t.Fatalf("assenttest: %s: %v", path, err)
	}
}

func (s *Server) call(method, path, body string, answer any) error {
	request, err := http.NewRequest(method, s.URL+path, strings.NewReader(body))
	if err != nil {
		return err
	}
	request.Header.Set("Authorization", "Bearer "+s.ControlToken)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	received, err := io.ReadAll(response.Body)
	switch {
	case err != nil || response.StatusCode == http.StatusNoContent:
		return err
	case response.StatusCode != http.StatusOK:
		return fmt.Errorf("%s: %s", response.Status, received)
	}
	return json.Unmarshal(received, answer)
}
