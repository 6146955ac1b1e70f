// Package trust verifies what the owner's trusted issuers have signed.
package trust

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"time"

	"github.com/assent/assent/backend/clock"
	"github.com/assent/assent/backend/outbound"
	"github.com/assent/assent/backend/settings"
	"github.com/assent/assent/internal/jose"
)

const (
	maxJWKSBytes = 64 << 10
	// Fetched keys serve for keysLifetime. A failure, or a signature that they do
	// not verify, leads to a new fetch only after refetchPause, so that callers
	// cannot make Assent hammer an issuer.
	keysLifetime = 10 * time.Minute
	refetchPause = 30 * time.Second
)

// Issuers finds the keys of trusted issuers.
type Issuers struct {
	Clock    *clock.Clock
	Settings *settings.Current
	HTTP     *http.Client // one that reaches only public addresses

	fetched sync.Map // by jwks_uri, so bounded by the settings
}

type fetchedKeys struct {
	mu   sync.Mutex
	at   time.Time
	keys jose.KeySet
	err  error
}

// Verify returns the issuer, trusted in the given role, that signed a token. If
// the token names an issuer, only that one is tried.
func (i *Issuers) Verify(ctx context.Context, role, claimed string, token *jose.Token) (settings.Issuer, error) {
	failure := fmt.Errorf("the owner trusts no such issuer for %s", role)
	for _, issuer := range i.Settings.Get().IssuersFor(role) {
		if claimed != "" && claimed != issuer.ID {
			continue
		}
		if failure = i.verifyWith(ctx, issuer, token); failure == nil {
			return issuer, nil
		}
	}
	return settings.Issuer{}, failure
}

func (i *Issuers) verifyWith(ctx context.Context, issuer settings.Issuer, token *jose.Token) error {
	if issuer.JWKS != nil {
		keys, err := jose.ParseKeySet(issuer.JWKS)
		return errors.Join(err, keys.Verify(token))
	}
	entry, _ := i.fetched.LoadOrStore(issuer.JWKSURI, &fetchedKeys{})
	cached := entry.(*fetchedKeys)
	cached.mu.Lock()
	defer cached.mu.Unlock()
	age := i.Clock.Wall().Sub(cached.at).Abs()
	if age >= keysLifetime || age >= refetchPause && cached.keys.Verify(token) != nil {
		cached.keys, cached.err = i.fetch(context.WithoutCancel(ctx), issuer.JWKSURI)
		cached.at = i.Clock.Wall()
	}
	if cached.err != nil {
		return fmt.Errorf("the issuer's keys cannot be fetched: %w", cached.err)
	}
	return cached.keys.Verify(token)
}

func (i *Issuers) fetch(ctx context.Context, address string) (jose.KeySet, error) {
	body, err := outbound.Get(ctx, i.HTTP, address, maxJWKSBytes)
	if err != nil {
		return nil, err
	}
	return jose.ParseKeySet(body)
}
