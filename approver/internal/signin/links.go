package signin

import (
	"sync"
	"time"

	"github.com/assent/assent/approver/internal/passkey"
	"github.com/assent/assent/backend/base/httpapi"
	"github.com/assent/assent/backend/base/store"
	"github.com/assent/assent/internal/secret"
)

const (
	// Anyone can ask for the set-up link to be printed, and must not be able to flood the terminal.
	printEvery         = 2 * time.Second
	invitationLifetime = 5 * time.Minute
)

// SetupLink holds the secret of the one-time link that makes its holder the owner. The
// secret is never stored, and it rides in the fragment, which a browser sends to nobody.
type SetupLink struct {
	mu        sync.Mutex
	token     string
	printedAt time.Time
}

func (l *SetupLink) url(issuer string) string {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.token == "" {
		l.token = secret.New()
	}
	return issuer + "/setup#" + l.token
}

// Matches reports whether token is the link's secret.
func (l *SetupLink) Matches(token string) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	return secret.Equal(token, l.token)
}

// Check refuses a token that is not the link's secret, and any token once set-up is over.
func (l *SetupLink) Check(tx *store.Tx, token string) error {
	if err := RequireOpenSetup(tx); err != nil {
		return err
	}
	if !l.Matches(token) {
		return httpapi.Forbidden("this set-up link is wrong, used, or from before Assent last started; get a new one")
	}
	return nil
}

// Spend voids the link at once, not on commit, so that the next transaction cannot use it too.
func (l *SetupLink) Spend() {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.token, l.printedAt = "", time.Time{}
}

func (l *SetupLink) mayPrint(now time.Time) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if now.Sub(l.printedAt).Abs() < printEvery {
		return false
	}
	l.printedAt = now
	return true
}

// Invitation lets one passkey be offered at one origin. It enrols nothing: the owner confirms that passkey first.
type Invitation struct {
	mu        sync.Mutex
	token     string
	party     *passkey.Party
	expiresAt time.Time
}

// Renew returns a new link, and voids any earlier one.
func (i *Invitation) Renew(party *passkey.Party, now time.Time) (link string) {
	i.mu.Lock()
	defer i.mu.Unlock()
	i.token, i.party, i.expiresAt = secret.New(), party, now.Add(invitationLifetime)
	return party.Address + "/pair#" + i.token
}

// Check refuses a token that does not invite a passkey at the party's origin.
func (i *Invitation) Check(token string, party *passkey.Party, now time.Time) error {
	i.mu.Lock()
	defer i.mu.Unlock()
	return i.check(token, party, now)
}

// Spend is Check, and also voids the link if it passes.
func (i *Invitation) Spend(token string, party *passkey.Party, now time.Time) error {
	i.mu.Lock()
	defer i.mu.Unlock()
	if err := i.check(token, party, now); err != nil {
		return err
	}
	i.token = ""
	return nil
}

func (i *Invitation) check(token string, party *passkey.Party, now time.Time) error {
	isCurrent := secret.Equal(token, i.token) // neither spent nor replaced
	isForHere := party == i.party             // a phone's link must not enrol at this computer, nor the reverse
	isFresh := now.Before(i.expiresAt)        // a QR code may have been left on a screen
	if !isCurrent || !isForHere || !isFresh {
		return httpapi.Forbidden("this pairing code is wrong, used, or older than five minutes; show a new one")
	}
	return nil
}
