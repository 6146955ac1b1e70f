// Package dev is all that a dev server has beyond a real one: scripted
// decisions and faults, control routes, a test issuer, and the picker of test users. No real server loads it.
package dev

import (
	"fmt"
	"net/http"
	"sync"

	"github.com/assent/assent/approver"
	"github.com/assent/assent/backend"
	"github.com/assent/assent/backend/base/endpoint"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/secret"
	"github.com/assent/assent/sdk/wire"
)

// Options say how a dev server behaves.
type Options struct {
	Settings     *settings.Settings // in place of the stored ones; nil for none
	Decide       Outcome            // for prompts that no step of the script matches: Manual, Approve or Deny
	Script       []Step
	ControlToken string
}

// Stage plays the owner, and the world, for one dev server.
type Stage struct {
	options   Options
	issuerKey jose.PrivateKey
	server    *backend.Server
	approver  *approver.Approver

	mu     sync.Mutex
	script []Step
	faults map[string]*fault // by request id
}

// New returns a stage. Give the server its Configure, and then Attach it.
func New(options Options) (*Stage, error) {
	key, err := jose.Generate(jose.ES256)
	return &Stage{options: options, issuerKey: key, script: options.Script, faults: map[string]*fault{}}, err
}

// Configure adds the stage's part to a server's configuration.
func (s *Stage) Configure(config *backend.Config) error {
	issuer, err := s.trustedIssuer()
	config.Settings, config.Script, config.TestIssuer = s.options.Settings, s.decide, &issuer
	return err
}

// Wrap puts the stage in front of those of the protocol's routes that a dev server adds to.
func (s *Stage) Wrap(protocol httpapi.Routes) {
	for pattern, wrap := range map[string]func(httpapi.Handler) httpapi.Handler{
		"POST " + endpoint.Token:              s.withFaults,
		"GET " + endpoint.Authorization:       s.withPicker,
		"POST " + endpoint.Authorization:      s.withPicker,
		"GET " + wire.OpenIDConfigurationPath: s.withCallersName,
		"GET " + wire.OAuthServerPath:         s.withCallersName,
		"GET " + wire.AgentConfigurationPath:  s.withCallersName,
	} {
		protocol[pattern] = wrap(protocol[pattern])
	}
}

// Attach connects the stage to its server, and returns the control routes.
func (s *Stage) Attach(server *backend.Server, owner *approver.Approver) (httpapi.Routes, error) {
	if err := checkCapabilities(s.script, server.Settings.Get().Capabilities); err != nil {
		return nil, fmt.Errorf("the script: %w", err)
	}
	s.server, s.approver = server, owner
	return httpapi.Routes{
		"GET /dev/requests":               s.guarded(s.list),
		"POST /dev/requests/{id}/approve": s.guarded(s.approve),
		"POST /dev/requests/{id}/deny":    s.guarded(s.deny),
		"POST /dev/script":                s.guarded(s.setScript),
		"POST /dev/clock":                 s.guarded(s.advanceClock),
		"POST /dev/logout":                s.guarded(s.logOut),
		"POST /dev/session":               s.guarded(s.openSession),
		"POST /dev/token":                 s.guarded(s.mint),
		"POST /dev/issuer/{kind}":         s.guarded(s.issue),
		"GET /dev/issuer/jwks":            s.serveIssuerKeys,
		"GET /healthz":                    s.serveHealth,
		"GET /playground":                 owner.Page(),
	}, nil
}

func (s *Stage) guarded(next httpapi.Handler) httpapi.Handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		if !secret.Equal(httpapi.Bearer(r), s.options.ControlToken) {
			return httpapi.Refuse(wire.InvalidToken, "send the control token that assent dev printed, as a Bearer token").WithChallenge("Bearer")
		}
		return next(w, r)
	}
}
