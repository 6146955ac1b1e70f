// Package pact serves the endpoints at which a client, with its bootstrap
// token, registers and revokes agents (PACT sections 4 and 9).
//
// A client calls ServeHostRegistration once for each host, and ServeSessionRegistration for each
// session.
package pact

import (
	"errors"
	"net/http"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/replay"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/agent"
	"github.com/assent/assent/backend/callers/trust"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/config/rule"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/backend/decision/routing"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/sdk/wire"
)

// Endpoints serves PACT's control plane.
type Endpoints struct {
	Settings *settings.Current
	Agents   *agent.Directory
	Rules    *routing.Router
	Trust    *trust.Issuers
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
	attestation, err := e.Trust.Attestation(r, trust.Subject{
		Server: e.Tokens.URL, ClientID: bootstrap.ClientID(), HostKey: &key,
	})
	if err != nil {
		return err
	}
	answer := wire.HostResponse{DID: didOf(key)}
	if err := bootstrap.Use(func(tx *store.Tx, active token.Active) error {
		if err := replay.Spend(tx, attestation.Proofs...); err != nil {
			return err
		}
		host, created, err := e.registerHost(tx, active, agent.Host{ClientID: active.Client.ID, Name: body.Name, Key: key, Attester: attestation.Issuer})
		answer.HostID, answer.Created = host.ID, created
		answer.AttestationTier, _ = e.Agents.Trust(host)
		return err
	}); err != nil {
		return err
	}
	if answer.Created {
		return httpapi.JSON(w, http.StatusCreated, answer)
	}
	return httpapi.OK(w, answer)
}

func (e *Endpoints) registerHost(
	tx *store.Tx, bootstrap token.Active, offered agent.Host,
) (_ agent.Host, created bool, _ error) {
	host, known, err := e.Agents.KnownHost(tx, offered.ClientID, offered.Key)
	if err != nil {
		return host, false, err
	}
	if known {
		host, err = e.Agents.Attest(tx, host, offered.Attester)
		return host, false, err
	}
	epoch, err := client.EpochOf(tx, offered.ClientID)
	if err == nil && epoch.HostRevocations != bootstrap.Grant.Epoch.HostRevocations {
		err = agent.NeedsApproval("the owner has revoked a host of this client since this login")
	}
	if err == nil {
		host, err = e.Agents.AddHost(tx, offered)
	}
	return host, true, err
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
	proposals, err := e.readProposals(body.RequestedCapabilities)
	if err != nil {
		return err
	}
	if err := bootstrap.Use(func(tx *store.Tx, active token.Active) error {
		host, err := e.Agents.ProveHost(tx, active.Client.ID, body.HostJWT)
		if err != nil {
			return err
		}
		session, err := e.Agents.RegisterSession(tx, host, agent.Session{LoginID: active.GrantID, Key: key, Display: shown, OneShot: body.OneShot})
		if err != nil {
			return err
		}
		answer.SessionID = session.ID
		holder := routing.Holder{ClientID: host.ClientID, HostID: host.ID, SessionID: session.ID}
		answer.Grants, err = e.Rules.Seed(tx, holder, session.MaxExpiresAt, proposals)
		return err
	}); err != nil {
		return err
	}
	return httpapi.JSON(w, http.StatusCreated, answer)
}

func (e *Endpoints) readProposals(requested []wire.RequestedCapability) (proposals []rule.Terms, _ error) {
	const maxProposals = 32
	if len(requested) > maxProposals {
		return nil, httpapi.Invalid("requestedCapabilities may have %d entries", maxProposals)
	}
	for i, wanted := range requested {
		if _, found := e.Settings.Get().Capabilities.Find(wanted.Name); !found {
			return nil, httpapi.Invalid("requestedCapabilities[%d]: %q is not a capability", i, wanted.Name)
		}
		constraints, err := rule.ParseConstraints(wanted.Constraints)
		if err != nil {
			code := wire.InvalidRequest
			if errors.Is(err, rule.ErrUnknownOperator) {
				code = "constraint_violated"
			}
			return nil, httpapi.Refuse(code, "requestedCapabilities[%d].constraints: %v", i, err)
		}
		proposals = append(proposals, rule.Terms{Capability: wanted.Name, Constraints: constraints})
	}
	return proposals, nil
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
	if err := bootstrap.UseEvenIfPaused(func(tx *store.Tx, active token.Active) error {
		session, found, err := e.Agents.Session(tx, body.SessionID)
		if err != nil {
			return err
		}
		if !found || session.ClientID != active.Client.ID {
			return httpapi.NotFound("sessionId is not a session of this client")
		}
		return e.Agents.RevokeSession(tx, session.ID)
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
