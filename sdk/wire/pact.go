package wire

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"

	"github.com/assent/assent/internal/strictjson"
)

// PACTVersion is the revision of PACT that these types follow.
const PACTVersion = "0.1-draft"

// PreferAttended asks the server to withdraw a CIBA request if the client stops polling.
// It goes in the Prefer header of the request and of each poll.
const PreferAttended = "attended"

// PreferAnswerable in the Prefer header of a CIBA request asks for access_denied at once if the
// request needs a passkey and the owner has none. Without it the request waits, since they may enrol one.
const PreferAnswerable = "answerable"

// PreferStrict in the Prefer header of a CIBA or device request asks for invalid_scope if a scope
// cannot be granted (RFC 7240 section 4.4). Without it such a scope is ignored.
const PreferStrict = "handling=strict"

// AgentAssertionHeader carries an AgentAssertion on a CIBA request.
const AgentAssertionHeader = "Agent-Assertion"

// HostAttestationSubject is the sub of the JWT that proves a host's key.
const HostAttestationSubject = "agent-registration"

// AgentConfiguration is PACT's discovery document (section 10.1).
type AgentConfiguration struct {
	Issuer                   string            `json:"issuer"`
	Version                  string            `json:"pact_version"`
	RegistrationEndpoint     string            `json:"registration_endpoint"`
	HostRegistrationEndpoint string            `json:"host_registration_endpoint"`
	CapabilitiesEndpoint     string            `json:"capabilities_endpoint"`
	IntrospectionEndpoint    string            `json:"introspection_endpoint"`
	RevocationEndpoint       string            `json:"revocation_endpoint"`
	JWKSURI                  string            `json:"jwks_uri"`
	Algorithms               []string          `json:"supported_algorithms"`
	ApprovalMethods          []string          `json:"approval_methods"`
	ApprovalPageTemplate     string            `json:"approval_page_url_template"`
	Features                 AgentFeatures     `json:"supported_features"`
	Bootstrap                BootstrapExchange `json:"bootstrap_token_exchange"`
}

// AgentFeatures says which optional parts of PACT a server offers.
type AgentFeatures struct {
	TaskAttestation        bool `json:"task_attestation"`
	PairwiseAgents         bool `json:"pairwise_agents"`
	RiskGraduatedApproval  bool `json:"risk_graduated_approval"`
	CapabilityConstraints  bool `json:"capability_constraints"`
	DelegationChains       bool `json:"delegation_chains"`
	BootstrapTokenExchange bool `json:"bootstrap_token_exchange"`
}

// BootstrapExchange says how to trade a login token for a bootstrap token.
type BootstrapExchange struct {
	Audience           string   `json:"audience"`
	GrantType          string   `json:"grant_type"`
	RequestedTokenType string   `json:"requested_token_type"`
	Scopes             []string `json:"scopes_supported"`
	TokenUse           string   `json:"token_use"`
}

// HostRequest registers a host by its Ed25519 key, given in either form.
type HostRequest struct {
	Name      string          `json:"name"`
	PublicKey json.RawMessage `json:"publicKey,omitempty"` // a JWK, or a string that holds one
	DID       string          `json:"did,omitempty"`
}

// HostResponse answers a HostRequest.
type HostResponse struct {
	HostID          string `json:"hostId"`
	Created         bool   `json:"created"`
	AttestationTier string `json:"attestation_tier"`
	DID             string `json:"did"`
}

// AgentDisplay is what an agent says about itself.
type AgentDisplay struct {
	Name    string `json:"name"`
	Type    string `json:"type,omitempty"`
	Model   string `json:"model,omitempty"`
	Runtime string `json:"runtime,omitempty"`
	Version string `json:"version,omitempty"`
}

// SessionRequest registers one running agent under a host.
type SessionRequest struct {
	HostJWT   string          `json:"hostJwt"`
	PublicKey json.RawMessage `json:"agentPublicKey,omitempty"`
	DID       string          `json:"did,omitempty"`
	Display   AgentDisplay    `json:"display"`
	// OneShot is Assent's own: the session makes one request, and is not listed as live.
	OneShot               bool                  `json:"oneShot,omitempty"`
	RequestedCapabilities []RequestedCapability `json:"requestedCapabilities,omitempty"`
}

// RequestedCapability is what an agent would like to do without a prompt.
type RequestedCapability struct {
	Name string `json:"name"`
	// Constraints are limits that the agent proposes for itself, such as {"amount.value":{"max":5}}.
	Constraints json.RawMessage `json:"constraints,omitempty"`
}

// UnmarshalJSON also reads a bare name.
func (r *RequestedCapability) UnmarshalJSON(data []byte) error {
	type object RequestedCapability
	if json.Unmarshal(data, &r.Name) != nil && strictjson.Unmarshal(data, (*object)(r)) != nil {
		return errors.New("must be a name, or an object with one")
	}
	return nil
}

// SessionResponse answers a SessionRequest.
type SessionResponse struct {
	SessionID string        `json:"sessionId"`
	Status    string        `json:"status"`
	DID       string        `json:"did"`
	Grants    []GrantStatus `json:"grants"`
}

// GrantStatus says where a session stands with one capability.
type GrantStatus struct {
	Capability string `json:"capability"`
	Status     string `json:"status"`
}

// RevocationRequest ends a session.
type RevocationRequest struct {
	SessionID string `json:"sessionId"`
}

// AgentAssertion holds the claims with which a session signs one request (section 6.3).
type AgentAssertion struct {
	Claims
	HostID   string `json:"host_id"`
	TaskID   string `json:"task_id"`
	TaskHash string `json:"task_hash"`
}

// TaskHash returns the task_hash of a binding message.
func TaskHash(bindingMessage string) string {
	sum := sha256.Sum256([]byte(bindingMessage))
	return hex.EncodeToString(sum[:])
}

// Attestation is a host's trust tier, and the issuer that vouches for it.
type Attestation struct {
	Tier     string `json:"tier"`
	Provider string `json:"provider,omitempty"`
}

// Lifecycle is where a session stands by its two clocks (section 9.1).
type Lifecycle struct {
	Status        string `json:"status"`
	CreatedAt     Time   `json:"created_at"`
	LastActiveAt  Time   `json:"last_active_at"`
	IdleExpiresAt Time   `json:"idle_expires_at"`
	MaxExpiresAt  Time   `json:"max_expires_at"`
}
