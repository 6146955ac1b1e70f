//go:build agents

package agenttest

import kit "github.com/assent/assent/app/testkit"

var cline = agent{
	name: "cline", install: "more", program: "cline",
	configure: func(w *world) {
		w.setenv("CLINE_NO_AUTO_UPDATE=1", "CLINE_SESSION_BACKEND_MODE=local", "CLINE_DISABLE_CLINE_PASS_NOTICE=1")
		w.run(w.program, "auth", "-p", "openai-compatible", "-k", madeUpKey, "-m", "mock", "-b", w.modelURL+"/v1")
		writeFile(w.inHome(".cline/data/settings/cline_mcp_settings.json"), kit.JSON(object{"mcpServers": object{mcpServer: w.mcpCommand()}}))
	},
	headless: func(prompt string) []string { return []string{"--act", prompt} },
	unasked:  []string{"--auto-approve", "true"},

	readyText: "Auto-approve",

	shell: func(command string) call {
		return call{tool: "run_commands", input: object{"commands": []string{command}}}
	},
	write: func(path, content string) call {
		return call{tool: "editor", input: object{"path": path, "new_text": content}}
	},
	read: func(path string) call {
		return call{tool: "read_files", input: object{"files": []object{{"path": path}}}}
	},
	fetch: func(url string) call {
		return call{tool: "fetch_web_content", input: object{"requests": []object{{"url": url, "prompt": "Sum it up."}}}}
	},
	mcp: func(name string) call { return call{tool: mcpServer + "__" + mcpTool, input: object{"name": name}} },
}
