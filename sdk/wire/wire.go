// Package wire holds the JSON documents and fixed names that an Assent server and its clients exchange.
//
// Use it to read the claims of an [AccessToken], or to tell the server's refusals apart:
//
//	if refusal, ok := errors.AsType[*wire.Error](err); ok && refusal.Code == wire.InvalidScope {
//		…
//	}
//
// It makes no calls and checks no signatures. The packages agent and resource do that.
package wire

// Well-known paths.
const (
	OpenIDConfigurationPath = "/.well-known/openid-configuration"
	OAuthServerPath         = "/.well-known/oauth-authorization-server"
	ResourceMetadataPath    = "/.well-known/oauth-protected-resource"
	AgentConfigurationPath  = "/.well-known/agent-configuration"
)

// Grant types.
const (
	GrantCIBA              = "urn:openid:params:grant-type:ciba"
	GrantRefreshToken      = "refresh_token"
	GrantTokenExchange     = "urn:ietf:params:oauth:grant-type:token-exchange"
	GrantAuthorizationCode = "authorization_code"
	GrantClientCredentials = "client_credentials"
)

// Client authentication methods, and the assertion type of the last.
const (
	AuthNone           = "none"
	AuthSecretBasic    = "client_secret_basic"
	AuthSecretPost     = "client_secret_post"
	AuthPrivateKeyJWT  = "private_key_jwt"
	AssertionJWTBearer = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer"
)

// TokenTypeAccessToken names an access token in a token exchange.
const TokenTypeAccessToken = "urn:ietf:params:oauth:token-type:access_token"

// Values of a JWT's typ header.
const (
	TypeAccessToken     = "at+jwt"
	TypeIDToken         = "JWT"
	TypeAgentAssertion  = "agent-assertion+jwt"
	TypeHostAttestation = "host-attestation+jwt"
)

// Scopes with a meaning in the protocol.
const (
	ScopeOpenID          = "openid"
	ScopeOfflineAccess   = "offline_access"
	ScopeHostRegister    = "agent:host.register"
	ScopeSessionRegister = "agent:session.register"
	ScopeSessionRevoke   = "agent:session.revoke"
	ScopeIntrospect      = "agent:introspect"
)

// BootstrapScopes lists the scopes that a bootstrap token may carry.
func BootstrapScopes() []string {
	return []string{ScopeHostRegister, ScopeSessionRegister, ScopeSessionRevoke}
}

// Authentication context classes: how strongly the owner approved.
const (
	ACRNone      = "urn:assent:acr:none"
	ACRSession   = "urn:assent:acr:session"
	ACRBiometric = "urn:assent:acr:biometric"
)

// Error codes that a client acts on.
const (
	AccessDenied                = "access_denied"
	AuthorizationPending        = "authorization_pending"
	ExpiredToken                = "expired_token"
	SlowDown                    = "slow_down"
	InvalidAuthorizationDetails = "invalid_authorization_details"
	InvalidBindingMessage       = "invalid_binding_message"
	InvalidClient               = "invalid_client"
	InvalidDPoPProof            = "invalid_dpop_proof"
	InvalidGrant                = "invalid_grant"
	InvalidRequest              = "invalid_request"
	InvalidScope                = "invalid_scope"
	InvalidTarget               = "invalid_target"
	InvalidToken                = "invalid_token"
	InsufficientScope           = "insufficient_scope"
	InteractionRequired         = "interaction_required"
	NoChange                    = "no_change"
	UnauthorizedClient          = "unauthorized_client"
	NotFound                    = "not_found"
)

// Error is an OAuth error response.
type Error struct {
	Code        string `json:"error"`
	Description string `json:"error_description,omitempty"`
	// Note is what the owner wrote with a denial. Unlike Description, it may be in any script.
	Note string `json:"note,omitempty"`
	// ByOwner marks a denial that the owner gave, and not a rule, a pause or a logout.
	ByOwner bool `json:"by_owner,omitempty"`
}

func (e *Error) Error() string {
	text := e.Code
	if e.Description != "" {
		text = e.Description + " (" + e.Code + ")"
	}
	if e.Note != "" {
		text += ". The owner's note: " + e.Note
	}
	return text
}
