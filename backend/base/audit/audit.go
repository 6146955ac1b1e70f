// Package audit is the log of what happened. Append an entry in the transaction
// that makes the change, so that the log and the state cannot disagree.
// Search reads it by the page, TotalSince counts its outcomes, and Verify checks its hash chain.
package audit

import (
	"time"

	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/event"
	"github.com/assent/assent/backend/base/store"
)

// Kind says what happened. The values are part of the store's format.
type Kind string

// Outcomes of requests.
const (
	RequestApproved  Kind = "request.approved"
	RequestDenied    Kind = "request.denied"
	RequestExpired   Kind = "request.expired"
	RequestWithdrawn Kind = "request.withdrawn"
	RequestCancelled Kind = "request.cancelled"
)

// Changes to who has access.
const (
	HostRegistered   Kind = "host.registered"
	HostAttested     Kind = "host.attested"
	HostRevoked      Kind = "host.revoked"
	ClientRevoked    Kind = "client.revoked"
	Delegated        Kind = "actor.delegated"
	ActorRevoked     Kind = "actor.revoked"
	ActorRestored    Kind = "actor.restored"
	RuleAdded        Kind = "rule.added"
	RuleRevoked      Kind = "rule.revoked"
	ElevationGranted Kind = "elevation.granted"
	ElevationDenied  Kind = "elevation.denied"
	SettingsChanged  Kind = "settings.changed"
	Paused           Kind = "owner.paused"
	Resumed          Kind = "owner.resumed"
	ClockAccepted    Kind = "owner.clock_accepted"
	LoggedOut        Kind = "owner.logged_out"
	ProfileSaved     Kind = "profile.saved"
	ProfileDeleted   Kind = "profile.deleted"
	OperationRevoked Kind = "operation.revoked"
	TokenReused      Kind = "token.reused"
	ClickOnlyChosen  Kind = "owner.click_only"
	PasskeyAdded     Kind = "owner.passkey_added"
	PasskeyRemoved   Kind = "owner.passkey_removed"
	PushEnabled      Kind = "owner.push_enabled"
	PushDisabled     Kind = "owner.push_disabled"
	PublicChanged    Kind = "owner.public_changed"
	Recovered        Kind = "owner.recovered"
	RecoveryRenewed  Kind = "owner.recovery_renewed"
	KeysRotated      Kind = "keys.rotated"
	HistoryCleared   Kind = "owner.history_cleared"
	BackedUp         Kind = "store.backed_up"
	Restored         Kind = "store.restored"

	SecretAdded    Kind = "secret.added"
	SecretReplaced Kind = "secret.replaced"
	SecretRemoved  Kind = "secret.removed"

	AgentConnected    Kind = "agent.connected"
	AgentDisconnected Kind = "agent.disconnected"
)

// Routine steps, which the history leaves out.
const (
	ClientRegistered  Kind = "client.registered"
	RequestOpened     Kind = "request.opened"
	SessionRegistered Kind = "session.registered"
	SessionRevoked    Kind = "session.revoked"
	SessionExpired    Kind = "session.expired"
	TokenIssued       Kind = "token.issued"
	TokenRevoked      Kind = "token.revoked"
	SignedIn          Kind = "owner.signed_in"
)

func (e Entry) routine() bool {
	switch e.Kind {
	case RequestWithdrawn: // after an approval, which is the request's line in the history
		return e.Method != ""
	case ClientRegistered, RequestOpened, SessionRegistered, SessionRevoked, SessionExpired,
		TokenIssued, TokenRevoked, SignedIn:
		return true
	default:
		return false
	}
}

// Entry is one line of the log. It never holds a token, a key or profile data.
//
// Its members are in the order of their JSON names, as are those of Link and Rule. Hashing one relies on that.
type Entry struct {
	Action     string   `json:"action,omitempty"` // the command, or the tool with its file, URL or arguments
	Amount     string   `json:"amount,omitempty"`
	Capability string   `json:"capability,omitempty"`
	Chain      []string `json:"chain,omitempty"` // the names of actors, the one that acts last
	ClientID   string   `json:"client_id,omitempty"`
	// DecidedBy says in words who or what ended a request. It is not stored: Search derives it.
	DecidedBy string    `json:"decided_by,omitempty"`
	ID        string    `json:"id"`
	Keywords  string    `json:"keywords,omitempty"` // the words of what was cut from a long action, for searches
	Kind      Kind      `json:"kind"`
	Method    string    `json:"method,omitempty"`
	Note      string    `json:"note,omitempty"`     // the owner's, with a denial
	OnPhone   bool      `json:"on_phone,omitempty"` // the owner answered there
	Previous  Link      `json:"previous,omitzero"`
	Project   string    `json:"project,omitempty"` // its folder
	RequestID string    `json:"request_id,omitempty"`
	Rules     []Rule    `json:"rules,omitempty"`  // that decided, or that changed
	Server    string    `json:"server,omitempty"` // the tool's MCP server
	SessionID string    `json:"session_id,omitempty"`
	Text      string    `json:"text,omitempty"` // a binding message, or the name of what changed
	Time      time.Time `json:"time"`
	Tool      string    `json:"tool,omitempty"` // as the agent calls it
	Who       string    `json:"who,omitempty"`  // the agent's or client's name for itself
}

var (
	entries = store.NewQueue[Entry]("audit")
	history = store.NewQueue[struct{}]("audit_history") // the ids of entries that are not routine
	asked   = store.NewQueue[struct{}]("audit_asked")   // the ids of the outcomes of prompts
)

// Log appends and reads entries.
type Log struct {
	Clock     *clock.Clock
	Retention func() time.Duration
	// Appended announces each entry once it is durable.
	Appended event.Hub[Entry]
}

// Append adds an entry as Redacted returns it, and gives it its ID and Time.
func (l *Log) Append(tx *store.Tx, entry Entry) (err error) {
	entry = entry.Redacted()
	if entry.ID, err = entries.NextKey(tx); err != nil {
		return err
	}
	entry.Time = l.Clock.Now()
	keepUntil, err := appendToChain(tx, &entry, entry.Time.Add(l.Retention()))
	if err != nil {
		return err
	}
	if !entry.routine() {
		if err := history.Put(tx, entry.ID, struct{}{}, keepUntil); err != nil {
			return err
		}
	}
	tx.OnCommit(func() { l.Appended.Publish(entry) })
	return count(tx, entry, keepUntil)
}
