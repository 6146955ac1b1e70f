package gates

import (
	"context"
	"sync"

	"github.com/assent/assent/app/internal/gate/mcpproxy"
	"github.com/assent/assent/sdk/agent"
)

// A client that keeps changing its name does not get a session for each.
const maxClientNames = 8

// clientAskers has an agent for each name that the MCP client gives, since a session's name is fixed.
// They share the CLI's pairing, and so its rules.
type clientAskers struct {
	config agent.Config

	mu       sync.Mutex
	byClient map[mcpproxy.Client]*agent.Agent
}

func newClientAskers(config agent.Config) (*clientAskers, error) {
	config.Display.Type = "mcp-agent"
	unnamed, err := agent.New(config)
	return &clientAskers{config: config, byClient: map[mcpproxy.Client]*agent.Agent{{}: unnamed}}, err
}

func (c *clientAskers) of(client mcpproxy.Client) (*agent.Agent, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if asker, found := c.byClient[client]; found {
		return asker, nil
	}
	if len(c.byClient) > maxClientNames {
		return c.byClient[mcpproxy.Client{}], nil
	}
	config := c.config
	config.Display.Name, config.Display.Version = client.Name, client.Version
	asker, err := agent.New(config)
	if err == nil {
		c.byClient[client] = asker
	}
	return asker, err
}

func (c *clientAskers) close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	ctx, cancel := context.WithTimeout(context.Background(), stopGrace)
	defer cancel()
	for _, asker := range c.byClient {
		_ = asker.Close(ctx) // if this fails, the session ends when it has been idle
	}
}
