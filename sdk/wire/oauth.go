package wire

import (
	"encoding/json"
	"errors"
	"fmt"
	"unicode"
	"unicode/utf8"
)

// ServerMetadata is the discovery document of RFC 8414 and OpenID Connect.
type ServerMetadata struct {
	Issuer                    string   `json:"issuer"`
	JWKSURI                   string   `json:"jwks_uri"`
	RegistrationEndpoint      string   `json:"registration_endpoint"`
	AuthorizationEndpoint     string   `json:"authorization_endpoint"`
	PushEndpoint              string   `json:"pushed_authorization_request_endpoint"`
	TokenEndpoint             string   `json:"token_endpoint"`
	RevocationEndpoint        string   `json:"revocation_endpoint"`
	IntrospectionEndpoint     string   `json:"introspection_endpoint"`
	UserinfoEndpoint          string   `json:"userinfo_endpoint"`
	BackchannelEndpoint       string   `json:"backchannel_authentication_endpoint"`
	DeviceEndpoint            string   `json:"device_authorization_endpoint,omitempty"`
	ReceiptEndpoint           string   `json:"receipt_endpoint"`
	WithdrawalEndpoint        string   `json:"backchannel_withdrawal_endpoint"`
	GrantTypes                []string `json:"grant_types_supported"`
	ResponseTypes             []string `json:"response_types_supported"`
	ResponseModes             []string `json:"response_modes_supported"`
	ChallengeMethods          []string `json:"code_challenge_methods_supported"`
	Prompts                   []string `json:"prompt_values_supported"`
	RequestObjectAlgorithms   []string `json:"request_object_signing_alg_values_supported"`
	Scopes                    []string `json:"scopes_supported"`
	Claims                    []string `json:"claims_supported"`
	SubjectTypes              []string `json:"subject_types_supported"`
	ACRValues                 []string `json:"acr_values_supported"`
	AuthorizationDetailsTypes []string `json:"authorization_details_types_supported"`
	TokenAuthMethods          []string `json:"token_endpoint_auth_methods_supported"`
	TokenAuthAlgorithms       []string `json:"token_endpoint_auth_signing_alg_values_supported"`
	RevocationAuthMethods     []string `json:"revocation_endpoint_auth_methods_supported"`
	RevocationAuthAlgorithms  []string `json:"revocation_endpoint_auth_signing_alg_values_supported"`
	IntrospectionAuthMethods  []string `json:"introspection_endpoint_auth_methods_supported"`
	IntrospectionAlgorithms   []string `json:"introspection_endpoint_auth_signing_alg_values_supported"`
	IDTokenAlgorithms         []string `json:"id_token_signing_alg_values_supported"`
	DPoPAlgorithms            []string `json:"dpop_signing_alg_values_supported"`
	BackchannelDeliveryModes  []string `json:"backchannel_token_delivery_modes_supported"`
	BackchannelAlgorithms     []string `json:"backchannel_authentication_request_signing_alg_values_supported"`
	BackchannelUserCode       bool     `json:"backchannel_user_code_parameter_supported"`
	BackchannelLogout         bool     `json:"backchannel_logout_supported"`
	IssuerInResponses         bool     `json:"authorization_response_iss_parameter_supported"`
	ClientDocuments           bool     `json:"client_id_metadata_document_supported,omitempty"`
	RequestParameter          bool     `json:"request_parameter_supported"`
	RequestURIParameter       bool     `json:"request_uri_parameter_supported"`
	PolicyTemplate            string   `json:"policy_url_template"` // its {id} takes an id or a hash
	PolicyTypes               []string `json:"policy_types_supported"`
	EvidenceFormats           []string `json:"evidence_formats_supported"`
	ActorMetadata
	// Dev is true for a test server, whose approvals may be scripted.
	Dev bool `json:"assent_dev,omitempty"`
}

// ClientMetadata describes a client (RFC 7591, with the members of OpenID
// Connect, CIBA and DPoP).
type ClientMetadata struct {
	Name                   string          `json:"client_name,omitempty"`
	RedirectURIs           []string        `json:"redirect_uris,omitempty"`
	GrantTypes             []string        `json:"grant_types,omitempty"`
	ResponseTypes          []string        `json:"response_types,omitempty"`
	Scope                  string          `json:"scope,omitempty"`
	AuthMethod             string          `json:"token_endpoint_auth_method,omitempty"`
	AuthAlgorithm          string          `json:"token_endpoint_auth_signing_alg,omitempty"`
	JWKS                   json.RawMessage `json:"jwks,omitempty"`
	JWKSURI                string          `json:"jwks_uri,omitempty"`
	SubjectType            string          `json:"subject_type,omitempty"`
	SectorIdentifierURI    string          `json:"sector_identifier_uri,omitempty"`
	IDTokenAlgorithm       string          `json:"id_token_signed_response_alg,omitempty"`
	RequireDPoP            bool            `json:"dpop_bound_access_tokens,omitempty"`
	RequirePAR             bool            `json:"require_pushed_authorization_requests,omitempty"`
	RequireSignedRequest   bool            `json:"require_signed_request_object,omitempty"`
	RequestObjectAlgorithm string          `json:"request_object_signing_alg,omitempty"`
	DeliveryMode           string          `json:"backchannel_token_delivery_mode,omitempty"`
	NotificationEndpoint   string          `json:"backchannel_client_notification_endpoint,omitempty"`
	RequestAlgorithm       string          `json:"backchannel_authentication_request_signing_alg,omitempty"`
	SendsUserCode          bool            `json:"backchannel_user_code_parameter,omitempty"`
	LogoutURI              string          `json:"backchannel_logout_uri,omitempty"`
	// SPIFFEID is the workload that may authenticate as the client. A last segment of * stands for any below it.
	SPIFFEID string `json:"spiffe_id,omitempty"`
	// AgentSubjectType is "public" for a client that needs an agent's id to be the same for all who ask that.
	AgentSubjectType string `json:"agent_subject_type,omitempty"`
	// EvidenceFormat is EvidenceAsCredential, or empty for a confirmation record.
	EvidenceFormat string `json:"evidence_format,omitempty"`

	// These are kept and returned, and never shown, fetched or trusted.
	ApplicationType string   `json:"application_type,omitempty"`
	ClientURI       string   `json:"client_uri,omitempty"`
	LogoURI         string   `json:"logo_uri,omitempty"`
	TermsURI        string   `json:"tos_uri,omitempty"`
	PolicyURI       string   `json:"policy_uri,omitempty"`
	Contacts        []string `json:"contacts,omitempty"`
	SoftwareID      string   `json:"software_id,omitempty"`
	SoftwareVersion string   `json:"software_version,omitempty"`
}

// ClientRegistration answers a dynamic registration.
type ClientRegistration struct {
	ClientID        string `json:"client_id"`
	IssuedAt        Time   `json:"client_id_issued_at"`
	Secret          string `json:"client_secret,omitempty"`
	SecretExpiresAt *Time  `json:"client_secret_expires_at,omitempty"`
	ClientMetadata
}

// MaxBindingMessage is how many characters a binding message may have.
const MaxBindingMessage = 512

// CheckBindingMessage says why a server would refuse a binding message.
func CheckBindingMessage(message string) error {
	if !utf8.ValidString(message) {
		return errors.New("must be UTF-8")
	}
	if utf8.RuneCountInString(message) > MaxBindingMessage {
		return fmt.Errorf("is longer than %d characters; put the rest in the details", MaxBindingMessage)
	}
	for _, r := range message {
		if unicode.IsControl(r) {
			return fmt.Errorf("must be one line of printable text, and has %U", r)
		}
	}
	return nil
}

// BackchannelResponse acknowledges a CIBA request.
type BackchannelResponse struct {
	AuthReqID string `json:"auth_req_id"`
	ExpiresIn int    `json:"expires_in"`
	Interval  int    `json:"interval"`
}

// TokenResponse is a successful answer of the token endpoint.
type TokenResponse struct {
	AccessToken          string          `json:"access_token"`
	TokenType            string          `json:"token_type"`
	ExpiresIn            int             `json:"expires_in"`
	Scope                string          `json:"scope,omitempty"`
	IDToken              string          `json:"id_token,omitempty"`
	RefreshToken         string          `json:"refresh_token,omitempty"`
	IssuedTokenType      string          `json:"issued_token_type,omitempty"`
	AuthorizationDetails json.RawMessage `json:"authorization_details,omitempty"`
}

// Introspection says whether a token is good now (RFC 7662). Only Active is set if it is not.
type Introspection struct {
	Active bool `json:"active"`
	*AccessToken
	TokenType string `json:"token_type,omitempty"`
	// ChainComplete is false if actors are left out of act.
	ChainComplete *bool        `json:"chain_complete,omitempty"`
	Attestation   *Attestation `json:"attestation,omitempty"`
	Lifecycle     *Lifecycle   `json:"lifecycle,omitempty"`
}

// ResourceMetadata is the discovery document of a resource server (RFC 9728).
type ResourceMetadata struct {
	Resource             string   `json:"resource"`
	Name                 string   `json:"resource_name,omitempty"`
	AuthorizationServers []string `json:"authorization_servers"`
	Scopes               []string `json:"scopes_supported,omitempty"`
	DetailsTypes         []string `json:"authorization_details_types_supported,omitempty"`
	BearerMethods        []string `json:"bearer_methods_supported"`
	DPoPAlgorithms       []string `json:"dpop_signing_alg_values_supported"`
	RequireDPoP          bool     `json:"dpop_bound_access_tokens_required"`
	RequireActor         bool     `json:"actor_profile_required,omitempty"`
	AuthorizesActor      bool     `json:"actor_authorization_required,omitempty"`
	MaxChainDepth        int      `json:"actor_profile_max_chain_depth,omitempty"`
	RequireTransaction   bool     `json:"transaction_token_required,omitempty"`
}

// ChangeSettings is the type of the authorization detail that proposes settings.
const ChangeSettings = "change_settings"

// SettingsProposal is that detail. It must be the request's only one.
type SettingsProposal struct {
	Type     string `json:"type"`
	Document string `json:"document"` // the text of a settings file
}
