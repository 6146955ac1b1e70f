// Package verdict is the wire format of the quick check, in which a hook learns in one
// round trip whether rules decide a call. What they do not decide goes through CIBA.
//
// It is private to Assent's own programs, and imports little, since a hook starts for every call.
package verdict

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
)

// Path is where a [Query] is posted, as JSON.
const Path = "/api/auth/agent/check"

// ProofHeader carries a JWT that the host's key has signed, with the claims of [Proof].
// Without it, a query can learn of restrictions, and can have nothing approved.
const ProofHeader = "Assent-Host-Proof"

// The types of the JWTs. The host signs the first, and the server the others.
const (
	TypeHostProof    = "assent-check+jwt"
	TypeApproval     = "assent-verdict+jwt"
	TypeContinuation = "assent-continuation+jwt"
	TypeCopy         = "assent-restrictions+jwt" // its digest is that of Answer.Restrictions
)

// Need says what the hook has to know.
type Need string

// The needs.
const (
	Restrictions Need = "restrictions" // only whether a restriction applies
	Opinion      Need = "opinion"      // the same, and an approval if a rule gives one
	Decision     Need = "decision"     // an approval or a denial
	Copy         Need = "copy"         // the restrictions themselves, for when the server is stopped; the query has no call
)

// Query is one gated call.
type Query struct {
	Need      Need            `json:"need"`
	HostID    string          `json:"host_id,omitempty"`
	ServerKey string          `json:"server_key,omitempty"` // the thumbprint of the only key whose approval will count
	Scripted  bool            `json:"scripted,omitempty"`   // a dev server's approval will count
	Agent     string          `json:"agent"`
	Model     string          `json:"model,omitempty"`
	Message   string          `json:"message"`
	Details   json.RawMessage `json:"details,omitempty"`
	// Follows names a hook event at which this same call may just have been approved. The outcome is then Continued.
	Follows string `json:"follows,omitempty"`
}

// Proof ties a JWT to one query. The host's has all claims; the server's approval has the id and the digest.
type Proof struct {
	Issuer   string `json:"iss"`
	ID       string `json:"jti"`
	IssuedAt int64  `json:"iat,omitempty"`
	Expiry   int64  `json:"exp,omitempty"`
	Digest   string `json:"query_sha256"`
}

// Digest returns what a proof holds of a query's bytes.
func Digest(query []byte) string {
	sum := sha256.Sum256(query)
	return base64.RawURLEncoding.EncodeToString(sum[:])
}

// Outcome is what the rules say.
type Outcome string

// The outcomes.
const (
	Approved Outcome = "approved"
	// Continued lets a call that was approved at its first hook event past its second. It starts no call.
	Continued Outcome = "continued"
	Denied    Outcome = "denied"
	// Unrestricted answers a need for less than a decision. It is no approval.
	Unrestricted Outcome = "unrestricted"
	AskOwner     Outcome = "ask_owner"
	Copied       Outcome = "copied"
)

// Answer is the server's reply.
type Answer struct {
	Outcome Outcome `json:"outcome"`
	Reason  string  `json:"reason,omitempty"`   // for a denial
	Proof   string  `json:"approval,omitempty"` // a JWT that the server's key has signed
	// IsRestricted comes with AskOwner if a restriction applies. Nothing but
	// the owner's answer may then let the call pass.
	IsRestricted bool `json:"is_restricted,omitempty"`
	// Edition changes whenever a rule does, and tells nothing else. An approval or a continuation has none.
	Edition      string          `json:"edition,omitempty"`
	Restrictions json.RawMessage `json:"restrictions,omitempty"` // for the need Copy, if there are any
	// CopyIsStale comes with an approval, unless the server knows that the host has copied the current edition.
	CopyIsStale bool `json:"copy_is_stale,omitempty"`
}

// Members of a detail's "about" and "options" by which two hook events are known to be about one call.
const (
	AboutSession  = "session"
	AboutEvent    = "hook_event"
	AboutMayLeave = "may_leave_sandbox"
	OptionLeaves  = "leaves_sandbox"
)
