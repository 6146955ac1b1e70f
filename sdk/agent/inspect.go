package agent

import (
	"context"
	"time"

	"github.com/assent/assent/sdk/internal/remote"
)

// Server describes the server that an Agent would ask.
type Server struct {
	URL string
	Key string // the fingerprint of the key that signs its tokens, for Config.ServerKey
	Dev bool
	// FirstKey is the Key that it says it began with. It names the server across rotations, and proves nothing.
	FirstKey string
}

// Server finds the server, and checks its keys against any that are pinned. It never prompts.
func (a *Agent) Server(ctx context.Context) (Server, error) {
	found, err := a.discover(ctx)
	if err != nil {
		return Server{}, expiredIfDone(ctx, err)
	}
	p, err := a.loadPairing(found, pairingNeed{})
	if err != nil {
		return Server{}, err
	}
	return Server{
		URL: a.server.Issuer, Key: p.client.pinned.get().Current, Dev: found.OAuth.Dev, FirstKey: found.Keys.FirstKey(),
	}, nil
}

// CheckPairing returns nil if the server still takes this program's pairing, and
// ErrNotPaired if the next Ask would have to pair. It never prompts.
func (a *Agent) CheckPairing(ctx context.Context) error {
	return expiredIfDone(ctx, a.withPairing(ctx, pairingNeed{mustRenew: true}, func(*lockedPairing) error { return nil }))
}

func (a *Agent) discover(ctx context.Context) (remote.Directory, error) {
	found, err := a.server.Discover(ctx)
	if err == nil && found.OAuth.Dev && !a.config.AllowScripted {
		err = ErrScripted
	}
	return found, err
}

// Query posts a question, as JSON, to one of the paths that the server has for paired programs, and decodes the answer.
// It pairs first, if it has to. The server must show that it has the pinned keys.
func (a *Agent) Query(ctx context.Context, path string, question, answer any) error {
	need := pairingNeed{started: time.Now(), mayPrompt: true, mustRenew: true}
	return expiredIfDone(ctx, a.withPairing(ctx, need, func(p *lockedPairing) error {
		return classify(p.client.postAsBootstrap(ctx, a.server.Issuer+path, p.stored.BootstrapToken, question, answer))
	}))
}
