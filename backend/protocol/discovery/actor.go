package discovery

import (
	"github.com/assent/assent/backend/base/endpoint"
	"github.com/assent/assent/backend/protocol/exchange"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

// actorMetadata has the members of both the draft that Assent implements and its later builds.
func (d *Documents) actorMetadata() wire.ActorMetadata {
	outputs := []string{wire.TokenTypeAccessToken, wire.TokenTypeJWT, wire.TokenTypeTransaction}
	metadata := wire.ActorMetadata{
		ActorTokenTypes: outputs, ActorMaxDepth: wire.MaxChainDepth, TransactionTokens: true,
		ActorExchange: map[string][]string{
			"subject_token_types_supported":   exchange.SubjectTypes,
			"actor_token_types_supported":     {wire.TokenTypeJWT, wire.TokenTypeAccessToken},
			"requested_token_types_supported": append([]string{wire.TokenTypeIDJAG}, outputs...),
		},
		EntityProfiles: map[string][]string{
			"subject": {wire.ProfileUser}, "actor": {
				wire.ProfileUser, wire.ProfileService, wire.ProfileAgent,
			}, "client": {wire.ProfileService, wire.ProfileAgent},
		},
		GrantProfiles: []string{
			"urn:ietf:params:oauth:grant-profile:actor-profile", "urn:ietf:params:oauth:grant-profile:id-jag",
		},
		ChainingTokenTypes: []string{wire.TokenTypeIDJAG, wire.TokenTypeJWT},
		AttestationAlgs:    jose.Algorithms(), AttestationProofAlg: jose.Algorithms(),
	}
	if base := d.MutualTLSURL; base != "" {
		metadata.MutualTLSEndpoints = map[string]string{
			"token_endpoint": base + endpoint.Token, "revocation_endpoint": base + endpoint.Revocation, "introspection_endpoint": base +
				endpoint.Introspection,
			"pushed_authorization_request_endpoint": base + endpoint.Push, "backchannel_authentication_endpoint": base +
				endpoint.Backchannel,
			"device_authorization_endpoint": base + endpoint.DeviceAuthorization,
		}
	}
	return metadata
}
