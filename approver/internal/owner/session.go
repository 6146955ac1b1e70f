package owner

import (
	"time"

	"github.com/assent/assent/backend/store"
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
	PasskeyID string    `json:"passkey_id,omitempty"` // the passkey that opened it
	ExpiresAt time.Time `json:"expires_at"`
}

var sessions = store.NewBucket[Session]("owner_sessions") // by the token's hash

// OpenSession returns the token of a new session. In click-only mode passkeyID is empty.
func OpenSession(tx *store.Tx, passkeyID string, now time.Time) (string, error) {
	session := Session{PasskeyID: passkeyID, ExpiresAt: now.Add(passkeySessionLifetime)}
	if passkeyID == "" {
		session.ExpiresAt = now.Add(clickOnlySessionLifetime)
	}
	token := secret.New()
	return token, sessions.Put(tx, secret.Hash(token), session, session.ExpiresAt)
}

// HasSession reports whether token belongs to a session that is still open.
func HasSession(tx *store.Tx, token string, now time.Time) (bool, error) {
	session, found, err := sessions.Get(tx, secret.Hash(token))
	return found && now.Before(session.ExpiresAt), err
}

// CloseSession ends the session with the given token.
func CloseSession(tx *store.Tx, token string) error { return sessions.Delete(tx, secret.Hash(token)) }

// CloseAllSessions signs out every browser.
func CloseAllSessions(tx *store.Tx) error {
	return closeSessions(tx, func(Session) bool { return true })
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
