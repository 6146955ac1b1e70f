// Package introspect tells a resource server whether a token is good now, by
// RFC 7662 and by PACT section 10.3.
//
// Endpoints.ServeOAuth serves the first, and ServePACT the second.
package introspect

import (
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/callers/agent"
	"github.com/assent/assent/backend/callers/caller"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/backend/tokens/token"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// Endpoints serves both forms, which differ only in how the caller authenticates.
type Endpoints struct {
	DB       *store.DB
	Settings *settings.Current
	Agents   *agent.Directory
	Tokens   *token.Issuer
}

// ServePACT takes a client_credentials token with agent:introspect, and a form or JSON.
func (e *Endpoints) ServePACT(w http.ResponseWriter, r *http.Request) error {
	presented, err := e.Tokens.Present(r, wire.ScopeIntrospect)
	if err != nil {
		return err
	}
	text, err := readToken(r)
	if err != nil {
		return err
	}
	var answer wire.Introspection
	if err := presented.UseEvenIfPaused(func(tx *store.Tx, active token.Active) (err error) {
		answer, err = e.inspect(tx, active.Client, text)
		return err
	}); err != nil {
		return err
	}
	return httpapi.OK(w, answer)
}

func readToken(r *http.Request) (string, error) {
	if !httpapi.HasType(r, httpapi.JSONType) {
		form, err := httpapi.ReadForm(r, httpapi.MaxRequestBytes)
		if err != nil {
			return "", err
		}
		return form.Require("token")
	}
	text, err := httpapi.ReadAtMost(r, httpapi.MaxRequestBytes)
	var body struct {
		Token string `json:"token"`
	}
	if err == nil && (strictjson.Unmarshal(text, &body) != nil || body.Token == "") {
		err = httpapi.Invalid("the body must be an object with a token")
	}
	return body.Token, err
}

// ServeOAuth takes a client's own credentials.
func (e *Endpoints) ServeOAuth(w http.ResponseWriter, call *caller.Call) error {
	if call.Client.IsPublic() {
		return httpapi.Refuse(wire.InvalidClient, "introspection needs a client with credentials").WithStatus(http.StatusUnauthorized)
	}
	text, err := call.Form.Require("token")
	if err != nil {
		return err
	}
	answer, err := store.Write(e.DB, func(tx *store.Tx) (wire.Introspection, error) {
		if err := call.Spend(tx); err != nil {
			return wire.Introspection{}, err
		}
		return e.inspect(tx, call.Client, text)
	})
	if err != nil {
		return err
	}
	return httpapi.OK(w, answer)
}

// inspect answers "not active", and no more, for any token that is not good or is none of the reader's business.
func (e *Endpoints) inspect(tx *store.Tx, reader client.Client, text string) (wire.Introspection, error) {
	active, err := e.Tokens.FindAny(tx, text)
	paused, pausedErr := agent.IsPaused(tx)
	if err := errors.Join(err, pausedErr); err != nil || paused {
		return wire.Introspection{}, token.OnInactive(err, func(any) error { return pausedErr })
	}
	view, isParty := token.ClientAudience(reader), reader.ID == active.Client.ID
	if e.speaksFor(reader, active.Audience) {
		view, isParty = active.Audience, true
	}
	mayReadAny := reader.Configured && slices.Contains(strings.Fields(reader.Metadata.Scope), wire.ScopeIntrospect)
	isRefresh := active.Use == token.UseRefresh // which is no business of a resource server's
	if !isParty && (!mayReadAny || isRefresh) {
		return wire.Introspection{}, nil
	}
	answer := wire.Introspection{
		Active: true, AccessToken: new(e.Tokens.Claims(active.Grant, active.Access, view)), TokenType: active.Type(),
	}
	if answer.Actor != nil {
		answer.ChainComplete = new(true)
	}
	if active.Grant.Agent == nil {
		return answer, nil
	}
	if isParty {
		answer.Task.Description = active.Grant.Document.BindingMessage
	}
	return answer, e.addSession(tx, &answer, active.Grant.Agent.SessionID)
}

// speaksFor reports whether a client is an audience, or the one that the settings name for it.
func (e *Endpoints) speaksFor(reader client.Client, audience token.Audience) bool {
	resource, _ := e.Settings.Get().Resource(audience.ID)
	return reader.ID == audience.ID || reader.Configured && reader.ID == resource.ClientID
}

func (e *Endpoints) addSession(tx *store.Tx, answer *wire.Introspection, sessionID string) error {
	session, _, err := e.Agents.Session(tx, sessionID)
	if err != nil {
		return err
	}
	host, err := e.Agents.Host(tx, session.HostID)
	tier, attester := e.Agents.Trust(host)
	answer.Agent.Runtime.Attested = tier == agent.Attested
	answer.Attestation = &wire.Attestation{Tier: tier, Provider: attester.ID}
	answer.Lifecycle = &wire.Lifecycle{
		Status: string(session.Status), CreatedAt: e.Tokens.Wall(session.CreatedAt),
		LastActiveAt:  e.Tokens.Wall(session.LastSeenAt),
		IdleExpiresAt: e.Tokens.Wall(session.LastSeenAt.Add(session.IdleTTL)),
		MaxExpiresAt:  e.Tokens.Wall(session.MaxExpiresAt),
	}
	return err
}
