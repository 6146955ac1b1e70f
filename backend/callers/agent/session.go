package agent

import (
	"errors"
	"slices"
	"time"

	"github.com/assent/assent/backend/base/audit"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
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

// SessionPrefix starts the id of every session.
const SessionPrefix = "session_"

// An ended session is kept this long, so that its agent is told why it is refused.
const endedRetention = 24 * time.Hour

// Session is one running agent (PACT section 4.2).
type Session struct {
	ID       string            `json:"id"`
	HostID   string            `json:"host_id"`
	ClientID string            `json:"client_id"`
	LoginID  string            `json:"login_id"` // the grant whose bootstrap token registered it
	Key      jose.PublicKey    `json:"key"`
	Display  wire.AgentDisplay `json:"display"`
	// A OneShot session signs one request, and is then Spent. Its token stays good until the session ends.
	OneShot    bool      `json:"one_shot,omitempty"`
	Spent      bool      `json:"spent,omitempty"`
	Status     Status    `json:"status"`
	CreatedAt  time.Time `json:"created_at"`
	LastSeenAt time.Time `json:"last_seen_at"`
	// The clocks are fixed at registration, so that new settings revive nothing.
	IdleTTL      time.Duration `json:"idle_ttl"`
	MaxExpiresAt time.Time     `json:"max_expires_at"`
}

// liveSession is the index entry of a session that has not been seen to end.
type liveSession struct {
	ID      string `json:"id"`
	LoginID string `json:"login_id"`
	OneShot bool   `json:"one_shot,omitempty"`
}

var (
	sessions     = store.NewBucket[Session]("sessions").Shared()
	liveSessions = store.NewBucket[liveSession]("sessions_live") // by host id/session id
	revokedKeys  = store.NewBucket[struct{}]("sessions_revoked_keys")
)

// ExpiresAt returns when the first of the session's two clocks runs out.
func (s Session) ExpiresAt() time.Time {
	if idle := s.LastSeenAt.Add(s.IdleTTL); idle.Before(s.MaxExpiresAt) {
		return idle
	}
	return s.MaxExpiresAt
}

// keptUntil rounds the expiry up, so that most uses of a session leave its index entries as they are.
// It adds a minute, so that a clock that steps back unnoticed revives no session that the index has lost.
func (s Session) keptUntil() time.Time {
	return s.ExpiresAt().Truncate(time.Minute).Add(2 * time.Minute)
}

func (s Session) save(tx *store.Tx) error {
	err := sessions.Put(tx, s.ID, s, s.keptUntil().Add(endedRetention))
	if s.Status != Active {
		return errors.Join(err, liveSessions.Delete(tx, s.HostID+"/"+s.ID))
	}
	return errors.Join(err, liveSessions.Put(
		tx, s.HostID+"/"+s.ID, liveSession{ID: s.ID, LoginID: s.LoginID, OneShot: s.OneShot}, s.keptUntil(),
	))
}

// renew is save for an active session that has just been used. A burst of uses counts as its first,
// which leaves the session's page unwritten, and ends the session less than a second early.
func (s *Session) renew(tx *store.Tx, now time.Time) error {
	sinceLastUse := now.Sub(s.LastSeenAt)
	isInBurst := sinceLastUse >= 0 && sinceLastUse < min(time.Second, s.IdleTTL/1000)
	if isInBurst && !s.OneShot { // a one-shot session has to be stored as spent
		return nil
	}
	indexedUntil := s.keptUntil()
	s.LastSeenAt = now
	if !s.keptUntil().Equal(indexedUntil) {
		return s.save(tx)
	}
	return sessions.Put(tx, s.ID, *s, indexedUntil.Add(endedRetention))
}

func (s Session) entry(kind audit.Kind) audit.Entry {
	return audit.Entry{Kind: kind, ClientID: s.ClientID, SessionID: s.ID, Who: s.Display.Name}
}

// RegisterSession starts a session under a host. The caller sets LoginID, Key, Display and OneShot.
func (d *Directory) RegisterSession(tx *store.Tx, host Host, session Session) (Session, error) {
	if thumbprint := session.Key.Thumbprint(); hostsByKey.Has(tx, thumbprint) || revokedKeys.Has(tx, thumbprint) {
		return Session{}, httpapi.Invalid("the session key is a host key, or a revoked session's; make a fresh one for each session")
	}
	now, current := d.Clock.Now(), d.Settings.Get()
	session.ID, session.HostID, session.ClientID, session.Status = newID(SessionPrefix), host.ID, host.ClientID, Active
	session.CreatedAt, session.LastSeenAt = now, now
	session.IdleTTL, session.MaxExpiresAt = current.SessionIdleTTL, now.Add(current.SessionMaxLifetime)
	return session, errors.Join(
		session.save(tx), d.noteLogin(tx, session), d.Log.Append(tx, session.entry(audit.SessionRegistered)),
	)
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
	if status == Revoked {
		err = revokedKeys.Put(tx, session.Key.Thumbprint(), struct{}{}, d.Clock.Now().Add(d.Settings.Get().History))
	}
	return errors.Join(err, session.save(tx), d.Log.Append(tx, session.entry(kind)), d.OnSessionEnd(tx, session))
}

// RevokeAllSessions ends every session. It does not go by the index, which a
// sweep under a clock that was ahead has emptied.
func (d *Directory) RevokeAllSessions(tx *store.Tx) error {
	all, err := sessions.Records(tx, store.Range{})
	for _, session := range all {
		if err == nil && session.Status == Active && d.Clock.Now().Before(session.keptUntil()) {
			err = d.RevokeSession(tx, session.ID)
		}
	}
	return err
}

// RevokeSessionsOfLogin ends the sessions that were registered on the strength of a grant.
func (d *Directory) RevokeSessionsOfLogin(tx *store.Tx, loginID string) error {
	return d.revokeSessions(tx, "", func(live liveSession) bool { return live.LoginID == loginID })
}

func (d *Directory) revokeSessions(tx *store.Tx, prefix string, matches func(liveSession) bool) error {
	all, err := liveSessions.Records(tx, store.Range{Prefix: prefix})
	for _, live := range all {
		if err == nil && matches(live) {
			err = d.RevokeSession(tx, live.ID)
		}
	}
	return err
}

// SessionsOf returns a host's active sessions that can still ask, the most recently used first.
func (d *Directory) SessionsOf(tx *store.Tx, hostID string) (active []Session, err error) {
	all, err := liveSessions.Records(tx, store.Range{Prefix: hostID + "/"})
	for _, live := range slices.DeleteFunc(all, func(live liveSession) bool { return live.OneShot }) {
		session, found, sessionErr := d.Session(tx, live.ID)
		err = errors.Join(err, sessionErr)
		if found && session.Status == Active {
			active = append(active, session)
		}
	}
	slices.SortFunc(active, func(a, b Session) int { return b.LastSeenAt.Compare(a.LastSeenAt) })
	return active, err
}
