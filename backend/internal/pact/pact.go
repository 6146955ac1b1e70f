// Package pact serves the endpoints at which a client, with its bootstrap
// token, registers and revokes agents (PACT sections 4 and 9).
package pact

import (
	"encoding/json"
	"errors"
	"net/http"
	"slices"

	"github.com/assent/assent/backend/agent"
	"github.com/assent/assent/backend/client"
	"github.com/assent/assent/backend/consent"
	"github.com/assent/assent/backend/httpapi"
	"github.com/assent/assent/backend/internal/token"
	"github.com/assent/assent/backend/settings"
	"github.com/assent/assent/backend/store"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// Endpoints serves PACT's control plane.
type Endpoints struct {
	Settings *settings.Current
	Agents   *agent.Directory
	Consent  *consent.Service
	Tokens   *token.Issuer
}

// read checks the bootstrap token, and then decodes the body.
func (e *Endpoints) read(r *http.Request, scope string, body any) (*token.Presented, error) {
	bootstrap, err := e.Tokens.Present(r, scope)
	if err != nil {
		return nil, err
	}
	return bootstrap, httpapi.ReadJSON(r, body)
}

// ServeHostRegistration registers a host, or finds it again by its key.
func (e *Endpoints) ServeHostRegistration(w http.ResponseWriter, r *http.Request) error {
	var body wire.HostRequest
	bootstrap, err := e.read(r, wire.ScopeHostRegister, &body)
	if err != nil {
		return err
	}
	key, err := readKey("publicKey", body.PublicKey, body.DID)
	if err != nil {
		return err
	}
	if err := checkLabels("name", map[string]string{"name": body.Name}); err != nil {
		return err
	}
	answer := wire.HostResponse{DID: didOf(key)}
	if err := bootstrap.Use(func(tx *store.Tx, live token.Live) error {
		host, created, err := e.Agents.RegisterHost(tx, live.Client.ID, body.Name, key)
		answer.HostID, answer.Created, answer.AttestationTier = host.ID, created, host.Tier
		return err
	}); err != nil {
		return err
	}
	if answer.Created {
		return httpapi.JSON(w, http.StatusCreated, answer)
	}
	return httpapi.OK(w, answer)
}

// ServeSessionRegistration starts a session under a host.
func (e *Endpoints) ServeSessionRegistration(w http.ResponseWriter, r *http.Request) error {
	var body wire.SessionRequest
	bootstrap, err := e.read(r, wire.ScopeSessionRegister, &body)
	if err != nil {
		return err
	}
	key, err := readKey("agentPublicKey", body.PublicKey, body.DID)
	if err != nil {
		return err
	}
	shown := body.Display
	if err := checkLabels("display.name", map[string]string{
		"display.name": shown.Name, "display.type": shown.Type, "display.model": shown.Model,
		"display.runtime": shown.Runtime, "display.version": shown.Version,
	}); err != nil {
		return err
	}
	answer := wire.SessionResponse{Status: string(agent.Active), DID: didOf(key)}
	if answer.Grants, err = e.requestedGrants(body.RequestedCapabilities); err != nil {
		return err
	}
	if err := bootstrap.Use(func(tx *store.Tx, live token.Live) error {
		host, err := e.Agents.ProveHost(tx, live.Client.ID, body.HostJWT)
		if err != nil {
			return err
		}
		session, err := e.Agents.RegisterSession(tx, host, key, shown)
		answer.SessionID = session.ID
		return err
	}); err != nil {
		return err
	}
	return httpapi.JSON(w, http.StatusCreated, answer)
}

func (e *Endpoints) requestedGrants(requested []json.RawMessage) ([]wire.GrantStatus, error) {
	grants := []wire.GrantStatus{}
	for i, entry := range requested {
		var wanted struct {
			Name string `json:"name"`
		}
		if strictjson.Unmarshal(entry, &wanted.Name) != nil && strictjson.Unmarshal(entry, &wanted) != nil {
			return nil, httpapi.Invalid("requestedCapabilities[%d] must be a name, or an object with one", i)
		}
		if _, found := e.Settings.Get().Capabilities.Find(wanted.Name); !found {
			return nil, httpapi.Invalid("requestedCapabilities[%d]: %q is not a capability", i, wanted.Name)
		}
		if grant := (wire.GrantStatus{Capability: wanted.Name, Status: "pending"}); !slices.Contains(grants, grant) {
			grants = append(grants, grant)
		}
	}
	return grants, nil
}

// ServeSessionRevocation ends one of the client's sessions, with its prompts and tokens.
func (e *Endpoints) ServeSessionRevocation(w http.ResponseWriter, r *http.Request) error {
	var body wire.RevocationRequest
	bootstrap, err := e.read(r, wire.ScopeSessionRevoke, &body)
	if err != nil {
		return err
	}
	if body.SessionID == "" {
		return httpapi.Invalid("sessionId is required")
	}
	if err := bootstrap.Use(func(tx *store.Tx, live token.Live) error {
		session, found, err := e.Agents.Session(tx, body.SessionID)
		if err != nil {
			return err
		}
		if !found || session.ClientID != live.Client.ID {
			return httpapi.NotFound("sessionId is not a session of this client")
		}
		return errors.Join(e.Agents.RevokeSession(tx, session.ID), e.Consent.CancelSession(tx, session.ID))
	}); err != nil {
		return err
	}
	return httpapi.OK(w, map[string]bool{"revoked": true})
}

func checkLabels(required string, labels map[string]string) error {
	if labels[required] == "" {
		return httpapi.Invalid("%s is required", required)
	}
	for name, label := range labels {
		if err := client.CheckLabel(label); err != nil {
			return httpapi.Invalid("%s %v", name, err)
		}
	}
	return nil
}
