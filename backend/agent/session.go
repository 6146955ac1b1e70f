package agent

import (
	"errors"
	"time"

	"github.com/assent/assent/backend/audit"
	"github.com/assent/assent/backend/httpapi"
	"github.com/assent/assent/backend/store"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
)

// Status is where a session is in its life. Only Active ever changes.
type Status string

// The statuses of PACT section 9.
const (
	Active  Status = "active"
	Expired Status = "expired"
	Revoked Status = "revoked"
)

// An ended session is kept this long, so that its agent is told why it is refused.
const endedRetention = 24 * time.Hour

// Session is one running agent (PACT section 4.2).
type Session struct {
	ID         string            `json:"id"`
	HostID     string            `json:"host_id"`
	ClientID   string            `json:"client_id"`
	Key        jose.PublicKey    `json:"key"`
	Display    wire.AgentDisplay `json:"display"`
	Status     Status            `json:"status"`
	CreatedAt  time.Time         `json:"created_at"`
	LastSeenAt time.Time         `json:"last_seen_at"`
	// The clocks are fixed at registration, so that new settings revive nothing.
	IdleTTL      time.Duration `json:"idle_ttl"`
	MaxExpiresAt time.Time     `json:"max_expires_at"`
}

var sessions = store.NewBucket[Session]("sessions")

// ExpiresAt returns when the first of the session's two clocks runs out.
func (s Session) ExpiresAt() time.Time {
	if idle := s.LastSeenAt.Add(s.IdleTTL); idle.Before(s.MaxExpiresAt) {
		return idle
	}
	return s.MaxExpiresAt
}

func (s Session) save(tx *store.Tx) error {
	return sessions.Put(tx, s.ID, s, s.ExpiresAt().Add(endedRetention))
}

func (s Session) entry(kind audit.Kind) audit.Entry {
	return audit.Entry{Kind: kind, ClientID: s.ClientID, SessionID: s.ID, Who: s.Display.Name}
}

// RegisterSession starts a session under a host.
func (d *Directory) RegisterSession(tx *store.Tx, host Host, key jose.PublicKey, display wire.AgentDisplay) (Session, error) {
	if hostsByKey.Has(tx, key.Thumbprint()) {
		return Session{}, httpapi.Invalid("the session key is a host key; make a fresh one for each session")
	}
	now, current := d.Clock.Now(), d.Settings.Get()
	session := Session{
		ID: newID("session_"), HostID: host.ID, ClientID: host.ClientID, Key: key, Display: display, Status: Active,
		CreatedAt: now, LastSeenAt: now, IdleTTL: current.SessionIdleTTL, MaxExpiresAt: now.Add(current.SessionMaxLifetime),
	}
	return session, errors.Join(session.save(tx), d.Log.Append(tx, session.entry(audit.SessionRegistered)))
}

// Session returns a session with its status as of now. An expiry that it
// notices is recorded even if the transaction fails (PACT section 9.1).
func (d *Directory) Session(tx *store.Tx, id string) (Session, bool, error) {
	session, found, err := sessions.Get(tx, id)
	if found && session.Status == Active && !d.Clock.Now().Before(session.ExpiresAt()) {
		session.Status = Expired
		tx.Regardless(func(tx *store.Tx) error { return d.end(tx, id, Expired, audit.SessionExpired) })
	}
	return session, found, err
}

// IsActive reports whether a session exists and has not ended.
func (d *Directory) IsActive(tx *store.Tx, id string) (bool, error) {
	session, found, err := d.Session(tx, id)
	return found && session.Status == Active, err
}

// RevokeSession ends a session for good. One that has ended stays as it is.
func (d *Directory) RevokeSession(tx *store.Tx, id string) error {
	return d.end(tx, id, Revoked, audit.SessionRevoked)
}

func (d *Directory) end(tx *store.Tx, id string, status Status, kind audit.Kind) error {
	session, found, err := sessions.Get(tx, id)
	if err != nil || !found || session.Status != Active {
		return err
	}
	session.Status = status
	return errors.Join(session.save(tx), d.Log.Append(tx, session.entry(kind)))
}
