//go:build agents

package agenttest

import kit "github.com/assent/assent/app/testkit"

// Offline it has no web_fetch, though a hook still gets the call.
var copilot = agent{
	name: "copilot", install: "more", program: "copilot",
	configure: func(w *world) {
		w.setenv("COPILOT_OFFLINE=true", "COPILOT_AUTO_UPDATE=false", "COPILOT_PROVIDER_BASE_URL="+w.modelURL+"/v1",
			"COPILOT_PROVIDER_API_KEY="+madeUpKey, "COPILOT_MODEL=mock")
		writeFile(w.inHome(".copilot/config.json"), kit.JSON(object{"trustedFolders": []string{w.project}}))
		server := w.mcpCommand().With(object{"type": "local", "tools": []string{"*"}})
		writeFile(w.inHome(".copilot/mcp-config.json"), kit.JSON(object{"mcpServers": object{mcpServer: server}}))
	},
	headless: func(prompt string) []string { return []string{"-p", prompt} },
	unasked:  []string{"--allow-all"},

	readyText: "/ commands",

	shell: func(command string) call {
		return call{tool: "bash", input: object{"command": command, "description": "Run a command"}}
	},
	write: func(path, content string) call {
		return call{tool: "create", input: object{"path": path, "file_text": content}}
	},
	read:  func(path string) call { return call{tool: "view", input: object{"path": path}} },
	fetch: func(url string) call { return call{tool: "web_fetch", input: object{"url": url}} },
	mcp:   func(name string) call { return call{tool: mcpServer + "-" + mcpTool, input: object{"name": name}} },
}
