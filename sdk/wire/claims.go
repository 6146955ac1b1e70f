package wire

import (
	"encoding/json"
	"errors"
	"slices"
	"strconv"
	"time"
)

// Time is a JWT NumericDate. Zero means that the claim is absent.
type Time int64

// At returns t in whole seconds.
func At(t time.Time) Time { return Time(t.Unix()) }

// Time returns the moment that t names.
func (t Time) Time() time.Time { return time.Unix(int64(t), 0) }

// UnmarshalJSON accepts the fractions that RFC 7519 allows, and drops them.
func (t *Time) UnmarshalJSON(data []byte) error {
	const year9999 = 253402300799
	if whole, err := strconv.ParseUint(string(data), 10, 32); err == nil { // as nearly all are
		*t = Time(whole)
		return nil
	}
	var seconds float64
	if err := json.Unmarshal(data, &seconds); err != nil || seconds < 0 || seconds > year9999 {
		return errors.New("must be a number of seconds since 1970")
	}
	*t = Time(seconds)
	return nil
}

// Audience is the aud claim: one string, or an array of them.
type Audience []string

// MarshalJSON writes a single audience as a string.
func (a Audience) MarshalJSON() ([]byte, error) {
	if len(a) == 1 {
		return json.Marshal(a[0])
	}
	return json.Marshal([]string(a))
}

// UnmarshalJSON reads either form.
func (a *Audience) UnmarshalJSON(data []byte) error {
	var single string
	if json.Unmarshal(data, &single) == nil {
		*a = Audience{single}
		return nil
	}
	if json.Unmarshal(data, (*[]string)(a)) != nil {
		return errors.New("must be a string or an array of strings")
	}
	return nil
}

// Claims are the registered claims of RFC 7519.
type Claims struct {
	Issuer    string   `json:"iss,omitempty"`
	Subject   string   `json:"sub,omitempty"`
	Audience  Audience `json:"aud,omitempty"`
	IssuedAt  Time     `json:"iat,omitempty"`
	NotBefore Time     `json:"nbf,omitempty"`
	Expiry    Time     `json:"exp,omitempty"`
	ID        string   `json:"jti,omitempty"`
}

// Values of amr: how a request was approved.
const (
	ApprovedByClick   = "click"
	ApprovedByPasskey = "passkey"
	ApprovedByRule    = "rule"
	// ApprovedByDelegation means that an actor had a standing right to act for the owner.
	ApprovedByDelegation = "delegation"
	ApprovedByScript     = "scripted"
)

// Approval says how and when the request behind a token was approved.
type Approval struct {
	AuthTime Time     `json:"auth_time,omitempty"`
	ACR      string   `json:"acr,omitempty"`
	AMR      []string `json:"amr,omitempty"`
	// Dev marks each token of a test server. Outside tests, refuse such a token.
	Dev bool `json:"assent_dev,omitempty"`
}

// IsScripted reports whether the token is from a test server, and so may stand for no person.
func (a Approval) IsScripted() bool { return a.Dev || slices.Contains(a.AMR, ApprovedByScript) }

// IDToken holds the claims of an ID token.
type IDToken struct {
	Claims
	Approval
	SubjectProfile string `json:"sub_profile,omitempty"`
	Nonce          string `json:"nonce,omitempty"`
}

// Values of token_use, which a token that stands for the owner's approval does not have.
const (
	TokenUseBootstrap = "agent_bootstrap" // it can only register and revoke agents
	TokenUseClient    = "client"          // it is from client_credentials, and its sub is the client
)

// AccessToken holds the claims of an access token (RFC 9068). The members from
// Agent to Delegation are those of PACT section 7, and need a verified Agent-Assertion.
type AccessToken struct {
	Claims
	Approval
	ClientID             string          `json:"client_id"`
	AuthorizedParty      string          `json:"azp,omitempty"`
	SubjectProfile       string          `json:"sub_profile,omitempty"`
	Scope                string          `json:"scope,omitempty"`
	TokenUse             string          `json:"token_use,omitempty"`
	Confirmation         *Confirmation   `json:"cnf,omitempty"`
	AuthorizationDetails json.RawMessage `json:"authorization_details,omitempty"`
	// ApprovalID is the same in all tokens that carry one approval's details.
	ApprovalID string `json:"assent_approval,omitempty"`
	// Answers are the owner's, one to each question of a DetailQuestions. Only the asker's own token has them.
	Answers []Answer `json:"assent_answers,omitempty"`

	Actor        *Actor            `json:"act,omitempty"`
	Agent        *AgentClaim       `json:"agent,omitempty"`
	Task         *TaskClaim        `json:"task,omitempty"`
	Capabilities []CapabilityClaim `json:"capabilities,omitempty"`
	Oversight    *OversightClaim   `json:"oversight,omitempty"`
	Audit        *AuditClaim       `json:"audit,omitempty"`
	Delegation   *DelegationClaim  `json:"delegation,omitempty"`

	OperationClaims
}

// Confirmation names the DPoP key that a token is bound to.
type Confirmation struct {
	Thumbprint string `json:"jkt"`
}

// AgentClaim describes the acting session. Only ID and Runtime.Attested are
// verified; the rest is the agent's own word.
type AgentClaim struct {
	ID      string       `json:"id"`
	Type    string       `json:"type"`
	Model   *AgentModel  `json:"model,omitempty"`
	Runtime AgentRuntime `json:"runtime"`
}

// AgentModel names the model behind an agent.
type AgentModel struct {
	ID      string `json:"id"`
	Version string `json:"version,omitempty"`
}

// AgentRuntime says where an agent runs.
type AgentRuntime struct {
	Environment string `json:"environment,omitempty"`
	Attested    bool   `json:"attested"`
}

// TaskClaim names the approved task. Purpose is a capability, never the agent's text.
type TaskClaim struct {
	ID      string `json:"id"`
	Purpose string `json:"purpose"`
	// Description is the binding message. Only introspection gives it, to the token's client and audience.
	Description string `json:"description,omitempty"`
}

// CapabilityClaim is an approved capability.
type CapabilityClaim struct {
	Action      string       `json:"action"`
	Constraints []Constraint `json:"constraints"`
}

// Constraint restricts one field of an authorization detail.
type Constraint struct {
	Field    string          `json:"field"`
	Operator string          `json:"op"`
	Value    json.RawMessage `json:"value"`
}

// OversightClaim ties a token to the request that was approved.
type OversightClaim struct {
	ApprovalReference        string   `json:"approval_reference"`
	RequiresHumanApprovalFor []string `json:"requires_human_approval_for"`
}

// AuditClaim correlates a token with the server's log.
type AuditClaim struct {
	TraceID   string `json:"trace_id"`
	SessionID string `json:"session_id"`
}

// DelegationClaim is the lineage of an exchanged token.
type DelegationClaim struct {
	Depth    int      `json:"depth"` // how many exchanges led to it
	MaxDepth int      `json:"max_depth"`
	Chain    []string `json:"chain"` // the agents that have held it, oldest first
	ParentID string   `json:"parent_jti"`
	RootID   string   `json:"root_jti"`
}
