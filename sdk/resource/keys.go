package resource

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/assent/assent/internal/endorsement"
	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/internal/remote"
)

// refetchPause follows a fetch that brought no new key, so that forged tokens cannot make a Guard flood its issuer.
const refetchPause = 5 * time.Second

var errNoKeys = errors.New("the issuer's keys cannot be fetched")

// issuerKeys moves only along endorsements: else whoever took the issuer's port could bring keys of their own.
type issuerKeys struct {
	trusted atomic.Pointer[endorsement.Trusted] // nil until the first fetch, unless they are pinned

	fetching  sync.Mutex
	nextFetch time.Time
}

func (k *issuerKeys) pin(jwks []byte) error {
	offer, err := endorsement.Parse(jwks)
	trusted := offer.Pin()
	if err != nil || len(trusted.At(time.Now())) == 0 {
		return errors.Join(errors.New("JWKS has no usable key"), err)
	}
	k.trusted.Store(&trusted)
	return nil
}

// withKeys runs verify with the issuer's keys, and again if it fails with
// remote.ErrUnknownKey and they have been rotated.
func (g *Guard) withKeys(ctx context.Context, verify func(jose.KeySet) error) error {
	if g.keys.trusted.Load() == nil {
		found, err := g.discover(ctx)
		if err != nil {
			return errNoKeys
		}
		g.keys.trusted.CompareAndSwap(nil, new(found.Keys.Pin()))
	}
	known := g.keys.trusted.Load()
	err := verify(known.At(time.Now()))
	if errors.Is(err, remote.ErrUnknownKey) {
		if next := g.follow(ctx, known); next != known {
			return verify(next.At(time.Now()))
		}
	}
	return err
}

// follow returns the keys that have replaced known, or else known itself.
// Requests that arrive together share one fetch.
func (g *Guard) follow(ctx context.Context, known *endorsement.Trusted) *endorsement.Trusted {
	g.keys.fetching.Lock()
	defer g.keys.fetching.Unlock()
	if latest := g.keys.trusted.Load(); latest != known || time.Now().Before(g.keys.nextFetch) {
		return latest
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), issuerTimeout) // a caller that hangs up must not waste the turn
	defer cancel()
	followed, err := g.server.Follow(ctx, known.Current)
	if err != nil || followed.Current == known.Current {
		g.keys.nextFetch = time.Now().Add(refetchPause)
		return known
	}
	g.keys.trusted.Store(&followed)
	return &followed
}
