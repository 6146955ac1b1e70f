// Package consent is the one path from a request to its decision.
//
// An endpoint turns its wire format into an Ask, and checks it with Prepare. In one
// transaction it then calls Route and Decide, or Submit, which does both. If that
// leaves the request pending, the owner's side calls Approve or Deny. An approval
// is spent by Redeem, which succeeds once.
//
// A document can have megabytes. Get reads all of it; Peek and Inbox read only a summary of a large one.
package consent

import (
	"time"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/backend/config/client"
	"github.com/assent/assent/backend/config/display"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/backend/decision/routing"
	"github.com/assent/assent/internal/strictjson"
	"github.com/assent/assent/sdk/receipt"
	"github.com/assent/assent/sdk/wire"
)

// State is where a request stands. Pending leads to any other but Redeemed;
// Approved leads to Redeemed or Withdrawn; the rest are final.
type State string

// The states of a request.
const (
	Pending   State = "pending"
	Approved  State = "approved"
	Redeemed  State = "redeemed"
	Denied    State = "denied"
	Expired   State = "expired"
	Withdrawn State = "withdrawn" // by its client
	Cancelled State = "cancelled" // by a revocation, a pause, a logout, or a change that outdated its card
)

// Method is how a decision was made.
type Method string

// The methods, named as tokens name them in amr.
const (
	Click      Method = wire.ApprovedByClick
	Passkey    Method = wire.ApprovedByPasskey
	Rule       Method = wire.ApprovedByRule
	Delegation Method = wire.ApprovedByDelegation
	Scripted   Method = wire.ApprovedByScript
)

// Request is a question to the owner.
type Request struct {
	Document   display.Document   `json:"document"`
	Digest     string             `json:"digest"`
	Agent      *AgentRef          `json:"agent,omitempty"`
	Epoch      client.Epoch       `json:"epoch,omitzero"`
	Settings   *settings.Revision `json:"settings,omitempty"` // what it proposes
	Provenance *Provenance        `json:"mandate,omitempty"`  // set for an operation
	Matches    []routing.Match    `json:"matches,omitempty"`  // the rules that covered it when it was approved
	Ticket     Ticket             `json:"ticket,omitzero"`

	State     State     `json:"state"`
	Decision  *Decision `json:"decision,omitempty"`
	CreatedAt time.Time `json:"created_at"`
	QueueKey  string    `json:"queue_key,omitempty"` // its place among the prompts

	// Abridged means that Document is cut short. Such a request can be listed,
	// but neither approved nor redeemed: see Whole.
	Abridged bool `json:"abridged,omitempty"`

	transient `json:"-"`
}

// transient is what a request knows only for the length of a transaction.
type transient struct {
	coverage  *routing.Coverage // set if rules approve it, so that they are read once
	deciders  []audit.Rule      // likewise, for the log
	leftInbox bool              // set if it was a prompt, and is settled
	placed    placement
}

// Ticket says how a request's client may poll for its token. It is zero if the client does not poll.
type Ticket struct {
	Parameter  string `json:"parameter,omitempty"` // under which a poll sends the request's handle, and so its protocol
	Key        string `json:"key,omitempty"`       // the DPoP key that must redeem it
	HandleHash string `json:"handle_hash,omitempty"`
	Attended   bool   `json:"attended,omitempty"` // its client has promised to keep a poll open
}

// AgentRef holds the internal identifiers of the session that signed a request.
// They stay out of the document, which may be shown to others.
type AgentRef struct {
	SessionID string `json:"session_id"`
	HostID    string `json:"host_id"`
	TaskID    string `json:"task_id"`
	TaskHash  string `json:"task_hash"`
}

// Decision is an answer to a request.
type Decision struct {
	Method Method    `json:"method"`
	Digest string    `json:"digest,omitempty"` // of the document that was shown
	At     time.Time `json:"at"`
	// Proof is the passkey's signature over the digest, which the owner's side has verified.
	Proof *receipt.Assertion `json:"proof,omitempty"`
	// OnPhone means that the owner answered on a phone.
	OnPhone bool `json:"on_phone,omitempty"`
	// Note is what the owner wrote for the asker with a denial.
	Note string `json:"note,omitempty"`
	// Answers are to the request's questions. They are stored in its document.
	Answers []wire.Answer `json:"-"`
}

// prompt is the index entry of a pending request.
type prompt struct {
	RequestID string `json:"request_id"`
	routing.Holder
	FirstContact bool      `json:"first_contact,omitempty"`
	ExpiresAt    time.Time `json:"expires_at"`
}

var prompts = store.NewOrdered[prompt]("requests_pending") // in order of arrival

// ID returns the request's identifier, which CIBA calls auth_req_id.
func (r Request) ID() string { return r.Document.RequestID }

// ExpiresAt returns when the request can be neither decided nor redeemed any more.
func (r Request) ExpiresAt() time.Time { return r.Document.ExpiresAt }

// Holder returns who asks, as rules know them.
func (r Request) Holder() routing.Holder {
	if r.Agent == nil {
		return routing.Holder{ClientID: r.Document.Client.ID}
	}
	return routing.Holder{ClientID: r.Document.Client.ID, HostID: r.Agent.HostID, SessionID: r.Agent.SessionID}
}

// ChangesInbox reports whether a request that Changed announces has entered or left the inbox.
func (r Request) ChangesInbox() bool { return r.State == Pending || r.leftInbox }

func (r Request) hasReceipt() bool { return r.Decision != nil && r.Decision.Proof != nil }

// Receipt returns the proof of an approval by passkey, or the refusal that there is none.
func (r Request) Receipt() (receipt.Receipt, error) {
	if !r.hasReceipt() {
		return receipt.Receipt{}, httpapi.NotFound("only an approval by passkey has a receipt")
	}
	document, err := strictjson.Marshal(r.Document)
	return receipt.Receipt{Version: receipt.Version, Document: document, Assertion: *r.Decision.Proof}, err
}
