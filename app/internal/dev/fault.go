package dev

import (
	"bytes"
	"cmp"
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

type fault struct {
	Step
	left int // token requests that it is still to answer
}

func (s *Stage) forgetFault(id string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.faults, id)
}

// strike returns the fault that a token request meets, if any.
func (s *Stage) strike(id string) (struck fault) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if waiting := s.faults[id]; waiting != nil && waiting.left > 0 {
		if waiting.Outcome != BadIDToken {
			waiting.left--
		}
		return *waiting
	}
	return fault{}
}

func (s *Stage) hasFaults() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.faults) > 0
}

// requestOf returns the request's id, given that id itself, a device code or an authorization code.
func requestOf(handle string) string {
	id, _, _ := strings.Cut(handle, ".")
	return id
}

// withFaults puts the script's faults in front of the token endpoint.
func (s *Stage) withFaults(token httpapi.Handler) httpapi.Handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		if !s.hasFaults() {
			return token(w, r)
		}
		body, err := httpapi.ReadAtMost(r, httpapi.MaxFormBytes)
		if err != nil {
			return err
		}
		r.Body = io.NopCloser(bytes.NewReader(body))
		form, _ := url.ParseQuery(string(body)) // the endpoint itself refuses what is wrong with it
		id := requestOf(cmp.Or(form.Get("auth_req_id"), form.Get("device_code"), form.Get("code")))

		switch struck := s.strike(id); struck.Outcome {
		case ServerError:
			return httpapi.Refuse("server_error", "the script has the server fail").WithStatus(http.StatusInternalServerError)
		case SlowDown:
			if struck.left == 0 {
				_ = s.answer(id, true) // unless it has been answered already
			}
			return httpapi.Refuse(wire.SlowDown, "the script has the client slow down")
		case BadIDToken:
			return s.spoil(w, r, token, struck.Flaw)
		default:
			return token(w, r)
		}
	}
}

// spoil gives the ID token in the endpoint's answer one flaw, and leaves the rest right.
func (s *Stage) spoil(w http.ResponseWriter, r *http.Request, token httpapi.Handler, flaw string) error {
	recorded := httptest.NewRecorder()
	var answer wire.TokenResponse
	if err := token(recorded, r); err != nil {
		return err
	}
	err := json.Unmarshal(recorded.Body.Bytes(), &answer)
	if err == nil && answer.IDToken != "" {
		answer.IDToken, err = s.flawed(answer.IDToken, flaw)
	}
	if err != nil {
		return err
	}
	maps.Copy(w.Header(), recorded.Header())
	return httpapi.OK(w, answer)
}

func (s *Stage) flawed(idToken, flaw string) (string, error) {
	var claims wire.IDToken
	parsed, err := jose.Parse(idToken, &claims)
	if err != nil {
		return "", err
	}
	const day = 24 * 60 * 60
	switch flaw {
	case "audience":
		claims.Audience = wire.Audience{"another-client"}
	case "issuer":
		claims.Issuer = TestIssuer
	case "expired":
		claims.IssuedAt, claims.Expiry = claims.IssuedAt-day, claims.Expiry-day
	default:
		stranger, err := jose.Generate(parsed.Header.Algorithm)
		if err != nil {
			return "", err
		}
		return stranger.Sign(parsed.Header, claims)
	}
	return s.server.SignForTests(parsed.Header, claims)
}
