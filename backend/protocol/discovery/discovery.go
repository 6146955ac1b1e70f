// Package discovery serves the documents that anyone may read.
//
// They are the server's metadata, its keys, its agent card and its capabilities. Each is a method of
// Documents.
package discovery

import (
	"net/http"
	"slices"

	"github.com/assent/assent/backend/base/endpoint"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/keys"
	"github.com/assent/assent/backend/config/capability"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/backend/protocol/authorize"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

// Documents describes one server.
type Documents struct {
	Issuer       string
	MutualTLSURL string
	Dev          bool
	GrantTypes   []string
	Keys         *keys.Ring
	Settings     *settings.Current
}

// ServeMetadata serves the document of RFC 8414 and of OpenID Connect Discovery.
func (d *Documents) ServeMetadata(w http.ResponseWriter, _ *http.Request) error {
	current := d.Settings.Get()
	scopes := slices.Concat(current.Capabilities.SupportedScopes(), current.ResourceScopes())
	claims := []string{
		"iss", "sub", "aud", "exp", "iat", "auth_time", "nonce", "acr", "amr", "name", "email", "email_verified", "birthdate",
		"address",
		"nationality", "age_over_18", "nationality_stated", "identity_verified", "profile_complete", "self_asserted",
	}
	methods := slices.DeleteFunc(client.AuthMethods(), func(name string) bool {
		return name == wire.AuthSPIFFEX509 && d.MutualTLSURL == ""
	})
	return httpapi.OK(w, wire.ServerMetadata{
		Issuer:                    d.Issuer,
		JWKSURI:                   d.Issuer + endpoint.JWKS,
		RegistrationEndpoint:      d.Issuer + endpoint.Registration,
		AuthorizationEndpoint:     d.Issuer + endpoint.Authorization,
		PushEndpoint:              d.Issuer + endpoint.Push,
		TokenEndpoint:             d.Issuer + endpoint.Token,
		RevocationEndpoint:        d.Issuer + endpoint.Revocation,
		IntrospectionEndpoint:     d.Issuer + endpoint.Introspection,
		UserinfoEndpoint:          d.Issuer + endpoint.Userinfo,
		BackchannelEndpoint:       d.Issuer + endpoint.Backchannel,
		DeviceEndpoint:            d.Issuer + endpoint.DeviceAuthorization,
		ReceiptEndpoint:           d.Issuer + endpoint.Receipt,
		WithdrawalEndpoint:        d.Issuer + endpoint.Withdrawal,
		GrantTypes:                d.GrantTypes,
		ResponseTypes:             []string{"code"},
		ResponseModes:             []string{"query"},
		ChallengeMethods:          []string{"S256"},
		Prompts:                   authorize.Prompts,
		RequestObjectAlgorithms:   jose.Algorithms(),
		Scopes:                    scopes,
		Claims:                    claims,
		SubjectTypes:              []string{client.PairwiseSubject, client.PublicSubject},
		ACRValues:                 []string{wire.ACRNone, wire.ACRSession, wire.ACRBiometric},
		AuthorizationDetailsTypes: append(current.Capabilities.Names(), capability.ActionsOnServer()...),
		TokenAuthMethods:          methods,
		TokenAuthAlgorithms:       jose.Algorithms(),
		RevocationAuthMethods:     methods,
		RevocationAuthAlgorithms:  jose.Algorithms(),
		IntrospectionAuthMethods:  methods[1:], // all but none
		IntrospectionAlgorithms:   jose.Algorithms(),
		IDTokenAlgorithms:         keys.Algorithms(),
		DPoPAlgorithms:            jose.Algorithms(),
		BackchannelDeliveryModes:  []string{client.Poll, client.Ping},
		BackchannelAlgorithms:     jose.Algorithms(),
		BackchannelUserCode:       current.Document.Owner.UserCode != "",
		BackchannelLogout:         true,
		IssuerInResponses:         true,
		RequestParameter:          true,
		ClientDocuments:           current.Document.ClientDocuments,
		PolicyTemplate:            d.Issuer + endpoint.Policies + "/{id}",
		PolicyTypes:               []string{wire.PolicyRego},
		EvidenceFormats:           []string{wire.EvidenceAsCredential},
		ActorMetadata:             d.actorMetadata(),
		Dev:                       d.Dev,
	})
}

// ServeAgentConfiguration serves the document of PACT section 10.1.
func (d *Documents) ServeAgentConfiguration(w http.ResponseWriter, _ *http.Request) error {
	w.Header().Set("Cache-Control", "public, max-age=3600")
	return httpapi.OK(w, wire.AgentConfiguration{
		Issuer:                   d.Issuer,
		Version:                  wire.PACTVersion,
		RegistrationEndpoint:     d.Issuer + endpoint.SessionRegistration,
		HostRegistrationEndpoint: d.Issuer + endpoint.HostRegistration,
		CapabilitiesEndpoint:     d.Issuer + endpoint.Capabilities,
		IntrospectionEndpoint:    d.Issuer + endpoint.AgentIntrospection,
		RevocationEndpoint:       d.Issuer + endpoint.SessionRevocation,
		JWKSURI:                  d.Issuer + endpoint.JWKS,
		Algorithms:               []string{jose.EdDSA},
		ApprovalMethods:          []string{"ciba"},
		ApprovalPageTemplate:     d.Issuer + endpoint.ApprovalPage,
		Features: wire.AgentFeatures{
			TaskAttestation: true, PairwiseAgents: true, RiskGraduatedApproval: true,
			CapabilityConstraints: true, DelegationChains: true, BootstrapTokenExchange: true,
		},
		Bootstrap: wire.BootstrapExchange{
			Audience: d.Issuer, GrantType: wire.GrantTokenExchange, RequestedTokenType: wire.TokenTypeAccessToken,
			Scopes: wire.BootstrapScopes(), TokenUse: wire.TokenUseBootstrap,
		},
	})
}

// ServeKeys serves the JWKS.
func (d *Documents) ServeKeys(w http.ResponseWriter, _ *http.Request) error {
	jwks, err := d.Keys.JWKS()
	if err != nil {
		return err
	}
	return httpapi.OK(w, jwks)
}

// ServeCapabilities serves the whole registry.
func (d *Documents) ServeCapabilities(w http.ResponseWriter, _ *http.Request) error {
	return httpapi.OK(w, d.Settings.Get().Capabilities.All())
}

// ServeCapability serves the capability in the path's name.
func (d *Documents) ServeCapability(w http.ResponseWriter, r *http.Request) error {
	found, ok := d.Settings.Get().Capabilities.Find(r.PathValue("name"))
	if !ok {
		return httpapi.NotFound("there is no capability %s", r.PathValue("name"))
	}
	return httpapi.OK(w, found)
}
