// Package trust verifies what the owner's trusted issuers have signed.
//
// Issuers has a method for each kind of credential: Owner for a token that names the owner, Workload
// and X509SVID for a workload's, and Attestation for a client's or a host's. They may fetch keys, so
// call them outside a transaction.
package trust

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"time"

	"github.com/assent/assent/backend/base/clock"
	"github.com/assent/assent/backend/base/outbound"
	"github.com/assent/assent/backend/config/settings"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/wire"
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
	jwks []byte
	err  error
}

// Verify returns the issuer, trusted in the given role, that signed a token. If
// the token names an issuer, only that one is tried.
func (i *Issuers) Verify(ctx context.Context, role, claimed string, token *jose.Token) (settings.Issuer, error) {
	return i.firstToVerify(ctx, role, token, func(issuer settings.Issuer) bool {
		return claimed == "" || claimed == issuer.ID
	})
}

// Owner is Verify for a token whose subject has to be the owner.
func (i *Issuers) Owner(
	ctx context.Context, role string, claims wire.Claims, token *jose.Token,
) (settings.Issuer, error) {
	issuer, err := i.Verify(ctx, role, claims.Issuer, token)
	if err == nil && (issuer.OwnerSub == "" || issuer.OwnerSub != claims.Subject) {
		err = errors.New("its sub is not the owner's account at that issuer, which the settings name as owner_sub")
	}
	return issuer, err
}

func (i *Issuers) firstToVerify(
	ctx context.Context, role string, token *jose.Token, fits func(settings.Issuer) bool,
) (settings.Issuer, error) {
	failure := fmt.Errorf("the owner trusts no such issuer for %s", role)
	for _, issuer := range i.Settings.Get().IssuersFor(role) {
		if !fits(issuer) {
			continue
		}
		if failure = i.withKeys(ctx, issuer, func(jwks []byte) error {
			keys, err := keysFor(role, token, issuer, jwks)
			return cmp.Or(err, keys.Verify(token))
		}); failure == nil {
			return issuer, nil
		}
	}
	return settings.Issuer{}, failure
}

// withKeys runs verify on an issuer's JWKS, which may be a SPIFFE bundle.
func (i *Issuers) withKeys(ctx context.Context, issuer settings.Issuer, verify func(jwks []byte) error) error {
	if issuer.JWKS != nil {
		return verify(issuer.JWKS)
	}
	entry, _ := i.fetched.LoadOrStore(issuer.JWKSURI, &fetchedKeys{})
	cached := entry.(*fetchedKeys)
	cached.mu.Lock()
	defer cached.mu.Unlock()
	age := i.Clock.Wall().Sub(cached.at).Abs()
	isStale := age >= keysLifetime
	mayRefetch := age >= refetchPause // so that bad signatures cannot make it fetch without end
	if isStale || mayRefetch && verify(cached.jwks) != nil {
		cached.jwks, cached.err = outbound.Get(context.WithoutCancel(ctx), i.HTTP, issuer.JWKSURI, maxJWKSBytes)
		cached.at = i.Clock.Wall()
	}
	if cached.err != nil {
		return fmt.Errorf("the issuer's keys cannot be fetched: %w", cached.err)
	}
	return verify(cached.jwks)
}
