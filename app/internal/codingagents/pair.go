package codingagents

import (
	"context"
	"errors"
	"path"

	"github.com/assent/assent/app/internal/gate/hook"
	"github.com/assent/assent/internal/version"
	"github.com/assent/assent/sdk/agent"
	"github.com/assent/assent/sdk/wire"
)

var errOtherPairing = errors.New("another program has begun to pair; answer its card in the inbox")

// Pair implements [approver.Machine]. The server holds its port on both loopback
// addresses, so the answer that names the request can come from nobody else.
func (m *Machine) Pair(ctx context.Context, opened func(requestID string) error) error {
	ctx, giveUp := context.WithCancelCause(ctx)
	defer giveUp(nil)
	onWait := func(wait agent.Wait) {
		isOwnRequest := wait.PairingCode != "" // only the process that has opened a request knows its code
		if !isOwnRequest {
			giveUp(errOtherPairing)
		} else if err := opened(path.Base(wait.URL)); err != nil {
			giveUp(err)
		}
	}
	client, err := m.newClient(func(config *agent.Config) { config.OnWait = onWait })
	if err != nil {
		return err
	}
	err = client.Pair(ctx)
	if errors.Is(err, context.Canceled) {
		return context.Cause(ctx)
	}
	return err
}

// newClient returns the client that the hooks are, with their folder of keys.
func (m *Machine) newClient(adjust func(*agent.Config)) (*agent.Agent, error) {
	config, err := agent.ConfigFromEnv(hook.ClientName)
	if err != nil {
		return nil, err
	}
	config.URL, config.OneShot = m.Issuer, true
	config.Display = wire.AgentDisplay{Name: "Assent", Type: "cli", Version: version.Number}
	adjust(&config)
	return agent.New(config)
}
