package backend

import (
	"github.com/assent/assent/backend/httpapi"
	"github.com/assent/assent/backend/internal/caller"
	"github.com/assent/assent/backend/internal/ciba"
	"github.com/assent/assent/backend/internal/discovery"
	"github.com/assent/assent/backend/internal/endpoint"
	"github.com/assent/assent/backend/internal/exchange"
	"github.com/assent/assent/backend/internal/pact"
	"github.com/assent/assent/backend/internal/token"
	"github.com/assent/assent/backend/store"
	"github.com/assent/assent/sdk/wire"
)

// Routes returns all that clients and agents can call. None of it decides a request.
func (s *Server) Routes() httpapi.Routes {
	clients := &caller.Identifier{Issuer: s.Issuer, DB: s.DB, Clock: s.Clock, Clients: s.Clients}
	door := &ciba.Door{
		Issuer: s.Issuer, DB: s.DB, Clock: s.Clock, Settings: s.Settings, Agents: s.Agents, Consent: s.Consent, Tokens: s.tokens,
	}
	agents := &pact.Endpoints{Settings: s.Settings, Agents: s.Agents, Consent: s.Consent, Tokens: s.tokens}
	grantTypes := token.GrantTypes{
		wire.GrantCIBA:          door.Redeem,
		wire.GrantRefreshToken:  s.tokens.Refresh,
		wire.GrantTokenExchange: (&exchange.Exchanger{DB: s.DB, Tokens: s.tokens}).Exchange,
	}
	documents := &discovery.Documents{
		Issuer: s.Issuer, Dev: s.DB.Kind() == store.Dev, GrantTypes: grantTypes.Names(), Keys: s.keys, Settings: s.Settings,
	}
	return httpapi.Routes{
		"GET " + wire.OpenIDConfigurationPath:      documents.ServeMetadata,
		"GET " + wire.OAuthServerPath:              documents.ServeMetadata,
		"GET " + wire.AgentConfigurationPath:       documents.ServeAgentConfiguration,
		"GET " + endpoint.JWKS:                     documents.ServeKeys,
		"GET " + endpoint.Capabilities:             documents.ServeCapabilities,
		"GET " + endpoint.Capabilities + "/{name}": documents.ServeCapability,

		"POST " + endpoint.Registration: s.Clients.ServeRegistration,
		"POST " + endpoint.Backchannel:  clients.Require(httpapi.MaxRequestBytes, door.ServeRequest),
		"POST " + endpoint.Withdrawal:   clients.Require(httpapi.MaxBodyBytes, door.ServeWithdrawal),
		"POST " + endpoint.Token:        clients.Require(httpapi.MaxRequestBytes, grantTypes.Serve),
		"POST " + endpoint.Revocation:   clients.Require(httpapi.MaxRequestBytes, s.tokens.ServeRevocation),
		"GET " + endpoint.Userinfo:      s.tokens.ServeUserinfo,
		"POST " + endpoint.Userinfo:     s.tokens.ServeUserinfo,

		"POST " + endpoint.HostRegistration:    agents.ServeHostRegistration,
		"POST " + endpoint.SessionRegistration: agents.ServeSessionRegistration,
		"POST " + endpoint.SessionRevocation:   agents.ServeSessionRevocation,
	}
}
