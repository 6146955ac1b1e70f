package agent

import (
	"context"
	"fmt"
	"slices"

	"github.com/assent/assent/internal/jose"
	"github.com/assent/assent/sdk/internal/remote"
)

// Server describes the server that an Agent would ask.
type Server struct {
	URL string
	Key string // the fingerprint of the key that signs its tokens, for Config.ServerKey
	Dev bool
}

// Server finds the server, and checks its keys against any that are pinned. It never prompts.
func (a *Agent) Server(ctx context.Context) (Server, error) {
	found, err := a.discover(ctx)
	if err != nil {
		return Server{}, gaveUp(ctx, err)
	}
	p, err := a.newPairer(found, errand{})
	if err != nil {
		return Server{}, err
	}
	index := slices.IndexFunc(p.client.pinned, func(key jose.PublicKey) bool { return key.Algorithm() == jose.EdDSA })
	if index < 0 {
		return Server{}, fmt.Errorf("%w: it has no key for tokens", ErrWrongServer)
	}
	return Server{URL: a.server.Issuer, Key: p.client.pinned[index].Thumbprint(), Dev: found.OAuth.Dev}, nil
}

// CheckPairing returns nil if the server still takes this program's pairing, and
// ErrNotPaired if the next Ask would have to pair. It never prompts.
func (a *Agent) CheckPairing(ctx context.Context) error {
	return gaveUp(ctx, a.withPairing(ctx, errand{mustRenew: true}, func(*pairer) error { return nil }))
}

func (a *Agent) discover(ctx context.Context) (remote.Directory, error) {
	found, err := a.server.Discover(ctx)
	if err == nil && found.OAuth.Dev && !a.config.AllowScripted {
		err = ErrScripted
	}
	return found, err
}
