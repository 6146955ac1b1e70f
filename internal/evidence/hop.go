package evidence

import (
	"encoding/json"
	"errors"
	"time"

	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/wire"
)

const hopType = "delegation-record+jwt"

// Hop is one delegation.
type Hop struct {
	Delegator, Delegatee string // each as act.sub names it
	At                   wire.Time
	EvidenceID           string
	Policy               *wire.PolicyRef // nil if it adds none
	Summary              string          // the delegator's own word

	// Only the spelling Operation has these, of the delegator's token.
	TokenID  string
	Identity *wire.AgentIdentity
}

// delegatedPolicy is a policy object that points to its source, to keep tokens small.
type delegatedPolicy struct {
	Type string `json:"type"`
	URI  string `json:"uri"`
	wire.PolicyRef
}

// record is an entry of delegation_chain.
type record struct {
	Delegator  string              `json:"delegator_wit"`
	Delegatee  string              `json:"delegatee_wit"`
	At         json.RawMessage     `json:"delegation_timestamp"` // RFC 3339 in one draft, and seconds in the other
	EvidenceID string              `json:"root_evidence_ref"`
	Policy     *delegatedPolicy    `json:"delegated_policy,omitempty"`
	Summary    string              `json:"operation_summary,omitempty"`
	TokenID    string              `json:"delegator_jti,omitempty"`
	Identity   *wire.AgentIdentity `json:"delegator_agent_identity,omitempty"`
	Signature  string              `json:"as_signature,omitempty"`
}

// Sign returns the hop's entry of delegation_chain.
func (h Hop) Sign(spelling Spelling, sign Signer) (_ json.RawMessage, err error) {
	written := record{Delegator: h.Delegator, Delegatee: h.Delegatee, EvidenceID: h.EvidenceID, Summary: h.Summary}
	if h.Policy != nil {
		written.Policy = &delegatedPolicy{wire.PolicyRego, h.Policy.Endpoint, *h.Policy}
	}
	at, signWith := any(h.At), sign.detached
	if spelling == Operation {
		at, signWith = h.At.Time().UTC(), sign.attached
		written.TokenID, written.Identity = h.TokenID, h.Identity
	}
	if written.At, err = json.Marshal(at); err != nil {
		return nil, err
	}
	if written.Signature, err = signWith(hopType, written); err != nil {
		return nil, err
	}
	return strictjson.Canonical(written)
}

func readHop(text json.RawMessage, keys jose.KeySet) (Hop, error) {
	var written record
	tree, err := strictjson.Parse(text)
	if err != nil || strictjson.Unmarshal(text, &written) != nil {
		return Hop{}, errors.New("it is malformed")
	}
	read := Hop{
		Delegator: written.Delegator, Delegatee: written.Delegatee, EvidenceID: written.EvidenceID,
		Summary: written.Summary, TokenID: written.TokenID, Identity: written.Identity,
	}
	if written.Policy != nil {
		read.Policy = &written.Policy.PolicyRef
	}
	if date := new(time.Time); json.Unmarshal(written.At, date) == nil {
		read.At = wire.At(*date)
	} else if json.Unmarshal(written.At, &read.At) != nil {
		return Hop{}, errors.New("its delegation_timestamp is no time")
	}
	return read, checkSignature(written.Signature, hopType, tree.Without(signatureName), keys)
}
