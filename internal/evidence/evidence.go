// Package evidence writes and checks what the server signs about a policy: the
// owner's confirmation, and each delegation since. Both come in the spelling of
// either draft.
//
// The server calls [Evidence.Sign] and [Hop.Sign]. Whoever receives the token calls [Verify].
package evidence

import (
	"encoding/json"
	"errors"
	"time"

	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

// Spelling is the form that evidence takes.
type Spelling string

// The spellings. A delegation record has only the first two.
const (
	Operation  Spelling = "operation" // draft-liu-agent-operation-authorization
	Framework  Spelling = "framework" // AI Agent Authorization
	Credential Spelling = "credential"
)

// InterfaceVersion changes when the same policy would be put into other words.
const InterfaceVersion = "assent-card-1"

const evidenceType = "authorization-evidence+jwt"

// Confirmation is what the owner read and did. The members from PolicyHash on
// are beyond the drafts, and keep it from being moved to another token.
type Confirmation struct {
	Displayed        string          `json:"displayed_content"`
	Action           string          `json:"user_action"`
	At               wire.Time       `json:"timestamp"`
	InterfaceVersion string          `json:"interface_version"`
	Session          *sessionContext `json:"session_context,omitempty"`

	PolicyHash        string         `json:"policy_hash"`
	Policy            wire.PolicyRef `json:"policy_ref"`
	Subject           string         `json:"sub"`
	Audience          string         `json:"aud"`
	Agent             string         `json:"agent,omitempty"` // the act.sub that was approved
	DelegationAllowed bool           `json:"delegation_allowed,omitempty"`
	Digest            string         `json:"display_digest"`
}

type sessionContext struct {
	SessionID string `json:"oauth_session_id"`
	Device    string `json:"device_fingerprint,omitempty"`
}

// Evidence is a confirmation with its identifiers.
type Evidence struct {
	ID string
	Confirmation
	SessionID, Device string // which the framework's spelling leaves out
}

type credentialSubject struct {
	Type              string         `json:"type"`
	Action            string         `json:"userAction"`
	Displayed         string         `json:"displayedContent"`
	At                time.Time      `json:"confirmationTimestamp"`
	SessionID         string         `json:"sessionId"`
	Policy            wire.PolicyRef `json:"policyRef"`
	Subject           string         `json:"user"`
	Audience          string         `json:"audience"`
	Agent             string         `json:"agent,omitempty"`
	DelegationAllowed bool           `json:"delegationAllowed,omitempty"`
	Digest            string         `json:"displayDigest"`
}

// claim has the members of every spelling.
type claim struct {
	ID           string        `json:"id"`
	Record       *Confirmation `json:"user_confirmation_record,omitempty"`
	Confirmation *Confirmation `json:"user_confirmation,omitempty"`

	Context      []string           `json:"@context,omitempty"`
	Type         string             `json:"type,omitempty"`
	Issuer       string             `json:"issuer,omitempty"`
	IssuanceDate time.Time          `json:"issuanceDate,omitzero"`
	Subject      *credentialSubject `json:"credentialSubject,omitempty"`

	Signature string `json:"as_signature,omitempty"`
}

// Sign returns the claim evidence.
func (e Evidence) Sign(spelling Spelling, issuer string, sign Signer) (_ json.RawMessage, err error) {
	written, confirmed := claim{ID: e.ID}, e.Confirmation
	confirmed.InterfaceVersion, confirmed.PolicyHash = InterfaceVersion, e.Policy.Hash
	switch spelling {
	case Operation:
		confirmed.Session, written.Record = &sessionContext{e.SessionID, e.Device}, &confirmed
		written.Signature, err = sign.attached(evidenceType, confirmed)
	case Framework:
		written.Confirmation = &confirmed
		written.Signature, err = sign.detached(evidenceType, written)
	case Credential:
		written.Context, written.Type = []string{"https://www.w3.org/2018/credentials/v1"}, "VerifiableCredential"
		written.Issuer, written.IssuanceDate = issuer, e.At.Time().UTC()
		written.Subject = &credentialSubject{
			Type: "UserConfirmationEvidence", Action: e.Action, Displayed: e.Displayed, At: written.IssuanceDate,
			SessionID: e.SessionID,
			Policy:    e.Policy, Subject: e.Subject, Audience: e.Audience, Agent: e.Agent,
			DelegationAllowed: e.DelegationAllowed,
			Digest:            e.Digest,
		}
		written.Signature, err = sign.attached(evidenceType, written)
	}
	if err != nil {
		return nil, err
	}
	return strictjson.Canonical(written)
}

func readEvidence(text json.RawMessage, keys jose.KeySet) (Evidence, error) {
	var written claim
	tree, err := strictjson.Parse(text)
	if err != nil || strictjson.Unmarshal(text, &written) != nil {
		return Evidence{}, errors.New("it is missing or malformed")
	}
	read, signed := Evidence{ID: written.ID}, tree.Without(signatureName)
	switch about := written.Subject; {
	case written.Record != nil && len(tree.Children) == 3: // nothing else is signed, so nothing else may be there
		read.Confirmation = *written.Record
		signed, _ = tree.Member("user_confirmation_record")
	case written.Confirmation != nil:
		read.Confirmation = *written.Confirmation
	case about != nil:
		read.Confirmation = Confirmation{
			Displayed: about.Displayed, Action: about.Action, At: wire.At(about.At), Policy: about.Policy,
			Subject: about.Subject, Audience: about.Audience, Agent: about.Agent, DelegationAllowed: about.DelegationAllowed,
			Digest: about.Digest,
		}
	default:
		return Evidence{}, errors.New("it holds no confirmation")
	}
	return read, checkSignature(written.Signature, evidenceType, signed, keys)
}
