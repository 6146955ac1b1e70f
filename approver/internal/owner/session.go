package owner

import (
	"time"

	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/secret"
)

// A click-only browser has no passkey to sign in again with, so its session is longer.
const (
	passkeySessionLifetime   = 30 * 24 * time.Hour
	clickOnlySessionLifetime = 400 * 24 * time.Hour
)

// Session is a signed-in browser. The browser keeps its token in localStorage,
// which belongs to one origin; a cookie would go to every port of localhost.
type Session struct {
	ID        string    `json:"-"`                    // its token's hash
	Origin    string    `json:"origin,omitempty"`     // where it works; empty for this computer
	PasskeyID string    `json:"passkey_id,omitempty"` // the passkey that opened it
	ExpiresAt time.Time `json:"expires_at"`
}

var sessions = store.NewBucket[Session]("owner_sessions") // by the token's hash

// OpenSession returns the token of a new session. In click-only mode passkeyID is empty.
func OpenSession(tx *store.Tx, origin, passkeyID string, now time.Time) (string, error) {
	session := Session{Origin: origin, PasskeyID: passkeyID, ExpiresAt: now.Add(passkeySessionLifetime)}
	if passkeyID == "" {
		session.ExpiresAt = now.Add(clickOnlySessionLifetime)
	}
	token := secret.New()
	return token, sessions.Put(tx, secret.Hash(token), session, session.ExpiresAt)
}

// FindSession returns the session of a token, and whether it is open at an origin.
func FindSession(tx *store.Tx, origin, token string, now time.Time) (Session, bool, error) {
	session, found, err := sessions.Get(tx, secret.Hash(token))
	session.ID = secret.Hash(token)
	isForHere := session.Origin == origin    // a phone's session must not work at this computer, nor the reverse
	isFresh := now.Before(session.ExpiresAt) // the store may not have swept it yet
	return session, found && isForHere && isFresh, err
}

// CloseSession ends one session.
func CloseSession(tx *store.Tx, id string) error { return sessions.Delete(tx, id) }

// CloseAllSessions signs out every browser.
func CloseAllSessions(tx *store.Tx) error {
	return closeSessions(tx, func(Session) bool { return true })
}

// ClosePasskeySessions signs out every browser but a click-only one, which could not sign in again.
func ClosePasskeySessions(tx *store.Tx) error {
	return closeSessions(tx, func(session Session) bool { return session.PasskeyID != "" })
}

// CloseSessionsOf signs out the browsers that a passkey signed in.
func CloseSessionsOf(tx *store.Tx, passkeyID string) error {
	return closeSessions(tx, func(session Session) bool { return session.PasskeyID == passkeyID })
}

func closeSessions(tx *store.Tx, matches func(Session) bool) error {
	all, err := sessions.List(tx, store.Range{})
	if err != nil {
		return err
	}
	for _, entry := range all {
		if matches(entry.Record) {
			if err := sessions.Delete(tx, entry.Key); err != nil {
				return err
			}
		}
	}
	return nil
}
