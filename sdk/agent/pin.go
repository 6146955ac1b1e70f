package agent

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/assent/assent/internal/endorsement"
	"github.com/assent/assent/sdk/internal/remote"
)

// pin is the server's keys as a client believes them. It moves only along endorsements.
type pin struct {
	server *remote.Server

	mu      sync.Mutex
	trusted endorsement.Trusted
}

// newPin requires that each of the given fingerprints leads to the offered keys. If all are empty, this is a first use.
func newPin(server *remote.Server, offer endorsement.Offer, fingerprints ...string) (_ *pin, err error) {
	pinned := &pin{server: server, trusted: offer.Pin()}
	for _, fingerprint := range fingerprints {
		if fingerprint == "" {
			continue
		}
		// Without a chain, each fingerprint leads only to itself, and they have to agree.
		current := pinned.trusted.Current
		pinned.trusted, err = offer.Follow(fingerprint)
		if err != nil || pinned.trusted.Current != current {
			return nil, fmt.Errorf("%w: the one at %s has other keys", ErrWrongServer, server.Issuer)
		}
	}
	if pinned.trusted.Current == "" {
		return nil, fmt.Errorf("%w: it has no key for tokens", ErrWrongServer)
	}
	return pinned, nil
}

func (p *pin) get() endorsement.Trusted {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.trusted
}

// verify runs check with known. If none of those keys has signed, it follows any rotation, and runs check once more.
func (p *pin) verify(ctx context.Context, known endorsement.Trusted, check func(endorsement.Trusted) error) error {
	err := check(known)
	if !errors.Is(err, remote.ErrUnknownKey) {
		return err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if followed, followErr := p.server.Follow(ctx, p.trusted.Current); followErr == nil {
		p.trusted = followed
	}
	return check(p.trusted)
}
