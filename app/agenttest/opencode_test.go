//go:build agents

package agenttest

import kit "github.com/assent/assent/app/testkit"

// It asks about nothing inside the project.
var opencode = agent{
	name: "opencode", install: "more", program: "opencode",
	configure: func(w *world) {
		w.setenv("OPENCODE_DISABLE_AUTOUPDATE=1", "OPENCODE_DISABLE_MODELS_FETCH=1", "OPENCODE_DISABLE_DEFAULT_PLUGINS=1",
			"npm_config_offline=true") // or it retries for a minute to install the types for plugins
		server := w.mcpCommand()
		writeFile(w.inHome(".config/opencode/opencode.json"), kit.JSON(object{
			"model": "mock/mock",
			"provider": object{"mock": object{
				"npm":     "@ai-sdk/openai-compatible",
				"options": object{"baseURL": w.modelURL + "/v1", "apiKey": madeUpKey},
				"models":  object{"mock": object{}},
			}},
			"mcp": object{mcpServer: object{"type": "local", "command": []any{server["command"], mcpArgument, w.project}}},
		}))
	},
	headless: func(prompt string) []string { return []string{"run", prompt} },

	readyText: "Ask anything",

	shell: func(command string) call {
		return call{tool: "bash", input: object{"command": command, "description": "Run a command"}}
	},
	write: func(path, content string) call {
		return call{tool: "write", input: object{"filePath": path, "content": content}}
	},
	read:  func(path string) call { return call{tool: "read", input: object{"filePath": path}} },
	fetch: func(url string) call { return call{tool: "webfetch", input: object{"url": url, "format": "text"}} },
	mcp:   func(name string) call { return call{tool: mcpServer + "_" + mcpTool, input: object{"name": name}} },
}
