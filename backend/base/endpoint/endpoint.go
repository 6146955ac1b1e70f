// Package endpoint names the paths of the protocol's endpoints. Clients should
// discover them, but PACT's first client hard-codes these, so they cannot move.
package endpoint

// OAuth and OpenID Connect.
const (
	Registration  = "/api/auth/oauth2/register"
	Authorization = "/api/auth/oauth2/authorize"
	Push          = "/api/auth/oauth2/par"
	Continuation  = "/continue/{ticket}"
	Backchannel   = "/api/auth/oauth2/bc-authorize"
	Receipt       = "/api/auth/oauth2/receipt"
	Withdrawal    = "/api/auth/oauth2/bc-withdraw"
	Token         = "/api/auth/oauth2/token"
	Revocation    = "/api/auth/oauth2/revoke"
	Introspection = "/api/auth/oauth2/introspect"
	Userinfo      = "/api/auth/oauth2/userinfo"
	Policies      = "/policies"
)

// The device grant.
const (
	DeviceAuthorization = "/api/auth/oauth2/device-authorize"
	DeviceVerification  = "/device"
)

// PACT.
const (
	JWKS                = "/api/auth/agent/jwks"
	HostRegistration    = "/api/auth/agent/host/register"
	SessionRegistration = "/api/auth/agent/register"
	SessionRevocation   = "/api/auth/agent/revoke"
	AgentIntrospection  = "/api/auth/agent/introspect"
	AgentCard           = "/.well-known/agent-card.json"
	Capabilities        = "/api/auth/agent/capabilities"
	ApprovalPage        = "/approve/{auth_req_id}"
)
