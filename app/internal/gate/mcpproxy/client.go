package mcpproxy

import (
	"cmp"
	"encoding/json"
	"strings"

	"github.com/assent/assent/internal/visible"
)

// Revisions without initialize name the client in the _meta of each request.
const clientInfoKey = "io.modelcontextprotocol/clientInfo"

// Client is what an MCP client says of itself, as short lines of visible text. It is zero if the client gives no name.
type Client struct{ Name, Version string }

func readClient(info json.RawMessage) Client {
	const longestName, longestVersion = 48, 24
	said, _ := readMembers(info) // what cannot be read names nobody
	name := cmp.Or(label(said.text("title"), longestName), label(said.text("name"), longestName))
	if name == "" {
		return Client{}
	}
	return Client{Name: name, Version: label(said.text("version"), longestVersion)}
}

func label(text string, limit int) string {
	return visible.Excerpt(visible.Text(strings.Join(strings.Fields(text), " ")), limit)
}

// clientOf returns who makes a request.
func (p *Proxy) clientOf(params members) Client {
	meta, _ := readMembers(params["_meta"])
	return cmp.Or(readClient(meta[clientInfoKey]), p.introduced)
}
