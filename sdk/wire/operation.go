package wire

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"time"
)

// Names of Agent Operation Authorization and of its framework.
const (
	PolicyRego = "rego"
	// RegoPolicy is the capability that a proposal asks for, and the type of an authorization detail that holds one.
	RegoPolicy = "rego_policy"

	InsufficientAuthorization = "insufficient_authorization"

	// EvidenceAsCredential is the evidence_format of a client that wants a Verifiable Credential.
	EvidenceAsCredential = "verifiable_credential"
)

// How far an agent's identity is verified.
const (
	IdentitySelfIssued = 0 // only its own key speaks for it
	IdentityWorkload   = 1 // a trusted issuer of workload credentials does
	IdentityEnterprise = 2 // an X.509 chain or an identity provider does
)

// How a token came about.
const (
	TokenPreconfigured = "A" // the owner issued it, with no policy
	TokenAssigned      = "B" // the owner issued it, and wrote its policy
	TokenRuntime       = "C" // an agent proposed its policy
)

// Policy is a policy_proposal, and the answer of a policy's endpoint.
type Policy struct {
	ID         string `json:"id,omitempty"`
	Type       string `json:"type"`
	Content    string `json:"content"`
	EntryPoint string `json:"entry_point,omitempty"`
	URI        string `json:"uri,omitempty"`
	Hash       string `json:"hash,omitempty"`
	// Context is what the agent proposed beside it. A policy reads it as input.context.
	Context json.RawMessage `json:"context,omitempty"`
}

// PolicyHash returns the hash by which a PolicyRef pins a policy's source or context.
func PolicyHash(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "sha256-" + base64.RawURLEncoding.EncodeToString(sum[:])
}

// PolicyRef names a registered policy, and pins all that its evaluation depends on.
type PolicyRef struct {
	ID          string   `json:"id"`
	Hash        string   `json:"hash"`
	Endpoint    string   `json:"endpoint"`
	EntryPoint  string   `json:"entry_point"`
	ContextHash string   `json:"context_hash,omitempty"` // of its RFC 8785 form
	Actions     []string `json:"actions,omitempty"`      // if there are any, input.action must be one
}

// OperationClaims are the claims of a token that a policy binds, or that the owner issued.
// The two drafts spell them differently, and a token has one spelling.
type OperationClaims struct {
	// Evidence and each record of DelegationChain are signed as they stand.
	Evidence          json.RawMessage   `json:"evidence,omitempty"`
	DelegationChain   []json.RawMessage `json:"delegation_chain,omitempty"` // the newest first
	DelegationAllowed bool              `json:"delegation_allowed,omitempty"`
	Deployment        *Deployment       `json:"assent_deployment,omitempty"`

	AgentIdentity  *AgentIdentity          `json:"agent_identity,omitempty"`
	Operation      *OperationAuthorization `json:"agent_operation_authorization,omitempty"`
	OperationTrail *OperationTrail         `json:"auditTrail,omitempty"`
	References     *References             `json:"references,omitempty"`

	PolicyRef  *PolicyRef  `json:"policy_ref,omitempty"`
	AuditTrail *AuditTrail `json:"audit_trail,omitempty"`
}

// IsPolicyBound reports whether the token is good only for requests that its policies allow.
func (c OperationClaims) IsPolicyBound() bool { return c.PolicyRef != nil || c.Operation != nil }

// Deployment is a token's cell in the framework's matrix. Identity is that of the least verified agent of its chain.
type Deployment struct {
	Identity int    `json:"identity"`
	Token    string `json:"token"`
}

// AgentIdentity binds an agent to the user that it acts for.
type AgentIdentity struct {
	Version      string    `json:"version"`
	ID           string    `json:"id"`
	Issuer       string    `json:"issuer"`
	IssuedTo     string    `json:"issuedTo"` // the user, as issuer|sub
	IssuedFor    IssuedFor `json:"issuedFor"`
	IssuanceDate time.Time `json:"issuanceDate"`
	ValidFrom    time.Time `json:"validFrom"`
	Expires      time.Time `json:"expires"`
}

// IssuedFor says where an agent runs. ClientInstance may be the agent's own word.
type IssuedFor struct {
	Platform       string `json:"platform"`
	Client         string `json:"client"`
	ClientInstance string `json:"clientInstance"`
}

// OperationAuthorization names the policy that the owner approved.
type OperationAuthorization struct {
	PolicyID string `json:"policy_id"`
}

// OperationTrail is the claim auditTrail. ExpansionLevel is the agent's own word.
type OperationTrail struct {
	EvidenceID       string `json:"evidence_reference"`
	ExpansionLevel   string `json:"semanticExpansionLevel,omitempty"`
	AcknowledgedAt   Time   `json:"userAcknowledgeTimestamp"`
	InterfaceVersion string `json:"consentInterfaceVersion"`
}

// References ties a token to its proposal. Prompt is the agent's own word.
type References struct {
	ProposalID string `json:"relatedProposalId"`
	Prompt     string `json:"promptReference,omitempty"`
}

// AuditTrail is the claim audit_trail. ExpansionLevel and Prompt are the agent's own word.
type AuditTrail struct {
	EvidenceID     string `json:"evidence_ref"`
	ExpansionLevel string `json:"semantic_expansion_level,omitempty"`
	ProposalID     string `json:"proposal_ref"`
	Prompt         string `json:"prompt_reference,omitempty"`
}

// RegoProfile is a resource server's guidance on what to propose.
type RegoProfile struct {
	AuthServer string   `json:"auth_server"`
	Resource   string   `json:"resource,omitempty"`
	Scopes     []string `json:"required_scope,omitempty"`
	Claims     []string `json:"required_claims,omitempty"`
	// Constraints describes the input, by dotted path.
	Constraints          map[string]InputField `json:"constraints,omitempty"`
	ConfirmationRequired bool                  `json:"confirmation_required"`
	EvidenceRequired     bool                  `json:"evidence_required"`
}

// InputField describes one field of a policy's input.
type InputField struct {
	Type        string   `json:"type"` // number, string or boolean
	Description string   `json:"description,omitempty"`
	Enum        []string `json:"enum,omitempty"`
	// Required asks a proposal to limit this field.
	Required bool `json:"required,omitempty"`
	// Observed is the field's value in the request that was refused.
	Observed json.RawMessage `json:"observed,omitempty"`
}

// Guidance is the body of an insufficient_authorization answer.
type Guidance struct {
	Error
	Profile RegoProfile `json:"rego_profile"`
}
