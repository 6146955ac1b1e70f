package backend

import (
	"github.com/assent/assent/backend/base/endpoint"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/owner/backup"
	"github.com/assent/assent/backend/owner/custody"
	"github.com/assent/assent/backend/owner/halt"
	"github.com/assent/assent/backend/protocol/authorize"
	"github.com/assent/assent/backend/protocol/broker"
	"github.com/assent/assent/backend/protocol/ciba"
	"github.com/assent/assent/backend/protocol/device"
	"github.com/assent/assent/backend/protocol/discovery"
	"github.com/assent/assent/backend/protocol/exchange"
	"github.com/assent/assent/backend/protocol/introspect"
	"github.com/assent/assent/backend/protocol/pact"
	"github.com/assent/assent/backend/protocol/polling"
	"github.com/assent/assent/backend/protocol/tokenendpoint"
	"github.com/assent/assent/internal/secretuse"
	"github.com/assent/assent/internal/verdict"
	"github.com/assent/assent/sdk/receipt"
	"github.com/assent/assent/sdk/wire"
)

// Routes returns all that clients and agents can call. None of it decides a request.
// A browser that waits for a decision is served page, and a receipt comes with ownerKeys.
func (s *Server) Routes(page httpapi.Handler, ownerKeys func(*store.Tx) (receipt.Keys, error)) httpapi.Routes {
	callers, issuers, actorTokens := s.callers, s.issuers, s.proposals.Agents
	backchannel := &ciba.Endpoints{
		Issuer: s.Issuer, DB: s.DB, Clock: s.Clock, Settings: s.Settings, Callers: callers, Agents: s.Agents,
		Consent: s.Consent, Tokens: s.tokens, Proposals: s.proposals, OwnerKeys: ownerKeys, Polls: s.polls(ciba.Protocol),
	}
	deviceGrant := &device.Endpoint{
		Issuer: s.Issuer, DB: s.DB, Consent: s.Consent, Tokens: s.tokens, Polls: s.polls(device.Protocol),
	}
	codeFlow := &authorize.Endpoints{
		Issuer: s.Issuer, DB: s.DB, Clock: s.Clock, Documents: callers.Clients, Consent: s.Consent, Tokens: s.tokens,
		ActorTokens: actorTokens, Proposals: s.proposals, Page: page,
	}
	agents := &pact.Endpoints{Settings: s.Settings, Agents: s.Agents, Rules: s.Rules, Trust: issuers, Tokens: s.tokens}
	introspection := &introspect.Endpoints{DB: s.DB, Settings: s.Settings, Agents: s.Agents, Tokens: s.tokens}
	exchanger := &exchange.Exchanger{
		DB: s.DB, Settings: s.Settings, Clients: s.Clients, Tokens: s.tokens, Consent: s.Consent,
		Actors: s.Actors, ActorTokens: actorTokens, Callers: callers, Trust: issuers, Browsers: codeFlow,
		Proposals: s.proposals,
	}
	tokens := &tokenendpoint.Endpoint{
		Callers: callers, CIBA: backchannel.Polls, Device: deviceGrant.Polls, CodeFlow: codeFlow, Exchanger: exchanger,
		Tokens: s.tokens,
	}
	documents := &discovery.Documents{
		Issuer: s.Issuer, MutualTLSURL: s.mutualTLSURL, Dev: s.DB.Kind() == store.Dev, GrantTypes: tokenendpoint.GrantTypes,
		Keys: s.keys, Settings: s.Settings,
	}
	backups := &backup.Endpoint{Tokens: s.tokens, Logger: s.logger}
	secrets := &custody.Endpoints{Secrets: s.Secrets, Tokens: s.tokens}
	halts := &halt.Endpoint{DB: s.DB, Agents: s.Agents, Consent: s.Consent, Board: s.Halts}
	return httpapi.Routes{
		"GET " + wire.OpenIDConfigurationPath:      documents.ServeMetadata,
		"GET " + wire.OAuthServerPath:              documents.ServeMetadata,
		"GET " + wire.AgentConfigurationPath:       documents.ServeAgentConfiguration,
		"GET " + endpoint.AgentCard:                documents.ServeAgentCard,
		"GET " + endpoint.JWKS:                     documents.ServeKeys,
		"GET " + endpoint.Capabilities:             documents.ServeCapabilities,
		"GET " + endpoint.Capabilities + "/{name}": documents.ServeCapability,
		"GET " + endpoint.Policies + "/{id}":       s.tokens.ServePolicy,

		"GET " + endpoint.Authorization:              codeFlow.ServeAuthorization,
		"POST " + endpoint.Authorization:             codeFlow.ServeAuthorization,
		"POST " + endpoint.Push:                      callers.Require(httpapi.MaxBodyBytes, codeFlow.ServePush),
		"GET " + endpoint.Continuation:               codeFlow.ServeContinuation,
		"GET " + endpoint.Continuation + "/progress": codeFlow.ServeProgress,
		"POST " + endpoint.Continuation + "/cancel":  codeFlow.ServeCancellation,

		"POST " + endpoint.DeviceAuthorization: callers.Require(httpapi.MaxBodyBytes, deviceGrant.ServeAuthorization),
		"GET " + endpoint.DeviceVerification:   page,

		"POST " + endpoint.Registration:  s.Clients.ServeRegistration,
		"POST " + endpoint.Backchannel:   backchannel.ServeRequest,
		"POST " + endpoint.Withdrawal:    backchannel.ServeWithdrawal,
		"POST " + endpoint.Receipt:       backchannel.ServeReceipt,
		"POST " + endpoint.Token:         tokens.Serve,
		"POST " + endpoint.Revocation:    callers.Require(httpapi.MaxRequestBytes, s.tokens.ServeRevocation),
		"POST " + endpoint.Introspection: callers.Require(httpapi.MaxRequestBytes, introspection.ServeOAuth),
		"GET " + endpoint.Userinfo:       s.tokens.ServeUserinfo,
		"POST " + endpoint.Userinfo:      s.tokens.ServeUserinfo,

		"POST " + endpoint.HostRegistration:    agents.ServeHostRegistration,
		"POST " + endpoint.SessionRegistration: agents.ServeSessionRegistration,
		"POST " + endpoint.SessionRevocation:   agents.ServeSessionRevocation,
		"POST " + endpoint.AgentIntrospection:  introspection.ServePACT,

		"POST " + secretuse.LendingPath: broker.NewLendings(s.tokens).Serve,
		"POST " + secretuse.APICallPath: broker.NewAPIs(s.tokens).ServeCall,

		"POST " + secretuse.SSHSignaturePath: broker.NewSignatures(s.tokens).Serve,

		"POST " + verdict.Path:     s.quick.Serve,
		"POST " + verdict.HaltPath: halts.Serve,

		"POST " + wire.BackupPath: backups.Serve,

		"POST " + secretuse.ListingPath: secrets.ServeListing,
		"POST " + secretuse.ChangePath:  secrets.ServeChange,
	}
}

func (s *Server) polls(protocol polling.Protocol) *polling.Requests {
	polls := &polling.Requests{Protocol: protocol, DB: s.DB, Clock: s.Clock, Consent: s.Consent, Tokens: s.tokens}
	polls.ExpectReturns()
	return polls
}
