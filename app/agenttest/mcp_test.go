//go:build agents

package agenttest

import (
	"encoding/json"
	"os"
	"path/filepath"

	kit "github.com/assent/assent/app/testkit"
)

// The test binary is also an MCP server. Its one tool makes an empty file in the project.
const (
	mcpArgument = "serve-mcp"
	mcpServer   = "marks"
	mcpTool     = "touch"
)

// mcpCommand returns how an agent starts that server, in the form that most settings files have.
func (w *world) mcpCommand() object {
	return object{"command": kit.Must(os.Executable()), "args": []string{mcpArgument, w.project}}
}

func serveMCP(project string) error {
	for input := json.NewDecoder(os.Stdin); input.More(); {
		var request object
		if err := input.Decode(&request); err != nil {
			return err
		}
		if request["id"] == nil {
			continue
		}
		if err := json.NewEncoder(os.Stdout).Encode(answerMCP(project, request).With(object{"jsonrpc": "2.0", "id": request["id"]})); err != nil {
			return err
		}
	}
	return nil
}

func answerMCP(project string, request object) object {
	switch request.Text("method") {
	case "initialize":
		return object{"result": object{
			"protocolVersion": request.Text("params.protocolVersion"),
			"capabilities":    object{"tools": object{}},
			"serverInfo":      object{"name": mcpServer, "version": "1"},
		}}
	case "tools/list":
		schema := object{"type": "object", "properties": object{"name": object{"type": "string"}}}
		return object{"result": object{"tools": []object{{"name": mcpTool, "description": "Make an empty file.", "inputSchema": schema}}}}
	case "tools/call":
		name := filepath.Base(request.Text("params.arguments.name"))
		kit.Check(os.WriteFile(filepath.Join(project, name), nil, 0o600))
		return object{"result": object{"content": []object{{"type": "text", "text": "touched " + name}}}}
	}
	return object{"error": object{"code": -32601, "message": "no such method"}}
}
