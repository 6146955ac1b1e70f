//go:build agents

package agenttest

import kit "github.com/assent/assent/app/testkit"

// It never asks, and has neither MCP nor a tool that fetches.
var pi = agent{
	name: "pi", install: "more", program: "pi",
	configure: func(w *world) {
		w.setenv("PI_OFFLINE=1")
		writeFile(w.inHome(".pi/agent/models.json"), kit.JSON(object{"providers": object{"mock": object{
			"api": "openai-completions", "baseUrl": w.modelURL + "/v1", "apiKey": madeUpKey, "models": []object{{"id": "mock"}},
		}}}))
	},
	headless: func(prompt string) []string { return []string{"--model", "mock/mock", "-p", prompt} },

	terminalFlags: []string{"--model", "mock/mock"}, readyText: "(auto)",

	shell: func(command string) call { return call{tool: "bash", input: object{"command": command}} },
	write: func(path, content string) call {
		return call{tool: "write", input: object{"path": path, "content": content}}
	},
	read: func(path string) call { return call{tool: "read", input: object{"path": path}} },
}
