package backend

import (
	"github.com/assent/assent/backend/httpapi"
	"github.com/assent/assent/backend/internal/caller"
	"github.com/assent/assent/backend/internal/discovery"
	"github.com/assent/assent/backend/internal/endpoint"
	"github.com/assent/assent/backend/internal/exchange"
	"github.com/assent/assent/backend/internal/introspect"
	"github.com/assent/assent/backend/internal/outbound"
	"github.com/assent/assent/backend/internal/pact"
	"github.com/assent/assent/backend/internal/token"
	"github.com/assent/assent/backend/internal/trust"
	"github.com/assent/assent/backend/store"
	"github.com/assent/assent/sdk/wire"
)

// Routes returns all that clients and agents can call. None of it decides a request.
func (s *Server) Routes() httpapi.Routes {
	clients := &caller.Identifier{Issuer: s.Issuer, DB: s.DB, Clock: s.Clock, Clients: s.Clients}
	issuers := &trust.Issuers{Clock: s.Clock, Settings: s.Settings, HTTP: outbound.System().KeysClient()}
	agents := &pact.Endpoints{Settings: s.Settings, Agents: s.Agents, Rules: s.Rules, Trust: issuers, Tokens: s.tokens}
	introspection := &introspect.Endpoints{DB: s.DB, Settings: s.Settings, Agents: s.Agents, Tokens: s.tokens}
	exchanger := &exchange.Exchanger{DB: s.DB, Settings: s.Settings, Clients: s.Clients, Tokens: s.tokens}
	grantTypes := token.GrantTypes{
		wire.GrantCIBA:              s.door.Redeem,
		wire.GrantRefreshToken:      s.tokens.Refresh,
		wire.GrantTokenExchange:     exchanger.Exchange,
		wire.GrantClientCredentials: s.tokens.ClientCredentials,
	}
	documents := &discovery.Documents{
		Issuer: s.Issuer, Dev: s.DB.Kind() == store.Dev, GrantTypes: grantTypes.Names(), Keys: s.keys, Settings: s.Settings,
	}
	return httpapi.Routes{
		"GET " + wire.OpenIDConfigurationPath:      documents.ServeMetadata,
		"GET " + wire.OAuthServerPath:              documents.ServeMetadata,
		"GET " + wire.AgentConfigurationPath:       documents.ServeAgentConfiguration,
		"GET " + endpoint.AgentCard:                documents.ServeAgentCard,
		"GET " + endpoint.JWKS:                     documents.ServeKeys,
		"GET " + endpoint.Capabilities:             documents.ServeCapabilities,
		"GET " + endpoint.Capabilities + "/{name}": documents.ServeCapability,

		"POST " + endpoint.Registration:  s.Clients.ServeRegistration,
		"POST " + endpoint.Backchannel:   clients.Require(httpapi.MaxRequestBytes, s.door.ServeRequest),
		"POST " + endpoint.Withdrawal:    clients.Require(httpapi.MaxBodyBytes, s.door.ServeWithdrawal),
		"POST " + endpoint.Token:         clients.Require(httpapi.MaxRequestBytes, grantTypes.Serve),
		"POST " + endpoint.Revocation:    clients.Require(httpapi.MaxRequestBytes, s.tokens.ServeRevocation),
		"POST " + endpoint.Introspection: clients.Require(httpapi.MaxRequestBytes, introspection.ServeOAuth),
		"GET " + endpoint.Userinfo:       s.tokens.ServeUserinfo,
		"POST " + endpoint.Userinfo:      s.tokens.ServeUserinfo,

		"POST " + endpoint.HostRegistration:    agents.ServeHostRegistration,
		"POST " + endpoint.SessionRegistration: agents.ServeSessionRegistration,
		"POST " + endpoint.SessionRevocation:   agents.ServeSessionRevocation,
		"POST " + endpoint.AgentIntrospection:  introspection.ServePACT,
	}
}
